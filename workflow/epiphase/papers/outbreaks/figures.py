"""Draw three recorded outbreaks: printed and refitted curves, profiles, and chance variation."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from epiphase.base.tables import Results
from epiphase.report.style import BLACK, BLUE, GREY, SKY, VERMILION, Figures, legend, panels

VERSIONS = {"printed": ("Printed parameters", VERMILION, "--"), "refitted": ("Refitted", BLUE, "-")}


def draw(results: Results) -> Figures:
    yield "eyam", _compartments(results, "Eyam", "Dead", "Days since 18 June 1666")
    yield "bombay", _bombay(results)
    yield "school", _compartments(results, "School", "Recovered", "Days since 21 January 1978")
    yield "profiles", _profiles(results)
    yield "chance", _chance(results)


def _curves(axes: Axes, results: Results, outbreak: str, column: str, *versions: str) -> None:
    for version in versions or VERSIONS:
        label, colour, dashes = VERSIONS[version]
        rows = results.table("outbreaks/curves", outbreak=outbreak, version=version)
        if len(rows):
            axes.plot(rows["day"], rows[column], dashes, color=colour, label=label)


def _record(axes: Axes, results: Results, outbreak: str, column: str) -> None:
    name = f"outbreaks/{outbreak.lower()}"
    if results.has(name) and column in (rows := results.table(name)):
        axes.plot(rows["day"], rows[column], "o", color=BLACK, label="Recorded")


def _compartments(results: Results, outbreak: str, removed: str, time: str) -> Figure:
    figure, all_axes = panels(1, 3)
    titles = {"S": "Susceptible", "I": "Infectious", "R": removed}
    for axes, (column, title) in zip(all_axes, titles.items(), strict=True):
        _curves(axes, results, outbreak, column, "refitted", "printed")
        _record(axes, results, outbreak, column)
        axes.set(title=title, xlabel=time, ylabel=f"{column} (people)")
    legend(figure)
    return figure


def _bombay(results: Results) -> Figure:
    figure, (daily, weekly, refitted) = panels(1, 3)
    _curves(daily, results, "Bombay", "removals_a_day", "printed")
    daily.set(title="Days against weeks", ylabel="Deaths a day (curve), a week (dots)")
    _curves(weekly, results, "Bombay", "removals_a_week", "printed")
    weekly.set(title="Weeks against weeks", ylabel="Deaths in the past week")
    if results.has("outbreaks/bombay"):
        _curves(refitted, results, "Bombay", "removals_a_week", "refitted")
        refitted.set(title="Refitted", ylabel="Deaths in the past week")
    else:
        refitted.remove()
    for axes in figure.axes:
        _record(axes, results, "Bombay", "deaths")
        axes.set_xlabel("Days since 17 December 1905")
    legend(figure)
    return figure


def _profiles(results: Results) -> Figure:
    estimates = results.table("outbreaks/estimates", parameter="r0")
    figure, all_axes = panels(1, len(estimates), height=2.2)
    for axes, row in zip(all_axes, estimates.itertuples(), strict=True):
        trace = results.table("outbreaks/profiles", outbreak=row.outbreak, parameter="r0")
        axes.plot(trace["value"], trace["rise"], color=BLUE, label="Profile")
        axes.axhline(trace["cutoff"].iloc[0], color=GREY, linestyle=":", label="Cut-off")
        if trace["value"].min() <= row.printed <= trace["value"].max():
            axes.axvline(row.printed, color=VERMILION, linestyle="--", label="Printed parameters")
        axes.set(title=row.outbreak, xlabel="R₀", ylabel="Rise (residual variances)")
        axes.locator_params(axis="x", nbins=4)
    legend(figure)
    return figure


def _chance(results: Results) -> Figure:
    outbreaks = results.table("outbreaks/extinction")["outbreak"]
    figure, all_axes = panels(2, len(outbreaks), height=2.4)
    for outbreak, top, bottom in zip(outbreaks, all_axes, all_axes[len(outbreaks) :], strict=False):
        band = results.table("outbreaks/bands", outbreak=outbreak)
        limits = (band["day"], band["lower"], band["upper"])
        top.fill_between(*limits, color=SKY, alpha=0.4, linewidth=0, label="Simulated runs")
        top.plot(band["day"], band["median"], color=BLUE, label="Simulated median")
        _curves(top, results, outbreak, "I", "printed")
        _record(top, results, outbreak, "I")
        top.set(title=outbreak, xlabel="Day", ylabel="Infectious (people)")
        sizes = results.table("outbreaks/sizes", outbreak=outbreak)
        bottom.bar(sizes["from"], sizes["percent"], sizes["width"], align="edge", color=SKY)
        size = results.value(
            "outbreaks/outcomes", "ever_infected", outbreak=outbreak, version="printed"
        )
        bottom.axvline(size, color=VERMILION, linestyle="--")
        bottom.set(xlabel="Ever infected (people)", ylabel="Simulated runs (%)")
    legend(figure)
    return figure
