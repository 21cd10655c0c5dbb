"""Whether the last counts of a series fall as they would if they were still coming in."""

import numpy as np
import pandas as pd

from epiphase.settings.priors import WEEK
from epiphase.settings.series import Series

# The last one to three counts are judged by the trend of those before them.
JUDGED, TREND, HISTORY = 3, 7, 60
ABRUPT, CHANCE_SDS = 0.75, 3
# A rise that has lasted for less than half of so many days is not expected to go on.
LONG_TREND = 21


def find_abrupt_end(reports: pd.DataFrame, series: Series) -> tuple[int, float] | None:
    """How many of the last reports fall abruptly, and the share of their trend that they reach."""
    is_incomplete = (reports["share"] < reports["level"]).any()
    is_told = series.delay or series.incomplete_days is not None or is_incomplete
    if is_told or len(reports) < 4 or not (series.counts_new_events or series.kind == "total"):
        return None
    is_daily = reports["days"].median() == 1
    counts = reports["value"].clip(lower=0) / reports["level"]
    if is_daily:
        # Each day is compared with the same day of the week before.
        counts, lag = counts.where(reports["days"] == 1).asfreq("D"), WEEK
    else:
        counts, lag = counts * reports["days"].median() / reports["days"], 1
    for number in range(JUDGED if is_daily else 1, 0, -1):
        if (share := _shortfall(counts, lag, number)) is not None:
            return number, share
    return None


def _shortfall(counts: pd.Series, lag: int, number: int) -> float | None:
    """The share of its trend that the sum of the last few counts reaches, if that is abrupt."""
    sums = counts.rolling(number).sum() + 0.5
    growth = np.log(sums / sums.shift(lag))
    if lag == 1:
        # A wave that was rising may have peaked.
        trend = growth.shift(1).rolling(2, min_periods=1).mean().clip(upper=0)
    else:
        recent, long = (
            growth.shift(JUDGED + 2).rolling(days, min_periods=3).median()
            for days in (TREND, LONG_TREND)
        )
        trend = np.minimum(recent, long.clip(lower=0))
    departures = growth - trend
    due = sums.shift(lag) * np.exp(trend)
    poisson = np.sqrt(2 / due)
    earlier = (departures / poisson).iloc[-HISTORY:-number].dropna().abs()
    # The median of a normal variable's size is 0.674 standard deviations.
    dispersion = max(earlier.median() / 0.674, 1) if len(earlier) > 2 else 1
    last = departures.iloc[-1]
    is_abrupt = last < min(np.log(ABRUPT), -CHANCE_SDS * dispersion * poisson.iloc[-1])
    # Logarithms exaggerate the fall of a small count, and square roots do not.
    is_clear = np.sqrt(2 * due.iloc[-1]) - np.sqrt(2 * sums.iloc[-1]) > CHANCE_SDS
    return float(np.exp(last)) if is_abrupt and is_clear else None
