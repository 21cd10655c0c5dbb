"""Phase planes, the people whom vaccination spares, and its cheapest use."""

from matplotlib.figure import Figure

from epiphase.base.tables import Results
from epiphase.report.style import (
    BLACK,
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    VERMILION,
    Figures,
    legend,
    panels,
)

VARIANTS = {
    "main": ("Main model", BLUE, "-"),
    "net_mended": ("First alternative, mended", GREEN, "--"),
    "net_printed": ("First alternative, as printed", VERMILION, "-"),
    "lower_sigma": ("Second alternative", ORANGE, "-."),
    "without": ("Without vaccination", BLACK, ":"),
}
PLANS = {
    "none": ("No vaccination", GREY, ":"),
    "constant": ("Best constant", VERMILION, "--"),
    "schedule": ("Best schedule", BLUE, "-"),
}


def draw(results: Results) -> Figures:
    yield "planes", _planes(results)
    yield "spared", _spared(results)
    yield "constant", _constant(results)
    yield "schedules", _schedules(results)


def _planes(results: Results) -> Figure:
    figure, all_axes = panels(1, 2, sharey=True)
    for axes, (coverage, orbits) in zip(
        all_axes, results.table("vaccination/orbits").groupby("coverage"), strict=True
    ):
        for _, orbit in orbits.groupby("start"):
            axes.plot(orbit["S"], orbit["I"], "-", color=BLUE, label="Orbits, right to left")
        threshold = results.table("vaccination/equilibria", coverage=coverage)["threshold"].iloc[0]
        axes.axvline(threshold, color=GREY, linestyle="--", linewidth=1, label="Threshold")
        axes.plot(
            *([0], [0]) if coverage else ([0, threshold], [0, 0]),
            "o-",
            color=BLACK,
            label="Stable rest",
        )
        axes.set(title=f"Coverage ν = {coverage:g}", xlabel="Susceptible, S (people)")
    all_axes[0].set_ylabel("Infectious, I (people)")
    legend(figure)
    return figure


def _spared(results: Results) -> Figure:
    table = results.table("vaccination/spared")
    figure, (axes,) = panels()
    for name, (label, colour, dashes) in VARIANTS.items():
        axes.plot(table["coverage"], table[name], dashes, color=colour, label=label)
    axes.set(xlabel="Coverage, ν", ylabel="Counted as spared (people)", xscale="log", yscale="log")
    legend(figure, columns=3)
    return figure


def _constant(results: Results) -> Figure:
    figure, (left, right) = panels(1, 2, height=3)
    for label in results.table("vaccination/summary", capped=False)["label"]:
        curve, best = (results.table(f"vaccination/{n}", label=label) for n in ("costs", "minima"))
        left.plot(curve["level"], curve["cost"], label=label)
        left.plot(best["level"][:1], best["cost"][:1], "o", color=BLACK, label="Least")
    left.set(xlabel="Coverage, ν", ylabel="Cost, M (cost units)")
    grid = results.table("vaccination/map").pivot(index="r0", columns="cost_ratio", values="level")
    mesh = right.pcolormesh(
        grid.columns,
        grid.index,
        grid,
        cmap="cividis",
        vmin=0,
        vmax=1,
        edgecolors="face",
        linewidth=0.3,
    )
    right.set(xlabel="Cost of a dose ÷ cost of a day ill", ylabel="R₀")
    bar = figure.colorbar(mesh, label="Best coverage, ν")
    if bar.solids:
        bar.solids.set(rasterized=False, edgecolor="face")
    legend(figure)
    return figure


def _schedules(results: Results) -> Figure:
    labels = results.table("vaccination/summary")["label"]
    figure, all_axes = panels(4, len(labels), height=1.6, sharex=True)
    for column, label in enumerate(labels):
        coverage, switching, ill, cost = all_axes[column :: len(labels)]
        for plan, (name, colour, dashes) in PLANS.items():
            rows = results.table("vaccination/courses", label=label, plan=plan)
            coverage.step(
                rows["time"], rows["coverage"], dashes, where="post", color=colour, label=name
            )
            ill.plot(rows["time"], rows["I"], dashes, color=colour)
            cost.plot(rows["time"], rows["cost"], dashes, color=colour)
        rows = results.table("vaccination/schedules", label=label)
        switching.axhline(0, color=GREY, linewidth=0.8)
        switching.plot(rows["time"], rows["switching"], color=BLUE)
        coverage.set(title=label, ylim=(-0.05, 1.05))
        cost.set_xlabel("Time (days)")
    titles = ["Coverage, ν", "φ (cost a day)", "Infectious", "Cost so far"]
    for axes, title in zip(all_axes[:: len(labels)], titles, strict=True):
        axes.set_ylabel(title)
    legend(figure)
    return figure
