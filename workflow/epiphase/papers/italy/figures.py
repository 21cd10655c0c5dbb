"""Draw the thesis's Figures 3.3 to 3.7, and the checks on its calibration."""

import pandas as pd
from matplotlib.figure import Figure

from epiphase.base.names import file_name
from epiphase.base.tables import Results, select
from epiphase.report.style import (
    BLACK,
    BLUE,
    DASHES,
    GREEN,
    GREY,
    PALETTE,
    VERMILION,
    Figures,
    date_axis,
    legend,
    panels,
    rate_name,
)

TITLES = {
    "isolated": "Detected, at home",
    "new_cases": "New cases a day",
    "ward": "On a ward",
    "icu": "In intensive care",
    "deaths": "Dead, in all",
    "undetected": "Undetected",
    "recovered": "Recovered",
    "new_tests": "Tests a day",
}
METHODS = {
    "published": (VERMILION, "-"),
    "truth": (VERMILION, "-"),
    "bfgs": (GREEN, "--"),
    "optimum": (BLUE, "-"),
}
EXPERIMENTS = {"exact": "exact counts", "noisy": "Poisson noise", "continuous": "no restarts"}
SHOWN_DAYS = 540


def draw(results: Results) -> Figures:
    yield "data", _data(results)
    yield "convergence", _convergence(results)
    yield "stages", _stages(results)
    yield "recovery", _recovery(results)
    for area in results.table("protocol/areas")["area"]:
        yield f"fit-{file_name(area)}", _fit(results, area)
        yield f"counterfactual-{file_name(area)}", _counterfactual(results, area)


def _data(results: Results) -> Figure:
    table = results.table("protocol/per_100000")
    names = ["isolated", "new_cases", "ward", "icu", "recovered", "new_tests"]
    names = [name for name in names if name in table]
    figure, all_axes = panels(2, len(names) // 2, height=2.4)
    for axes, name in zip(all_axes, names, strict=True):
        for area, rows in table.groupby("area", sort=False):
            axes.plot(rows["date"], rows[name], label=area, linewidth=1.2)
        axes.set(title=TITLES[name], ylabel="Per 100,000 people")
        date_axis(axes, results.table("protocol/phases")["start"][1:])
    legend(figure)
    return figure


def _convergence(results: Results) -> Figure:
    figure, (left, right) = panels(1, 2)
    for area, rows in results.table("calibration/convergence", method="bfgs").groupby(
        "area", sort=False
    ):
        left.plot(rows["iteration"], rows["mae"], label=area)
        right.plot(rows["iteration"], rows["objective"])
    left.set(xlabel="BFGS iteration", ylabel="Mean absolute error (people)", yscale="log")
    right.set(xlabel="BFGS iteration", ylabel="Objective J (people)", yscale="log")
    legend(figure)
    return figure


def _stages(results: Results) -> Figure:
    figure, all_axes = panels(1, 2)
    titles = {"held": "Rates fitted at m = 3, then held", "refitted": "Rates refitted for each m"}
    for axes, (way, title) in zip(all_axes, titles.items(), strict=True):
        for area, rows in results.table("numerics/stages", way=way).groupby("area", sort=False):
            axes.plot(rows["stages"], rows["mae_relative"], marker="o", label=area)
        axes.set(title=title, xlabel="Stages, m", ylabel="Mean absolute error ÷ its least")
    legend(figure)
    return figure


def _recovery(results: Results) -> Figure:
    figure, all_axes = panels(1, 3, height=2.9, sharey=True)
    for axes, (experiment, title) in zip(all_axes, EXPERIMENTS.items(), strict=True):
        rows = results.table("simulated/recovery", experiment=experiment)
        positions, names = pd.factorize(rows["parameter"])
        axes.plot(rows["error_percent"].clip(0.01, 1000), positions, "o")
        axes.set_yticks(range(len(names)), list(map(rate_name, names)), parse_math=True, size=11)
        limit = results.value("simulated/summary", "within_percent", experiment=experiment)
        axes.axvline(limit, color=GREY, linestyle="--", linewidth=1)
        axes.set(title=f"Simulated: {title}", xscale="log", xlim=(0.005, 2000))
        axes.set_xlabel("Error of the estimate (%)")
    all_axes[0].set_ylabel("Rate")
    return figure


def _fit(results: Results, area: str) -> Figure:
    reported = results.table("protocol/counts", area=area)
    trajectories = results.table("calibration/trajectories", area=area)
    figure, all_axes = panels(2, 3, height=2.4)
    names = ["isolated", "ward", "icu", "deaths", "undetected", "recovered"]
    for axes, name in zip(all_axes, names, strict=True):
        if name in reported:
            axes.plot(reported["date"], reported[name], ".", color=BLACK, label=area, markersize=3)
        for (method, _), rows in trajectories.groupby(["method", "phase"], sort=False):
            colour, dashes = METHODS[method]
            axes.plot(rows["date"], rows[name], dashes, color=colour, label=method, linewidth=1.3)
        axes.set(title=TITLES[name], ylabel="People")
        date_axis(axes, results.table("protocol/phases")["start"][1:])
    legend(figure)
    return figure


def _counterfactual(results: Results, area: str) -> Figure:
    curves = results.table("counterfactuals/curves", area=area)
    curves = curves[curves["date"] < curves["date"].min() + pd.Timedelta(days=SHOWN_DAYS)]
    methods = curves["method"].unique()
    later = results.table("protocol/phases")["name"][1:]
    labels = ["No intervention", *(f"None after “{name}”" for name in later[:-1]), "All of them"]
    figure, all_axes = panels(1, len(methods), sharex=True, sharey=True)
    for axes, method in zip(all_axes, methods, strict=True):
        for kept, rows in select(curves, method=method).groupby("interventions_kept"):
            look = {"color": PALETTE[kept % len(PALETTE)], "linestyle": DASHES[kept % len(DASHES)]}
            axes.plot(
                rows["date"],
                rows["isolated"].where(rows["isolated"] >= 1),
                label=labels[kept],
                **look,
            )
        axes.set(title=method, yscale="log")
    for axes in all_axes:
        date_axis(axes)
    all_axes[0].set_ylabel("Detected, at home (people)")
    figure.suptitle(area, x=0.01, ha="left", size=10)
    legend(figure, columns=2)
    return figure
