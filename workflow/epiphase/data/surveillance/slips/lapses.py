"""Find runs of zeros where many events were expected, as when a running total is not updated."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from epiphase.base.arrays import Array
from epiphase.data.surveillance.slips.daily_rates import EventsByDay
from epiphase.settings.priors import WEEK

# A run of zeros is a lapse if at least this many events were expected in it.
LEAST_DUE_EVENTS = 30
# Counts that fell below this share within a week may really have come to an end.
COLLAPSE = 0.25
# The collapse is also judged on this many days just before the run.
LAST_DAYS = 3
# A count that is less complete than this may be zero because its events are still to be reported.
LEAST_SHARE = 0.9
# A lapse continues through reports whose daily rate is at most TRICKLE times that of the week
# before it, as long as they add up to no more than MOST_TRICKLED of the expected events.
TRICKLE, MOST_TRICKLED = 0.02, 0.1
# Reporting may catch up unseen on a lapse of fewer days than this, spread over the days after it.
LONG_LAPSE_DAYS = 4


@dataclass(frozen=True)
class Lapse:
    """A run of reports, from `first` to `last`, that are nearly all zero.

    `made_up_on` is the day of the next report, if that one makes up for them.
    """

    first: pd.Timestamp
    last: pd.Timestamp
    made_up_on: pd.Timestamp | None
    is_long: bool


def find_lapses(reports: pd.DataFrame) -> list[Lapse]:
    """Return the lapses in order. Zeros that come every week, as on Sundays, are no lapse."""
    values = reports["value"].to_numpy()
    if values.all():
        return []
    events, lapses = EventsByDay(reports), []
    is_due = (events.weeks_away(-1) > 0) | (reports["days"].to_numpy() > WEEK)
    is_due &= reports["share"].to_numpy() >= LEAST_SHARE
    for start, after in _still_runs(events, values):
        first = start + int(is_due[start:after].argmax())
        least = max(LEAST_DUE_EVENTS, values[first:after].sum() / MOST_TRICKLED)
        if not is_due[first] or not _events_due(events, first, after - 1) >= least:
            continue
        is_made_up = after < len(values) and _makes_up(events, first, after)
        made_up_on = reports.index[after] if is_made_up else None
        is_long = events.ends[after - 1] - events.begins[first] >= LONG_LAPSE_DAYS
        lapses.append(Lapse(reports.index[first], reports.index[after - 1], made_up_on, is_long))
    return lapses


def _still_runs(events: EventsByDay, values: Array) -> Iterator[tuple[int, int]]:
    """Yield each run of nearly empty reports that begins with a zero, as the bounds of a slice."""
    weeks_before = np.nan_to_num(events.between(events.begins - WEEK, events.begins)).clip(0)
    rates, after = np.abs(values) / (events.ends - events.begins), 0
    for start in np.flatnonzero(values == 0).tolist():
        if start >= after:
            is_moving = np.append(rates[start:] > TRICKLE * weeks_before[start] / WEEK, True)
            after = start + int(is_moving.argmax())
            yield start, after


def join_lapses(reports: pd.DataFrame, lapses: Sequence[Lapse]) -> pd.DataFrame:
    """Merge each lapse with the report that made up for it, into one report of all their days."""
    joined, is_kept = reports.copy(), np.ones(len(reports), bool)
    for lapse in lapses:
        for column in ("days", "value"):
            joined.loc[lapse.made_up_on, column] += reports[column][lapse.first : lapse.last].sum()
        is_kept &= (reports.index < lapse.first) | (reports.index > lapse.last)
    return joined[is_kept]


def _events_due(events: EventsByDay, first: int, last: int) -> float:
    """Return a cautious estimate of the events expected in the reports from `first` to `last`.

    It is the lesser count of the two weeks before, reduced by any decline between them. It is 0 if
    the counts were already collapsing.
    """
    begin, days = events.begins[first], events.ends[last] - events.begins[first]
    length = events.ends[first] - begin
    period = WEEK * math.ceil(length / WEEK)
    recent, older = (events.between(begin - n * period, begin - (n - 1) * period) for n in (1, 2))
    if not (recent > 0 and older > 0):
        return 0
    eve = begin - max(LAST_DAYS, length)
    is_collapsing = events.between(eve, begin) < COLLAPSE * events.between(
        eve - period, begin - period
    )
    if is_collapsing or recent < COLLAPSE * older:
        return 0
    span = min(days, period)
    alike = min(events.between(begin - n * period, begin - n * period + span) for n in (1, 2))
    return float(alike * min(recent / older, 1) * min(days / span, 2))


def _makes_up(events: EventsByDay, first: int, after: int) -> bool:
    """Return whether the report `after` a lapse also holds at least half the lapse's events."""
    begin, resumed, end = events.begins[first], events.begins[after], events.ends[after]
    earlier = WEEK * math.ceil((end - begin) / WEEK)
    lacking = events.between(begin - earlier, resumed - earlier)
    own = events.between(resumed - earlier, end - earlier)
    if np.isnan(lacking + own):
        rate = events.between(begin - WEEK, begin) / WEEK
        lacking, own = rate * (resumed - begin), rate * (end - resumed)
    return bool(events.between(begin, end) >= own + lacking / 2)
