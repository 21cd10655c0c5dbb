"""Draw the distribution of an illness's length, and its hazard."""

from epiphase.base.tables import Results
from epiphase.report.style import BLACK, Figures, legend, panels


def draw(results: Results) -> Figures:
    figure, (left, right) = panels(1, 2)
    for name, rows in results.table("durations/curves").groupby("distribution", sort=False):
        left.plot(rows["day"], rows["ended"], label=name.capitalize())
        right.plot(rows["day"], rows["hazard"])
    observed = results.table("durations/hazards")
    left.step(
        observed["day"], observed["ended"], "o-", where="post", color=BLACK, label="Empirical"
    )
    right.plot(observed["day"], observed["empirical"], "o", color=BLACK)
    left.set(xlabel="Days ill", ylabel="Share recovered")
    right.set(xlabel="Days ill", ylabel="Hazard of recovery (per day)")
    legend(figure)
    yield "hazards", figure
