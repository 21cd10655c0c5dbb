"""Draw Figures 2.1 and 3.1 to 3.16 of Prousková's thesis."""

import math

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from epiphase.base.tables import Results
from epiphase.report.style import (
    BLACK,
    BLUE,
    DASHES,
    GREEN,
    GREY,
    ORANGE,
    PALETTE,
    PURPLE,
    SKY,
    VERMILION,
    Figures,
    legend,
    panels,
)

COMPARTMENTS = {
    "S": ("Susceptible, S", BLUE),
    "I": ("Infected, I", VERMILION),
    "R": ("Removed, R", GREEN),
}
MODELS = {"si": "SI", "sis": "SIS", "sis_linear": "Linear SIS", "sir": "SIR"}
# These colours are for curves of no one compartment, so that they are not taken for S, I or R.
VARIANTS = [PURPLE, ORANGE, SKY, BLACK, GREY, GREEN, BLUE]
DAYS, MOST_DOTS = "Time (days)", 75


def draw(results: Results) -> Figures:
    yield "test-problem", _test_problem(results)
    yield "si", _si(results)
    yield "sis", _sis(results)
    yield "births", _births(results)
    yield "linear", _linear(results)
    yield "sir", _sir(results)
    yield "long-steps", _long_steps(results)


def _course(axes: Axes, results: Results, example: str, title: str, dots: int = MOST_DOTS) -> None:
    """Draw the exact curves, with at most `dots` of the Euler steps."""
    curve = results.table("elementary/curves", example=example).dropna(axis=1, how="all")
    steps = results.table("elementary/euler", example=example)
    for name, (label, colour) in COMPARTMENTS.items():
        if name in curve:
            axes.plot(curve["time"], curve[name], "-", color=colour, label=label)
            if dots:
                shown = steps.iloc[:: math.ceil(len(steps) / dots)]
                axes.plot(shown["time"], shown[name], ".", color=colour, markersize=4.5)
    if dots:
        axes.plot([], [], ".", color=BLACK, label="Euler steps")
    axes.set(title=title, xlabel=DAYS, ylabel="People")


def _dashed(axes: Axes, curve: pd.DataFrame, label: str) -> None:
    for name in ("S", "I"):
        axes.plot(curve["time"], curve[name], "--", color=COMPARTMENTS[name][1])
    axes.plot([], [], "--", color=BLACK, label=label)


def _epidemic_curve(axes: Axes, curve: pd.DataFrame, *, infections: bool) -> None:
    axes.plot(curve["time"], curve["change"], "-", color=BLACK, label="Change of I")
    if infections:
        axes.plot(curve["time"], curve["infections"], ":", color=PURPLE, label="New infections")
    axes.set(title="Epidemic curve", xlabel=DAYS, ylabel="People a day")


def _test_problem(results: Results) -> Figure:
    figure, (left, right) = panels(1, 2)
    runs = results.table("elementary/test_problem").groupby("step", sort=False)
    for (step, rows), colour in zip(runs, PALETTE, strict=False):
        left.plot(rows["time"], rows["euler"], "o-", color=colour, label=f"τ = {step:g}")
    exact = results.table("elementary/test_errors")
    left.plot(exact["time"], exact["exact"], "--", color=BLACK, label="Exact")
    left.set(title="Solutions", xlabel="t", ylabel="x")
    order = results.table("elementary/test_order")
    right.loglog(order["step"], order["error"], "o-", color=GREY)
    right.set(title="Error at the end", xlabel="Step, τ", ylabel="Absolute error")
    legend(figure)
    return figure


def _si(results: Results) -> Figure:
    figure, (course, change, rates) = panels(1, 3)
    _course(course, results, "Example 1", "Course")
    curve = results.table("elementary/curves", example="Example 1")
    _epidemic_curve(change, curve, infections=False)
    runs = results.table("elementary/rates").groupby("infection")
    for (rate, rows), colour in zip(runs, [*VARIANTS[:3], *VARIANTS[4:], BLACK], strict=False):
        rates.plot(rows["time"], rows["I"], "-", color=colour, label=f"β = {rate:g}")
    rates.set(title="Other rates of infection", xlabel=DAYS, ylabel="Infected (people)")
    legend(figure, columns=4)
    return figure


def _grid(count: int) -> tuple[Figure, list[Axes]]:
    figure, all_axes = panels(math.ceil(count / 3), 3, height=2.3)
    for spare in all_axes[count:]:
        spare.set_axis_off()
    return figure, all_axes


def _sis(results: Results) -> Figure:
    others = results.table("elementary/examples", other_sis=True)["example"]
    figure, all_axes = _grid(len(others) + 2)
    for axes, name in zip([all_axes[0], *all_axes[2:]], ["Example 3", *others], strict=False):
        case = f"Case {results.value('elementary/examples', 'case', example=name)}"
        _course(axes, results, name, case if name == case else f"{case} ({name})", dots=41)
        axes.update_datalim([(0, 0)])
    curve = results.table("elementary/curves", example="Example 3")
    _epidemic_curve(all_axes[1], curve, infections=True)
    all_axes[1].set_title("Epidemic curve (Example 3)")
    legend(figure)
    return figure


def _births(results: Results) -> Figure:
    figure, (course, change) = panels(1, 2)
    without = results.table("elementary/curves", example="Example 6, SI")
    _course(course, results, "Example 6", "Course", dots=0)
    _dashed(course, without, "Without births and deaths")
    curve = results.table("elementary/curves", example="Example 6")
    _epidemic_curve(change, curve, infections=False)
    change.plot(without["time"], without["change"], "--", color=BLACK)
    legend(figure)
    return figure


def _linear(results: Results) -> Figure:
    figure, (steps, both) = panels(1, 2)
    _course(steps, results, "Example 7", "Linear model and its Euler steps")
    _course(both, results, "Example 7", "Linear and ordinary model", dots=0)
    _dashed(both, results.table("elementary/curves", example="Example 7, SIS"), "Ordinary SIS")
    legend(figure)
    return figure


def _sir(results: Results) -> Figure:
    examples = results.table("elementary/examples", model="sir")
    figure, all_axes = _grid(len(examples) + 1)
    portrait = all_axes[len(examples)]
    for index, row in enumerate(examples.to_dict("records")):
        name = row["example"]
        title = f"{name}: β = {row['infection']:g}, γ = {row['recovery']:g}"
        _course(all_axes[index], results, name, title, dots=25)
        curve = results.table("elementary/curves", example=name)
        portrait.plot(curve["S"], curve["I"], DASHES[index % 4], color=VARIANTS[index], label=name)
    portrait.set(title="Phase portrait", xlabel="Susceptible (people)", ylabel="Infected (people)")
    legend(figure, columns=4)
    return figure


def _long_steps(results: Results) -> Figure:
    figure, all_axes = panels(2, 2, height=2.3)
    runs = results.table("elementary/long_steps").groupby("example", sort=False)
    for axes, (name, rows) in zip(all_axes, runs, strict=True):
        exact = results.table("elementary/long_steps_exact", example=name)
        axes.axhline(0, color=GREY, linewidth=1)
        axes.plot(exact["time"], exact["S"], "--", color=BLACK, label="Exact", zorder=3)
        for (multiple, run), colour in zip(rows.groupby("multiple"), PALETTE, strict=False):
            label = f"{multiple:g} × the limit"
            axes.plot(run["time"], run["S"], "o-", color=colour, linewidth=1, label=label)
        model = MODELS[results.value("elementary/examples", "model", example=name)]
        axes.set(title=f"{model} ({name})", xlabel=DAYS, ylabel="Susceptible (people)")
    legend(figure)
    return figure
