"""Search the last weeks of a series for the step that a smooth trend explains least."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from epiphase.base.arrays import Array
from epiphase.data.surveillance.reports import first_days
from epiphase.data.surveillance.slips.steps import is_stock, measure_steps, usual_spacing
from epiphase.settings.priors import WEEK

# Steps are sought in the last RECENT_DAYS, and judged against at most MOST_REPORTS reports.
RECENT_DAYS, MOST_REPORTS = 28, 84
# A step needs at least this many reports before it, which must span this many days.
FEWEST_REPORTS_BEFORE, FEWEST_DAYS_BEFORE = 4, 14
# A step that is taken back again, such as a holiday, lasts at most this many days.
LONGEST_PASSING_DAYS = 21
# Counts that are still coming in fade toward the end, over at most this many days.
LONGEST_FADING_DAYS = 7
# A step's log Bayes factor must reach this. There are far more ways to place a passing step.
LEAST_EVIDENCE = {"lasting": 4.5, "fading": 4.5, "passing": 6.5}
# Weekly counts offer fewer places for a step than daily ones, and need this much less evidence.
WEEKLY_ALLOWANCE = 1.5
# A step that was over, or complete, OLD_DAYS ago hardly moves the latest R. It needs OLD_PENALTY
# more evidence, and if it passed, it must have lasted for SHORTEST_OLD_DAYS.
OLD_DAYS, OLD_PENALTY, SHORTEST_OLD_DAYS = 14, 3, 5
# A fall that begins from 22 December to 1 January gets this allowance instead of the weekly one.
YEAR_END_ALLOWANCE = 3
# A step must change a stock, or a week's events, by this factor. In a week's events, the days of a
# step that is still going on count twice.
LEAST_FACTOR = 1.2

Shape = Literal["lasting", "fading", "passing"]


@dataclass(frozen=True)
class Step:
    """The counts from the day `first` to the day `last` are `factor` times their trend.

    A lasting step reaches the end of the series, and a passing one does not. A fading one deepens
    up to the end, or is of the last report alone, as when counts are still coming in.
    """

    shape: Shape
    first: pd.Timestamp
    last: pd.Timestamp
    factor: float


def find_recent_step(reports: pd.DataFrame, declared: pd.DatetimeIndex) -> Step | None:
    """Return the recent step with the most evidence, or None if it is too weak or too small.

    The series may step freely on the days of the `declared` changes of reporting.
    """
    reports = reports.iloc[-MOST_REPORTS:]
    if not (candidates := list(_candidates(reports))):
        return None
    shapes, starts, stops = (np.array(column) for column in zip(*candidates, strict=True))
    profiles = _profiles(len(reports), starts, stops, shapes == "fading")
    steps = measure_steps(reports, profiles, declared)
    firsts, is_fall = first_days(reports)[starts], steps.log_factors < 0
    is_year_end = _is_year_end(firsts) | _is_year_end(reports.index[starts])
    margins = steps.log_bayes_factors - [LEAST_EVIDENCE[shape] for shape in shapes]
    allowance = WEEKLY_ALLOWANCE if usual_spacing(reports) >= WEEK else 0
    margins += np.where(is_year_end & is_fall, YEAR_END_ALLOWANCE, allowance)
    edges = reports.index[np.where(shapes == "passing", stops - 1, starts)]
    margins -= OLD_PENALTY * ((reports.index[-1] - edges).days >= OLD_DAYS)
    # A fall of the last report alone is a fading step, and no rise is one.
    is_last_alone = starts == len(reports) - 1
    is_possible = np.where(shapes == "fading", is_fall, ~(is_last_alone & is_fall))
    best = np.where(is_possible, margins, -np.inf).argmax()
    rows = slice(starts[best], stops[best])
    factor = float(np.exp(steps.log_factors[best] * profiles[rows, best]).mean())
    days = reports["days"].iloc[rows].sum() * (1 if shapes[best] == "passing" else 2)
    weekly_factor = factor if is_stock(reports) else 1 + (factor - 1) * min(days / WEEK, 1)
    if margins[best] < 0 or 1 / LEAST_FACTOR < weekly_factor < LEAST_FACTOR:
        return None
    return Step(candidates[best][0], firsts[best], reports.index[stops[best] - 1], factor)


def _is_year_end(days: pd.DatetimeIndex) -> Array:
    return ((days.month == 12) & (days.day >= 22)) | (days.day_of_year == 1)


def _candidates(reports: pd.DataFrame) -> Iterator[tuple[Shape, int, int]]:
    """Yield each possible step's shape, the row of its first report, and the row after its last."""
    count, last = len(reports), reports.index[-1]
    begun, ended = ((last - days).days.to_numpy() for days in (first_days(reports), reports.index))
    for start in range(FEWEST_REPORTS_BEFORE, count):
        if begun[0] - begun[start] < FEWEST_DAYS_BEFORE:
            continue
        if ended[start] < RECENT_DAYS:
            yield "lasting", start, count
        if begun[start] < LONGEST_FADING_DAYS or start == count - 1:
            yield "fading", start, count
        for stop in range(start + 1, count):
            days, age = begun[start] - ended[stop - 1] + 1, ended[stop - 1]
            is_recent = age < (RECENT_DAYS if days >= SHORTEST_OLD_DAYS else OLD_DAYS)
            if days <= LONGEST_PASSING_DAYS and is_recent:
                yield "passing", start, stop


def _profiles(count: int, starts: Array, stops: Array, is_fading: Array) -> Array:
    """Return how much of each step's logarithm applies to each report, by [report, step].

    A fading step's share grows quadratically to 1.
    """
    rows = np.arange(count)[:, None]
    depths = np.where(is_fading, ((rows - starts + 1) / (stops - starts)) ** 2, 1)
    return depths * ((rows >= starts) & (rows < stops))
