"""Draw the reproduction number day by day."""

import pandas as pd
from matplotlib.axes import Axes

from epiphase.base.tables import Results
from epiphase.report.style import (
    BAND,
    BLACK,
    BLUE,
    GREY,
    VERMILION,
    Figures,
    date_axis,
    grid,
    legend,
    panels,
)


def draw(results: Results) -> Figures:
    trial = results.table("transmission/simulated")
    figure, (left, right) = panels(1, 2, height=2.4)
    left.plot(trial["day"], trial["cases"], color=BLACK)
    left.set(xlabel="Day", ylabel="Simulated cases a day")
    right.plot(trial["day"], trial["truth"], ":", color=BLACK, label="True value")
    _estimates(right, trial["day"], trial)
    right.set_xlabel("Day")
    legend(figure)
    yield "simulated", figure

    if results.has("transmission/areas"):
        areas = results.table("transmission/areas").groupby("area", sort=False)
        figure, all_axes = grid(len(areas))
        for axes, (area, rows) in zip(all_axes, areas, strict=False):
            _estimates(axes, rows["date"], rows)
            axes.set_title(area)
            date_axis(axes)
        legend(figure)
        yield "areas", figure


def _estimates(axes: Axes, times: pd.Series, rows: pd.DataFrame) -> None:
    axes.axhline(1, color=GREY, linewidth=0.8)
    axes.fill_between(times, rows["lower"], rows["upper"], color=BLUE, **BAND)
    axes.plot(times, rows["median"], "-", color=BLUE, label="Cori, with 95 % credible interval")
    axes.plot(times, rows["ratio"], "--", color=VERMILION, label="Ratio of sums")
    axes.set(ylabel="Reproduction number", ylim=(0, 5))
