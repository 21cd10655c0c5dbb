"""Reconstruct a term's values as they stood on each of the last days of report."""

import datetime
from collections.abc import Collection

import numpy as np
import pandas as pd

from epiphase.data.surveillance.reports import stored_dates
from epiphase.data.tables.joining import Term
from epiphase.data.tables.repeats import ALWAYS, Vintages

# This many days are enough to estimate the delays of monthly counts.
KEPT_DAYS = 300


class History:
    """The vintages of one term, by area and date. With `is_band`, an absent row means zero."""

    def __init__(self, term: Term, is_band: bool) -> None:
        self.sign = term.sign
        self.is_listed = term.files[0].grid.file.layout == "line_list"
        self.absent_is_zero = is_band or term.absent_in(term.files[0]) == "zero"
        self.by_area: dict[str, dict[pd.Timestamp, Vintages]] = {}
        dates = stored_dates([date for _, date in term.vintages], term.series)
        for ((area, _), vintages), date in zip(term.vintages.items(), dates, strict=True):
            self.by_area.setdefault(area, {})[date] = vintages

    def table(
        self, area: str, dates: pd.DatetimeIndex, reports: Collection[datetime.date]
    ) -> pd.DataFrame:
        """Return the term's recent values, times its sign, by [vintage, date].

        `reports` are the days on which the area's counts were published.
        """
        last = pd.Timestamp(max(reports))
        first = last - pd.Timedelta(days=KEPT_DAYS)
        # A line list holds every day's state, also that of a day without a report.
        every = pd.date_range(min(reports), last) if self.is_listed else sorted(reports)
        index = pd.DatetimeIndex(every).as_unit("us")
        index, dates, own = index[index >= first], dates[dates >= first], self.by_area.get(area, {})
        values = np.full((len(index), len(dates)), 0.0 if self.absent_is_zero else np.nan)
        days = index.date
        for column, date in enumerate(dates):
            vintages = own.get(date, {})
            # Events with no date of report say nothing of the delay.
            undated = vintages[ALWAYS].value if ALWAYS in vintages else 0
            for day, count in vintages.items():
                values[days.searchsorted(day) :, column] = count.value - undated
        return pd.DataFrame(self.sign * values, index, dates)
