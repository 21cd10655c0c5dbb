"""Draw the thesis's Figures 1.5 to 1.7, and the vaccination pulse for every day of arrival."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import CenteredNorm, LinearSegmentedColormap
from matplotlib.figure import Figure

from epiphase.base.tables import Results
from epiphase.report.style import BLACK, BLUE, PALETTE, VERMILION, Figures, legend, panels

DIVERGING = LinearSegmentedColormap.from_list("diverging", [BLUE, "white", VERMILION])
PULSE_STYLES = {False: "-", True: "--"}


def draw(results: Results) -> Figures:
    yield "quarantine", _quarantine(results)
    yield "pulse", _pulse(results)
    yield "arrival", _arrival(results)
    yield "mexico", _mexico(results)


def _quarantine(results: Results) -> Figure:
    figure, (numbers, sizes, *below) = panels(2, 2, height=2.8)
    _difference(numbers, results.table("control/reproduction_grid"), "Rc")
    _difference(sizes, results.table("control/size_grid"), "Final size (percentage points)")
    below[1].sharex(below[0])
    below[1].sharey(below[0])
    runs = results.table("control/quarantine_runs").groupby("stays", sort=False)
    for axes, (stays, rows) in zip(below, runs, strict=True):
        for name in "EQIH":
            axes.plot(rows["time"], rows[name], label=name)
        axes.set(title=f"{stays.capitalize()} durations", xlabel="Time (days)", ylabel="People")
    legend(figure)
    return figure


def _difference(axes: Axes, grid: pd.DataFrame, title: str) -> None:
    square = grid.pivot(index="psi", columns="phi", values="difference")
    field = (square.columns, square.index, square.to_numpy())
    bands = axes.contourf(*field, levels=8, cmap=DIVERGING, norm=CenteredNorm())
    axes.figure.colorbar(bands, ax=axes, label="Gamma minus exponential")
    axes.set(title=title, xlabel="Isolating, φ (per day)", ylabel="Quarantining, ψ (per day)")
    axes.grid(False)


def _pulse(results: Results) -> Figure:
    curves = results.table("control/season_curves")
    curves = curves[curves["stages"] == curves["stages"].iloc[0]]
    colours = dict(zip(curves["model"].unique(), PALETTE, strict=False))
    figure, all_axes = panels(2, 2, height=2.5, sharex=True, sharey="row")
    for column, (start, runs) in enumerate(curves.groupby("start_day")):
        top, bottom = all_axes[column::2]
        for (model, pulse), rows in runs.groupby(["model", "pulse"], sort=False):
            label = model.upper() + (" with the pulse" if pulse else "")
            style = {"color": colours.get(model), "linestyle": PULSE_STYLES[pulse], "label": label}
            top.plot(rows["day"], rows["ill_percent"], **style)
            bottom.plot(rows["day"], rows["infected_percent"], **style)
        top.set_title(f"First case on day {start}")
        bottom.set_xlabel("Time (days)")
    all_axes[0].set_ylabel("Infectious, I + H (%)")
    all_axes[2].set_ylabel("Infected so far (%)")
    legend(figure, columns=3)
    return figure


def _arrival(results: Results) -> Figure:
    scans = results.table("control/season_scan").groupby("stages", sort=False)
    figure, all_axes = panels(1, len(scans), sharey=True)
    for axes, (stages, rows) in zip(all_axes, scans, strict=True):
        axes.plot(rows["start_day"], rows["without_pulse"], label="Without the pulse")
        axes.plot(rows["start_day"], rows["with_pulse"], "--", label="With the pulse")
        worse = rows[rows["difference"] > 0]
        axes.plot(
            worse["start_day"], worse["with_pulse"], "o", color=BLACK, label="Pulse does harm"
        )
        title = f"{stages} stages" if stages > 1 else f"{stages} stage"
        axes.set(title=title, xlabel="Day of the first case")
    all_axes[0].set(ylabel="Final size (%)", ylim=(0, 100))
    legend(figure)
    return figure


def _mexico(results: Results) -> Figure:
    has_cases = results.has("control/mexico_national")
    figure, all_axes = panels(1, 2 if has_cases else 1, height=3)
    first, last = (
        results.value("control/parameters", example="mexico", parameter=name)
        for name in ("first_day", "last_day")
    )
    for model, rows in results.table("control/mexico_curves").groupby("model", sort=False):
        rows = rows[rows["infections"] >= 1]
        all_axes[0].plot(rows["day"], rows["infections"], label=model.upper())
    all_axes[0].axvspan(first, last, color=BLACK, alpha=0.06, linewidth=0)
    all_axes[0].set(title="Models of Mexico City", yscale="log")
    if has_cases:
        cases = results.table("control/mexico_national")
        shown = cases[cases["day"].between(first, last)]
        for axes, rows in zip(all_axes, (cases, shown), strict=True):
            label = "Confirmed cases in all of Mexico"
            axes.plot(rows["day"], rows["cases"], ".", color=BLACK, label=label)
        all_axes[1].set(title="All of Mexico, not the city", ylim=(0, None))
    for axes in all_axes:
        axes.set(xlabel="Days since the first case", ylabel="New cases (people a day)")
    legend(figure)
    return figure
