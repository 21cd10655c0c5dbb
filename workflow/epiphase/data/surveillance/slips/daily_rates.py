"""Spread reports evenly over their days, so that any span can be compared with any other."""

import numpy as np
import pandas as pd

from epiphase.base.arrays import Array
from epiphase.settings.priors import WEEK

# The effect of the weekday is measured over these numbers of weeks before a day and after it.
RHYTHM_WEEKS_BEFORE, RHYTHM_WEEKS_AFTER = 8, 4
# This many pseudo-events on each weekday shrink the factors of small counts toward 1.
RHYTHM_PRIOR_EVENTS = 10


def daily_rates(reports: pd.DataFrame, last: pd.Timestamp, days: int) -> Array:
    """Return the count, divided by its reported share, of each of the `days` up to `last`.

    A day that no report covers is NaN.
    """
    lengths = np.maximum(reports["days"].to_numpy(int), 1)
    ages = (last - reports.index).days.to_numpy()
    ages = np.repeat(ages + lengths.cumsum() - 1, lengths) - np.arange(lengths.sum())
    completed = reports["value"].to_numpy() / reports["share"].to_numpy()
    daily, is_within = np.full(days, np.nan), (ages >= 0) & (ages < days)
    daily[-1 - ages[is_within]] = np.repeat(completed / lengths, lengths)[is_within]
    return daily


def weekday_factors(reports: pd.DataFrame, day: pd.Timestamp) -> Array:
    """Return seven factors of reporting: for the weekday of `day`, the one before it, and so on.

    Each factor compares its days with the means of the weeks around them. Their mean is 1.
    """
    weeks = RHYTHM_WEEKS_BEFORE + RHYTHM_WEEKS_AFTER
    rates = daily_rates(reports, day + pd.Timedelta(weeks=RHYTHM_WEEKS_AFTER), weeks * WEEK).clip(0)
    means = np.convolve(rates, np.ones(WEEK) / WEEK, "same")
    means[: WEEK // 2] = means[-(WEEK // 2) :] = np.nan
    seen, usual = (
        np.where(np.isfinite(means), each, 0).reshape(weeks, WEEK).sum(axis=0) + RHYTHM_PRIOR_EVENTS
        for each in (rates, means)
    )
    return (seen / usual)[::-1] / (seen / usual).mean()


class EventsByDay:
    """Counts the events of any span of days. Day 1 is the first day that a report covers."""

    def __init__(self, reports: pd.DataFrame) -> None:
        lengths = np.maximum(reports["days"].to_numpy(int), 1)
        # Report i covers the days after begins[i], up to and including ends[i].
        self.ends = (reports.index - reports.index[0]).days.to_numpy() + lengths[0]
        self.begins = self.ends - lengths
        self.rates = daily_rates(reports, reports.index[-1], self.ends[-1])
        self._totals = np.append(0, np.nan_to_num(self.rates).cumsum())
        self._unknown_days = np.append(0, np.isnan(self.rates).cumsum())

    def between(self, begins: Array | int, ends: Array | int) -> Array:
        """Return the events after `begins` up to `ends`, or NaN if any such day is unreported."""
        first, last = (np.clip(days, 0, self.ends[-1]) for days in (begins, ends))
        is_known = (first == begins) & (last == ends)
        is_known &= self._unknown_days[first] == self._unknown_days[last]
        return np.where(is_known, self._totals[last] - self._totals[first], np.nan)

    def weeks_away(self, weeks: int) -> Array:
        """Return the events of each report's days, shifted by `weeks` (earlier if negative)."""
        return self.between(self.begins + weeks * WEEK, self.ends + weeks * WEEK)
