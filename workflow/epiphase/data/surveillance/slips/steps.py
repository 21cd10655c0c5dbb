"""Measure abrupt steps in a series against a smooth trend.

The logarithm of the events per day is a trend whose slope follows a random walk, plus an effect of
the weekday, plus independent noise. A step adds a constant to some successive reports. All of this
is linear and normal, so each step has a Bayes factor in closed form. The sizes of the trend's bends
and of the noise are unknown, and are summed over on a grid. A stock holds the same people from day
to day, so its noise may also be a random walk.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import product

import numpy as np
import pandas as pd
from scipy.linalg import solve_triangular
from scipy.special import logsumexp, softmax

from epiphase.base.arrays import Array
from epiphase.data.surveillance.slips.backlogs import Comparison
from epiphase.data.surveillance.slips.daily_rates import EventsByDay
from epiphase.settings.priors import WEEK

# These are the grids of two standard deviations: that of the change of the weekly growth within a
# week, and that of a report's noise.
BENDS = np.geomspace(0.04, 1.28, 6)
NOISES = np.geomspace(0.01, 1.28, 8)
# These are prior standard deviations on the log scale. Those of the level and the growth are vague.
STEP_SD, WEEKDAY_SD, LEVEL_SD, GROWTH_SD = 1.0, 0.5, 10.0, 2.0
# A report that departs from its weekday by more standard deviations gets a variance of its own.
OUTLIER_DEVIATIONS = 3


@dataclass(frozen=True)
class Steps:
    """The log factor of each step that was tried, with its standard error and its evidence."""

    log_factors: Array
    standard_errors: Array
    log_bayes_factors: Array


def measure_steps(reports: pd.DataFrame, steps: Array, known: Iterable[pd.Timestamp] = ()) -> Steps:
    """Measure each step on its own. `steps` says by [report, step] how much of it applies.

    On each of the `known` days, the series is also allowed a lasting step of unknown size.
    """
    values, days = reports["value"].to_numpy().clip(0), np.maximum(reports["days"].to_numpy(), 1)
    logarithms = np.log((values + 0.5) / reports["share"].to_numpy() / days)
    logarithms -= logarithms.mean()
    weeks = ((reports.index - reports.index[0]).days.to_numpy() + (days[0] - days) / 2) / WEEK
    fixed, bending = trend_covariances(weeks)
    fixed += np.diag(1 / (values + 0.5) + reports["cv"].to_numpy() ** 2)
    for day in known:
        fixed += STEP_SD**2 * np.outer(reports.index >= day, reports.index >= day)
    if usual_spacing(reports) < WEEK:
        weekdays = reports.index.day_of_week.to_numpy()
        fixed += WEEKDAY_SD**2 * np.equal.outer(weekdays, weekdays)
        fixed += np.diag(_outlier_variances(reports))
    columns = np.asfortranarray(np.column_stack([logarithms, steps]))
    correlations = [np.eye(len(values))]
    if is_stock(reports):
        correlations.append(WEEK * np.minimum.outer(weeks, weeks))
    without, gains, means, variances = [], [], [], []
    for bend, noise, correlation in product(BENDS, NOISES, correlations):
        factor = np.linalg.cholesky(fixed + bend**2 * bending + noise**2 * correlation)
        whitened = solve_triangular(factor, columns, lower=True, check_finite=False)
        errors, regressors = whitened[:, 0], whitened[:, 1:]
        variance = 1 / ((regressors**2).sum(axis=0) + STEP_SD**-2)
        mean = variance * (errors @ regressors)
        without.append(-errors @ errors / 2 - np.log(factor.diagonal()).sum())
        gains.append((mean**2 / variance + np.log(variance / STEP_SD**2)) / 2)
        means.append(mean)
        variances.append(variance)
    with_step = np.array(without)[:, None] + gains
    weights = softmax(with_step, axis=0)
    log_factors = (weights * means).sum(axis=0)
    spread = (weights * (variances + (means - log_factors) ** 2)).sum(axis=0)
    return Steps(log_factors, np.sqrt(spread), logsumexp(with_step, axis=0) - logsumexp(without))


def trend_covariances(weeks: Array) -> tuple[Array, Array]:
    """Return the covariances of a trend's straight line, and of its bends if those have the size 1.

    Both are by [report, report]. The bends are the integral of a Wiener process that starts in week
    0, so their covariance at the weeks s ≤ t is s² (3t − s) / 6.
    """
    earlier, later = np.minimum.outer(weeks, weeks), np.maximum.outer(weeks, weeks)
    straight = LEVEL_SD**2 + GROWTH_SD**2 * np.outer(weeks, weeks)
    return straight, earlier**2 * (3 * later - earlier) / 6


def is_stock(reports: pd.DataFrame) -> bool:
    """Return whether the reports are those of a stock, which cover no days."""
    return not reports["days"].any()


def usual_spacing(reports: pd.DataFrame) -> float:
    """Return the median days that a report of events covers, or between a stock's reports."""
    days = reports.index.to_series().diff().dt.days if is_stock(reports) else reports["days"]
    return float(days.median())


def _outlier_variances(reports: pd.DataFrame) -> Array:
    """Return an extra variance for each report, which is 0 except on isolated outliers.

    Those would otherwise set the noise of all days, and hide a step.
    """
    comparison = Comparison.of(EventsByDay(reports))
    departures = np.nan_to_num(comparison.departures)
    is_outlier = np.abs(departures) > OUTLIER_DEVIATIONS * comparison.noise
    # Successive days that depart in the same direction may be a short step themselves.
    signs = np.pad(np.sign(departures) * is_outlier, 1)
    is_outlier &= (signs[1:-1] != signs[:-2]) & (signs[1:-1] != signs[2:])
    # The last few reports may be the beginning of a step.
    is_outlier[-(WEEK // 2) :] = False
    return np.where(is_outlier, departures**2, 0)
