"""What the trend knows at each week: the recent course, other series, and the time of year.

Each predictor is by [week, area] or [week, 1]. docs/reference/trend.md lists them.
"""

from collections.abc import Sequence

import numpy as np

from epiphase.analysis.forecasting.trend.past import LARGEST_GROWTH, Past
from epiphase.analysis.forecasting.trend.weeks import (
    earlier,
    mean_over_areas,
    recency,
    recent_mean,
)
from epiphase.base.arrays import Array
from epiphase.model.time_units import DAYS_A_YEAR
from epiphase.settings.priors import WEEK

WEEKS_A_YEAR = DAYS_A_YEAR / WEEK
# Differences of level are larger than growths. This factor lets one ridge suit both.
LEVEL_UNIT = 0.3
# An area is compared with its own recent past at these half-lives, in weeks, and so is a signal.
AREA_HALF_LIVES, SIGNAL_HALF_LIFE = (2, 8), 2
# The calendar needs so many weeks. With one year, it would take a single wave for a season.
FEWEST_CALENDAR_WEEKS = 104
# The same time of another year is a normal window with this standard deviation, in weeks.
CALENDAR_SD = 1.5
# A year counts half after CALENDAR_HALF_LIFE weeks, but keeps the weight OLD_WEIGHT besides.
CALENDAR_HALF_LIFE, OLD_WEIGHT = 208, 0.1
# A week that was filled from a signal counts so much.
BORROWED_WEIGHT = 0.3
# A mean of other years is shrunk toward 0 as if so many weeks had been 0.
SHRINKING_WEEKS = 0.5
LARGEST_DEPARTURE, LARGEST_ANOMALY = 1, 2


def recent_course(own: Past, populations: Array) -> list[Array]:
    """Return the predictors from a series' last weeks.

    There is no constant among them, so that a level course is forecast to stay level.
    """
    common, rate = own.common_growths, own.latest - np.log(populations)
    lead = own.levels - np.cumsum(common[0], axis=0)
    by_size = [
        *own.growths,
        own.smooth - own.latest,
        *(_limited(recent_mean(lead, half_life) - lead) for half_life in AREA_HALF_LIVES),
    ]
    return [
        *(size * each for size in (own.reliability, 1 - own.reliability) for each in by_size),
        *common[:2],
        (1 - own.reliability) * common[0],
        LEVEL_UNIT * (rate - mean_over_areas(rate)),
    ]


def leading_series(others: Sequence[Past]) -> list[Array]:
    """Return the last growths of other series, by which cases lead deaths."""
    return [other.reliability * growth for other in others for growth in other.growths]


def departures(own: Past, signal: Array) -> list[Array]:
    """Return how far a signal, on the series' scale, has lately moved away from the series."""
    gap = np.where(own.is_own, signal - own.levels, np.nan)
    departure = _limited(gap - recent_mean(gap, SIGNAL_HALF_LIFE))
    widening = _limited(gap - earlier(gap, 1))
    return [
        own.reliability * departure,
        (1 - own.reliability) * departure,
        mean_over_areas(departure, own.area_weights),
        widening,
        earlier(widening, 1),
    ]


def _limited(departures: Array) -> Array:
    """One area's wild value must not carry a forecast far beyond what the regression has seen."""
    return departures.clip(-LARGEST_DEPARTURE, LARGEST_DEPARTURE)


class Calendar:
    """Means over the same time of other years.

    A week's own year is left out of them, so that the regression sees how well the calendar
    foretells a year that it has not seen, and trusts it no further.
    """

    def __init__(self, past: Past) -> None:
        self._past, weeks = past, np.arange(len(past.levels))
        apart = np.abs(weeks[:, None] - weeks)
        out_of_phase = (apart + WEEKS_A_YEAR / 2) % WEEKS_A_YEAR - WEEKS_A_YEAR / 2
        nearness = np.exp(-((out_of_phase / CALENDAR_SD) ** 2) / 2) * (apart > WEEKS_A_YEAR / 2)
        weights = np.where(past.is_own.any(axis=1), 1, BORROWED_WEIGHT)
        weights *= OLD_WEIGHT + recency(len(weeks), CALENDAR_HALF_LIFE)[:, 0]
        self._kernel = nearness * weights
        has_growth = np.isfinite(earlier(past.change(1), 1)).any(axis=1, keepdims=True)
        self._usual_growth = self.mean(np.where(has_growth, sum(past.common_growths[:2]), np.nan))

    @staticmethod
    def suits(past: Past) -> bool:
        return np.isfinite(past.levels).any(axis=1).sum() >= FEWEST_CALENDAR_WEEKS

    def mean(self, values: Array, shrinking: float = SHRINKING_WEEKS) -> Array:
        total = self._kernel @ np.nan_to_num(values)
        return total / (self._kernel @ np.isfinite(values) + shrinking)

    def predictors(self, horizon: int) -> list[Array]:
        """Return the usual change in the next weeks, and the distance from the usual level then."""
        past, change = self._past, self._past.change(horizon)
        largest = LARGEST_GROWTH * horizon
        common = mean_over_areas(change.clip(-largest, largest), past.area_weights)
        local = _limited(change - common)
        ahead = np.where(np.isfinite(past.levels), earlier(past.levels, -horizon), np.nan)
        is_known = self._kernel @ np.isfinite(ahead) > BORROWED_WEIGHT
        anomaly = np.where(is_known, self.mean(ahead, 1e-9) - past.smooth, 0)
        anomaly = LEVEL_UNIT * anomaly.clip(-LARGEST_ANOMALY, LARGEST_ANOMALY)
        return [
            self.mean(common),
            self._usual_growth,
            self.mean(local, 2 * SHRINKING_WEEKS),
            anomaly,
            mean_over_areas(anomaly, past.area_weights),
        ]
