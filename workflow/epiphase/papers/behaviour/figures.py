"""Draw the illustrations of the thesis's chapter 2, among them its Figure 2.2."""

import math

from matplotlib.figure import Figure

from epiphase.base.tables import Results
from epiphase.report.style import BLACK, BLUE, GREY, SKY, VERMILION, Figures, legend, panels


def draw(results: Results) -> Figures:
    yield "perception", _perception(results)
    yield "thresholds", _thresholds(results)
    yield "lockdowns", _lockdowns(results)
    yield "ages", _ages(results)


def _perception(results: Results) -> Figure:
    titles = {"I": "Infectious", "P": "Cautious", "infections": "Infected so far"}
    figure, all_axes = panels(1, 3)
    curves = results.table("behaviour/perception_curves").groupby("scenario", sort=False)
    for axes, (column, title) in zip(all_axes, titles.items(), strict=True):
        for scenario, rows in curves:
            axes.plot(rows["day"], rows[column], label=scenario)
        axes.set(title=title, xlabel="Time (days)", ylabel="Share of the population (%)")
    legend(figure)
    return figure


def _thresholds(results: Results) -> Figure:
    figure, (axes,) = panels()
    for shape, rows in results.table("behaviour/thresholds").groupby("shape"):
        label = "Everyone alike" if math.isinf(shape) else f"Shape k = {shape:.3g}"
        axes.plot(rows["r0"], rows["percent"], label=label)
    axes.set(xlabel="R₀", ylabel="Infected at herd immunity (%)")
    legend(figure)
    return figure


def _lockdowns(results: Results) -> Figure:
    outcomes = results.table("behaviour/lockdowns")
    figure, all_axes = panels(2, len(outcomes), height=2.1, sharex="col")
    for column, outcome in enumerate(outcomes.itertuples()):
        top, bottom = all_axes[column :: len(outcomes)]
        rows = results.table("behaviour/lockdown_curves", scenario=outcome.scenario)
        top.plot(rows["day"], rows["ill_percent"], color=BLUE, linewidth=1.1)
        top.set_title(outcome.scenario, size=8)
        bottom.plot(rows["day"], rows["infected_percent"], color=BLUE)
        late = rows[rows["day"] >= outcome.herd_day]
        shade = (late["day"], outcome.herd_percent, late["infected_percent"])
        bottom.fill_between(*shade, color=VERMILION, alpha=0.35, linewidth=0, label="Overshoot")
        bottom.set(xlabel="Time (days)", ylim=(0, 1.05 * outcomes["infected_percent"].max()))
        bottom.locator_params(axis="x", nbins=3)
        for axes in (top, bottom):
            axes.axvline(outcome.herd_day, color=BLACK, linestyle=":", label="Herd immunity")
    all_axes[0].set_ylabel("Infectious (%)")
    all_axes[len(outcomes)].set_ylabel("Infected so far (%)")
    legend(figure)
    return figure


def _ages(results: Results) -> Figure:
    figure, (curves, bars) = panels(1, 2)
    for scenario, rows in results.table("behaviour/age_curves").groupby("scenario", sort=False):
        curves.plot(rows["day"], rows["ill_percent"], label=scenario)
    curves.set(title="Infectious", xlabel="Time (days)", ylabel="Share of the population (%)")
    totals = results.table("behaviour/ages")
    young, names = totals["severe_young"], totals["scenario"]
    bars.barh(names, young, color=SKY, label="Young")
    bars.barh(names, totals["severe_old"], left=young, color=GREY, label="Old")
    bars.set(title="Severe cases", xlabel="People")
    bars.invert_yaxis()
    legend(figure, columns=6)
    return figure
