"""Draw the thesis's Figure 3.2: tests for chaos, and the elasticities of R0."""

from matplotlib.figure import Figure

from epiphase.base.tables import Results
from epiphase.report.style import BLUE, Figures, legend, panels, rate_name


def draw(results: Results) -> Figures:
    yield "elasticities", _elasticities(results)
    yield "zero-one", _zero_one(results)
    yield "orbits", _orbits(results)


def _elasticities(results: Results) -> Figure:
    figure, (axes,) = panels(height=3.2)
    for name, rows in results.table("dynamics/elasticities").groupby("parameter", sort=False):
        if rows["size"].max() > 0:
            axes.plot(rows["change_percent"], rows["size"], label=rate_name(name))
    axes.set(xlabel="Change of the rate (%)", ylabel="|Elasticity of R₀| (% per %)", yscale="log")
    legend(figure, columns=8, parse_math=True)
    return figure


def _zero_one(results: Results) -> Figure:
    systems = results.table("dynamics/chaos")["system"]
    figure, all_axes = panels(2, len(systems), height=2.3)
    for system, top, bottom in zip(systems, all_axes, all_axes[len(systems) :], strict=False):
        path = results.table("dynamics/paths", system=system)
        top.plot(path["p"], path["q"], color=BLUE, linewidth=0.3)
        top.set(title=system, xlabel="p (units of the series)", ylabel="q")
        top.locator_params(nbins=2)
        angles = results.table("dynamics/k_by_angle", system=system)
        bottom.plot(angles["angle"], angles["k"], ".", color=BLUE)
        bottom.set(xlabel="c (radians)", ylabel="K", ylim=(-0.3, 1.1))
    return figure


def _orbits(results: Results) -> Figure:
    orbits = results.table("dynamics/orbits").groupby("system", sort=False)
    figure, all_axes = panels(1, len(orbits), height=3)
    for axes, (system, rows) in zip(all_axes, orbits, strict=True):
        axes.plot(rows["S"], rows["P"], color=BLUE, linewidth=0.7)
        axes.set(title=system, xlabel="Susceptible, S (people)", ylabel="Undetected, P (people)")
    return figure
