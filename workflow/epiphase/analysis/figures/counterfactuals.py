"""The counterfactuals of the continuous estimate."""

from typing import Any

from matplotlib.figure import Figure

from epiphase.base.tables import Results, select
from epiphase.report.style import (
    BAND,
    BLACK,
    DASHES,
    PALETTE,
    VERMILION,
    date_axis,
    legend,
    panels,
)

LEAST_SHOWN = 0.5


def removals(results: Results, area: str, title: str) -> Figure:
    curves = results.table("estimate/scenario_curves", area=area)
    last = select(curves, scenario="kept")["number"].max()
    actual = select(curves, scenario="kept", number=last)
    figure, all_axes = panels(1, 2, height=2.8, sharey=True)
    kinds = {
        "kept": ("The first few kept", "{} kept"),
        "removed": ("One removed alone", "Without no. {}"),
    }
    for axes, (kind, (heading, name)) in zip(all_axes, kinds.items(), strict=True):
        others = select(curves, scenario=kind).drop(actual.index, errors="ignore")
        for index, (number, rows) in enumerate(others.groupby("number")):
            colour, dashes = PALETTE[(index + 1) % (len(PALETTE) - 1)], DASHES[1 + index % 3]
            lower, median, upper = (
                rows[n].clip(lower=LEAST_SHOWN) for n in ("lower", "median", "upper")
            )
            axes.fill_between(rows["date"], lower, upper, color=colour, alpha=0.12, linewidth=0)
            axes.plot(rows["date"], median, dashes, color=colour, label=name.format(number))
        course = actual["median"].clip(lower=LEAST_SHOWN)
        axes.plot(actual["date"], course, "-", color=BLACK, linewidth=1.1, label="What happened")
        axes.set(title=heading, yscale="log")
        date_axis(axes)
        axes.legend(fontsize=8, loc="lower center", ncols=2, labelspacing=0.2)
    all_axes[0].set_ylabel(f"{title} a week")
    figure.suptitle(area, x=0.01, ha="left", size=10)
    return figure


def shifts(results: Results, area: str, title: str) -> Figure:
    """Each shift's line and dot are marked, so that the page's slider can pick them out."""
    curves = results.table("estimate/scenario_curves", area=area, scenario="shifted")
    outcome = results.value("estimate/series", "outcome", curve=curves["series"].iloc[0])
    totals = results.table("estimate/scenarios", area=area, scenario="shifted", quantity=outcome)
    figure, (left, right) = panels(1, 2, height=2.6)
    right.fill_between(totals["number"], totals["lower"], totals["upper"], color=VERMILION, **BAND)
    for (days, rows), total in zip(curves.groupby("number"), totals["median"], strict=True):
        colour, label = (VERMILION, "Moved") if days else (BLACK, f"What happened: {area}")
        line: dict[str, Any] = {
            "color": colour,
            "linewidth": 0.5 if days else 1.6,
            "gid": f"mark{days}",
        }
        rows = rows[:: max(len(rows) // 40, 1)]
        left.plot(rows["date"], rows["median"].clip(lower=LEAST_SHOWN), "-", label=label, **line)
        right.plot([days], [total], "o", color=colour, markersize=3, gid=f"mark{days}")
    left.set(ylabel=f"{title} a week", yscale="log")
    date_axis(left)
    right.set(xlabel="Days later", ylabel=f"{title} in all", yscale="log")
    legend(figure)
    return figure
