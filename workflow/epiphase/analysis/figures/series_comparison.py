"""Draw R as each series alone gives it, and as it comes out without that series."""

import pandas as pd
from matplotlib.figure import Figure

from epiphase.base.names import file_name
from epiphase.base.tables import Results, select
from epiphase.report.style import BAND, BLACK, GREY, PALETTE, Figures, date_axis, legend, panels

HEADINGS = {"alone": "{} alone", "without": "Without: {}"}
COLOUR = PALETTE[0]


def draw(results: Results) -> Figures:
    labels = results.table("estimate/series").set_index("series")["label"]
    for area, rows in results.table("series_comparison/reproduction").groupby("area", sort=False):
        if (rows["fit"] != "all").any():
            yield f"reproduction-{file_name(str(area))}", _reproduction(rows, labels)


def _reproduction(rows: pd.DataFrame, labels: pd.Series) -> Figure:
    """A row of panels is one series, and a column one kind of fit."""
    whole, names = select(rows, fit="all"), rows[rows["fit"] != "all"]["series"].unique()
    kinds = [kind for kind in HEADINGS if kind in set(rows["fit"])]
    figure, all_axes = panels(len(names), len(kinds), height=1.7, sharex=True, sharey=True)
    trials = [(name, kind) for name in names for kind in kinds]
    for axes, (name, kind) in zip(all_axes, trials, strict=True):
        own = select(rows, series=name, fit=kind)
        axes.axhline(1, color=GREY, linewidth=0.7)
        axes.fill_between(own["date"], own["lower"], own["upper"], color=COLOUR, **BAND)
        axes.plot(own["date"], own["median"], "-", color=COLOUR, label="This fit")
        axes.plot(whole["date"], whole["median"], "-", color=BLACK, linewidth=1, label="All series")
        for end in ("lower", "upper"):
            axes.plot(whole["date"], whole[end], ":", color=BLACK, linewidth=0.8)
        axes.set_title(HEADINGS[kind].format(labels[name]))
    for axes in all_axes[:: len(kinds)]:
        axes.set_ylabel("R")
    for axes in all_axes[-len(kinds) :]:
        date_axis(axes)
    legend(figure)
    return figure
