"""Mark the counts that a series' declared holidays, backlogs and changes of reporting touch."""

import numpy as np
import pandas as pd

from epiphase.data.surveillance.columns import CHANGE, LEFT_OUT, TO_ESTIMATE, beside
from epiphase.data.surveillance.reports import days_covered
from epiphase.settings.reporting import Declaration
from epiphase.settings.series import Series


def mark_declared(name: str, series: Series, counts: pd.MultiIndex) -> pd.DataFrame:
    """Return the columns LEFT_OUT and CHANGE for a series, omitting either if it is empty.

    `counts` is the series' index of areas and dates.
    """
    marks = pd.DataFrame(np.nan, counts, [beside(name, LEFT_OUT), beside(name, CHANGE)])
    if series.holidays or series.backlogs or series.reporting_changes:
        for area, rows in marks.groupby("area").indices.items():
            last_days = counts.get_level_values("date")[rows]
            marks.iloc[rows] = _mark_area(str(area), series, last_days)
    return marks.dropna(axis="columns", how="all")


def _mark_area(area: str, series: Series, last_days: pd.DatetimeIndex) -> pd.DataFrame:
    def applies(declaration: Declaration) -> bool:
        return declaration.holds_in(area)

    first_days = last_days - pd.to_timedelta((days_covered(last_days, series) - 1).clip(0), "D")
    marks = pd.DataFrame(np.nan, last_days, [LEFT_OUT, CHANGE])
    for interruption in filter(applies, [*series.holidays, *series.backlogs]):
        start, end = pd.Timestamp(interruption.start), pd.Timestamp(interruption.last_day)
        marks.loc[(first_days <= end) & (last_days >= start), LEFT_OUT] = 1
    for change in filter(applies, series.reporting_changes):
        start = pd.Timestamp(change.start)
        if change.factor != 1:
            marks.loc[(first_days < start) & (last_days >= start), LEFT_OUT] = 1
        for day in last_days[last_days >= start][:1]:
            # Changes that fall within one count multiply, and one unknown factor makes all unknown.
            earlier = np.nan_to_num(marks.loc[day, CHANGE], nan=1)
            marks.loc[day, CHANGE] = earlier * (change.factor or TO_ESTIMATE)
    return marks
