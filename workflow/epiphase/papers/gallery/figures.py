"""Draw one figure for each plain example."""

from epiphase.base.tables import Results
from epiphase.report.style import Figures, panels


def draw(results: Results) -> Figures:
    for example in results.table("gallery/examples").itertuples():
        figure, (axes,) = panels(height=1.9)
        courses = results.table("gallery/courses", label=example.label)
        for name, rows in courses.groupby("compartment", sort=False):
            axes.plot(rows["time"], rows["people"], label=name)
        axes.set(xlabel=f"Time ({example.time_unit}s)", ylabel="People (simulated)")
        figure.legend(loc="outside right center")
        yield example.figure, figure
