"""A series' past weeks as a forecast takes them: completed, and without slips of reporting."""

from datetime import date

import numpy as np
import pandas as pd

from epiphase.base.arrays import Array
from epiphase.data.surveillance.outages import is_outage
from epiphase.data.surveillance.reports import screen_reports
from epiphase.data.surveillance.slips.daily_rates import daily_rates, weekday_factors
from epiphase.settings.priors import WEEK
from epiphase.settings.series import Series

# A day is a dump if it exceeds every other of its week, and of the two before, by so much.
DUMP_FACTOR, DUMP_EVENTS = 3, 10


def weekly_history(
    table: pd.DataFrame, name: str, series: Series, origin: date, weeks: int
) -> Array:
    """A stock, or a week's events, for each of the weeks up to `origin`. NaN where unknown."""
    last = pd.Timestamp(origin)
    reports = screen_reports(table.loc[:last], name, series)
    is_kept = reports["left_out"] == ""
    days, left_out = (
        daily_rates(part, last, weeks * WEEK).reshape(weeks, WEEK)
        for part in (reports[is_kept], reports[~is_kept])
    )
    if series.kind != "stock":
        for week in np.flatnonzero(np.isfinite(left_out).any(axis=1)):
            end = last - pd.Timedelta(weeks=weeks - 1 - week)
            factors = weekday_factors(reports[is_kept], end)[::-1]
            days[week] = _completed(days[week], np.isfinite(left_out[week]), factors)
    values = days[:, -1] if series.kind == "stock" else _sums(days)
    is_lost = is_outage(values, np.full(weeks, WEEK))
    return np.where(is_lost | (values < 0), np.nan, values)


def _completed(days: Array, is_left_out: Array, factors: Array) -> Array:
    """The rest of a week stands in for the days left out, if it usually holds half the events."""
    if (weight := factors[~is_left_out].sum()) < WEEK / 2:
        return days
    return np.where(is_left_out, factors * days[~is_left_out].sum() / weight, days)


def _sums(days: Array) -> Array:
    """A dump or a negative day belongs to earlier weeks, and the other days stand in for it."""
    ordered = np.sort(np.nan_to_num(days), axis=1)
    largest = np.append([0, 0], ordered[:, -1])
    usual = np.max([ordered[:, -2], largest[1:-1], largest[:-2]], axis=0)
    is_dump = (days > DUMP_FACTOR * usual[:, None] + DUMP_EVENTS) & (ordered[:, [-2]] > 0)
    is_usual = ~(is_dump | (days < 0))
    with np.errstate(invalid="ignore"):
        return WEEK * (days * is_usual).sum(axis=1) / is_usual.sum(axis=1)
