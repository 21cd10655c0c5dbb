"""Draw the completed counts above those that are reported so far."""

import pandas as pd
from matplotlib.axes import Axes

from epiphase.base.tables import Results
from epiphase.report.style import VERMILION


def draw_completed(axes: Axes, results: Results, course: pd.DataFrame) -> None:
    """Add the nowcasts to the rows of one series' trajectory that are marked as inexact."""
    area, name = course[["area", "series"]].iloc[0]
    weeks = results.table("estimate/nowcast_weeks", area=area, series=name)
    weeks = weeks[weeks["date"].isin(course["date"][course["is_inexact"].eq(True)])]
    if len(weeks):
        axes.errorbar(
            weeks["date"],
            weeks["median"],
            [weeks["median"] - weeks["lower"], weeks["upper"] - weeks["median"]],
            fmt="D",
            markersize=2.5,
            linewidth=0.8,
            color=VERMILION,
            zorder=4,
            label="Nowcast, 95 %",
        )
