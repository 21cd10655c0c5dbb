"""Draw the thesis's Figure 1.1, the notes' Figure 3, and the SIR model's near relatives."""

from itertools import cycle

from matplotlib.figure import Figure

from epiphase.base.tables import Results
from epiphase.report.style import BLACK, BLUE, GREEN, GREY, PALETTE, VERMILION, Figures, panels

PLANE = {"xlabel": "Susceptible (people)", "ylabel": "Infectious (people)"}


def draw(results: Results) -> Figures:
    yield "orbits", _orbits(results)
    yield "estimates", _estimates(results)
    yield "contacts", _contacts(results)
    yield "endemic", _endemic(results)


def _orbits(results: Results) -> Figure:
    figure, (plane, course, waves, sizes) = panels(2, 2)
    for r0, rows in results.table("sir/courses").groupby("r0"):
        plane.plot(rows["S"], rows["I"], label=f"R₀ = {r0:g}")
        waves.plot(rows["time"], rows["I"], label=f"R₀ = {r0:g}")
    plane.set(title="a  Orbits, from right to left", **PLANE)
    waves.set(title="c  The same epidemics in time", xlabel="Day", ylabel=PLANE["ylabel"])
    r0 = results.value("sir/inputs", example="epidemic", quantity="r0")
    rows = results.table("sir/courses", r0=r0)
    for name, label in {"S": "Susceptible", "I": "Infectious", "R": "Removed"}.items():
        course.plot(rows["time"], rows[name], label=label)
    course.set(title=f"b  One epidemic, R₀ = {r0:g}", xlabel="Day", ylabel="People")
    curves, runs = results.table("sir/sizes"), results.table("sir/outcomes")
    for column, label, colour in [
        ("attack_percent", "Ever infected", BLUE),
        ("peak_percent", "Infectious at the peak", VERMILION),
    ]:
        sizes.plot(curves["r0"], curves[column], color=colour, label=label)
        sizes.plot(runs["r0"], runs[column], "o", color=BLACK)
    sizes.plot(curves["r0"], curves["bound_percent"], "--", color=GREY, label="Bound, 1 − 1/R₀")
    sizes.set(title="d  Size and peak", xlabel="R₀", ylabel="Share of the population (%)")
    for axes in (plane, course, waves):
        axes.legend()
    sizes.legend(loc="lower right")
    return figure


def _estimates(results: Results) -> Figure:
    figure, (curve, estimate) = panels(1, 2, height=2.5)
    fit = results.table("sir/growth_fit")
    last = results.value("sir/inputs", example="estimates", quantity="fitted_days")
    curve.plot(fit["day"], fit["incidence"], color=BLUE, label="Simulated epidemic")
    curve.set(title="a  Early growth", xlabel="Day", ylabel="New cases a day", yscale="log")
    curve.set_ylim(curve.get_ylim())
    curve.plot(fit["day"], fit["line"], "--", color=VERMILION, label=f"Fit to days 0–{last:g}")
    estimate.plot(fit["day"], fit["r0"], color=BLUE, label="Estimate")
    true = results.value("sir/estimates", quantity="true")
    estimate.axhline(true, color=GREY, linestyle=":", label="True value")
    estimate.set(title="b  R₀ from the slope", xlabel="Last day of the fit", ylabel="R₀")
    curve.legend()
    estimate.legend()
    return figure


def _contacts(results: Results) -> Figure:
    figure, (number, attack) = panels(1, 2, height=2.5)
    for law, rows in results.table("sir/contacts").groupby("law", sort=False):
        number.plot(rows["population"], rows["r0"], label=law)
        attack.plot(rows["population"], rows["attack_percent"])
    number.set(title="a  Reproduction number", ylabel="R₀", yscale="log")
    attack.set(title="b  Final size", ylabel="Ever infected (%)")
    for axes in (number, attack):
        axes.set(xlabel="Population (people)", xscale="log")
    number.legend()
    return figure


def _endemic(results: Results) -> Figure:
    figure, (sis, spiral, seasons) = panels(1, 3)
    for (r0, runs), colour in zip(results.table("sir/sis").groupby("r0"), cycle(PALETTE)):
        for _, rows in runs.groupby("start"):
            (line,) = sis.plot(rows["time"], rows["I"], "-", color=colour)
        line.set_label(f"R₀ = {r0:g}")
    sis.set(title="a  SIS", xlabel="Day", ylabel=PLANE["ylabel"])
    sis.legend(loc="center right", bbox_to_anchor=(1, 0.58), labelspacing=0.2)
    rest = [results.value("sir/sirs_summary", quantity=q) for q in ("susceptible", "infectious")]
    for axes, name, title, colour in [
        (spiral, "sirs", "b  SIRS", BLUE),
        (seasons, "sirs_cycle", "c  SIRS with seasons", GREEN),
    ]:
        rows = results.table(f"sir/{name}")
        axes.plot(rows["S"], rows["I"], color=colour, linewidth=1.2)
        axes.plot(*rest, "o", color=BLACK)
        axes.set(title=title, **PLANE)
    return figure
