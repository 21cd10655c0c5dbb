"""Reconstruct a series as it stood on each of the last days of report, and arrange it by delay."""

import datetime
from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from epiphase.base.arrays import Array
from epiphase.data.surveillance.reports import stored_dates
from epiphase.data.tables.joining import Term
from epiphase.data.tables.repeats import ALWAYS, Vintages
from epiphase.settings.priors import WEEK
from epiphase.settings.series import Series

# The delay is estimated from the vintages of the last DAILY_WINDOW_DAYS if counts are daily, and
# otherwise from those of the last WINDOW_DAYS. Counts older than LONGEST_DELAY_DAYS are complete.
DAILY_WINDOW_DAYS, WINDOW_DAYS, LONGEST_DELAY_DAYS = 84, 364, 84
KEPT_DAYS = WINDOW_DAYS + LONGEST_DELAY_DAYS
MONTH_DAYS = 365.25 / 12
# A vintage usually brings at least this many events if one that brings none is taken as missing.
MANY_EVENTS, RECENT_VINTAGES = 10, 8
# A vintage is a one-off revision, and no delay, if it holds more than ONE_REVISION of all changes,
# or TOWERING times those of any other. That takes FEWEST_TO_COMPARE vintages with many events.
ONE_REVISION, TOWERING, FEWEST_TO_COMPARE = 2 / 3, 4, 4


class History:
    """The vintages of one term, by area and date. With `is_band`, an absent row means zero."""

    def __init__(self, term: Term, is_band: bool) -> None:
        self.sign = term.sign
        self.is_listed = term.files[0].grid.file.lists_reports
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


@dataclass(frozen=True)
class Triangle:
    """A series' `counts` by [vintage, date], on a clock that ticks once every `period` days.

    `report_times` and `event_times` are those of the vintages' `days` and of the `dates`. A count's
    delay is their difference, which is 0 in the first vintage that can hold it.
    """

    counts: Array
    days: pd.DatetimeIndex
    dates: pd.DatetimeIndex
    report_times: Array
    event_times: Array
    period: float

    @classmethod
    def of(cls, vintages: pd.DataFrame, series: Series) -> Self:
        """Arrange a table by [vintage, date]. Each period keeps the vintage that lies nearest to
        a whole number of periods before the last, since that one is most like it.
        """
        if series.kind == "total":
            vintages = vintages - vintages.ffill(axis=1).shift(axis=1)
        days, dates = pd.DatetimeIndex(vintages.index), pd.DatetimeIndex(vintages.columns)
        period = _period(dates, series)
        ages = (days[-1] - days).days.to_numpy()
        times = -np.round(ages / period).astype(int)
        nearest = np.lexsort((np.abs(ages + times * period), times))
        rows = nearest[np.diff(times[nearest], prepend=-np.inf) > 0]
        rows = rows[ages[rows] <= (DAILY_WINDOW_DAYS if period < WEEK else WINDOW_DAYS)]
        # A period that is still running may have a count already.
        newest_delay = max((days[-1] - dates[-1]).days // period, 0)
        event_times = np.round((dates - dates[-1]).days.to_numpy() / period - newest_delay)
        counts = vintages.to_numpy(float)[rows]
        triangle = cls(counts, days[rows], dates, times[rows], event_times.astype(int), period)
        return triangle._without_stale_vintages()._without_one_revision()

    @property
    def delays(self) -> Array:
        return self.report_times[:, None] - self.event_times

    @property
    def longest_delay(self) -> int:
        return int(np.ceil(LONGEST_DELAY_DAYS / self.period))

    def _without_stale_vintages(self) -> Self:
        """Drop each vintage that merely repeats the one before, as on a Sunday or at Christmas.

        The last is dropped only if many events were due, since otherwise its lack of them is news.
        """
        changes = np.abs(np.diff(np.nan_to_num(self.counts), axis=0)).sum(axis=1)
        if not (arrivals := changes[changes > 0]).size:
            return self
        is_kept = np.append(True, changes > 0)
        is_kept[-1] |= np.median(arrivals[-RECENT_VINTAGES:]) < MANY_EVENTS
        names = ("counts", "days", "report_times")
        return replace(self, **{name: getattr(self, name)[is_kept] for name in names})

    def _without_one_revision(self) -> Self:
        """Treat a one-off revision as always known, so that it does not pass for a delay.

        A delay shows in every vintage, whereas a revision moves the counts in just one.
        """
        delays = self.delays[:-1]
        changes = np.nan_to_num(np.diff(self.counts, axis=0)) * (delays >= 0)
        is_newest = (delays >= 0) & (delays * self.period < WEEK)
        newest = is_newest @ np.nan_to_num(self.counts[-1])
        if (newest >= MANY_EVENTS).sum() < FEWEST_TO_COMPARE:
            return self
        sizes = np.abs(changes).sum(axis=1) / np.maximum(newest, MANY_EVENTS)
        # A vintage that follows missing ones rightly holds their changes too.
        spans = np.diff(self.report_times)
        second, largest = np.sort(sizes / np.maximum(spans / np.median(spans), 1))[-2:]
        if sizes.max() <= ONE_REVISION * sizes.sum() and largest <= TOWERING * second:
            return self
        # Each earlier vintage keeps its share of the count, so that its delay is as it was.
        row, counts = sizes.argmax(), self.counts.copy()
        earlier, is_counted = counts[: row + 1], counts[row] > 0
        earlier += changes[row] * np.where(
            is_counted, earlier / np.where(is_counted, counts[row], 1), 1
        )
        earlier[row] = np.where(changes[row] != 0, self.counts[row + 1], earlier[row])
        return replace(self, counts=counts)._without_stale_vintages()


def _period(dates: pd.DatetimeIndex, series: Series) -> float:
    """Return the days between the values of a series, which for a stock only its dates tell."""
    if series.kind == "monthly":
        return MONTH_DAYS
    if series.counts_new_events and series.days:
        return series.days
    return WEEK if len(dates) > 1 and (dates.day_of_week == dates[0].day_of_week).all() else 1
