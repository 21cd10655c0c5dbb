"""Draw the curves through early counts, and the stability of equilibria."""

from matplotlib.figure import Figure

from epiphase.base.tables import Results
from epiphase.report.style import BLACK, BLUE, GREEN, PALETTE, VERMILION, Figures, legend, panels


def draw(results: Results) -> Figures:
    yield "curves", _curves(results)
    yield "stability", _stability(results)


def _curves(results: Results) -> Figure:
    curves, counts = results.table("growth/curves"), results.table("growth/counts")
    figure, (left, right) = panels(1, 2)
    left.plot(curves["t"], curves["cubic"], color=VERMILION, label="Cubic")
    if "three_sums" in curves:
        right.plot(
            curves["t"], curves["three_sums"], "--", color=GREEN, label="Logistic, three sums"
        )
    right.plot(counts["t"], counts["rounded"], "x", color=GREEN, label="Simulated whole counts")
    for axes, title in ((left, "Through three points"), (right, "By three sums")):
        axes.plot(curves["t"], curves["three_points"], color=BLUE, label="Logistic, three points")
        top = 1.5 * curves["three_points"].max()
        axes.set(title=title, xlabel="Time (steps)", ylabel="Infected (people)", ylim=(0, top))
    left.plot(counts["t"], counts["given"], "o", color=BLACK, label="The three points")
    legend(figure)
    return figure


def _stability(results: Results) -> Figure:
    figure, (left, right) = panels(1, 2)
    lines = results.table("growth/phase_lines").groupby("r0")
    for colour, (r0, rows) in zip(PALETTE, lines, strict=False):
        left.plot(rows["share"], rows["change"], color=colour, label=f"R₀ = {r0:g}")
        for _, course in results.table("growth/courses", r0=r0).groupby("start"):
            right.plot(course["time"], course["I"], "-", color=colour)
    for point in results.table("growth/equilibria").sort_values("stable").itertuples():
        face, size = (BLACK, 5) if point.stable else ("white", 10)
        label = "Stable" if point.stable else "Unstable"
        left.plot(point.share, 0, "o", color=BLACK, mfc=face, markersize=size, label=label)
    left.set(xlabel="Share infected, y", ylabel="dy/dt (per day)")
    right.set(xlabel="Time (days)", ylabel="Share infected, y")
    legend(figure)
    return figure
