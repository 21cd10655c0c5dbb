"""Measure how noisy a series is, and how long its noise lasts.

Independent counts vary at least as Poisson counts do, and their noise is new each day. A rolling
sum shares most of its events with the day before, so it is smoother and its noise persists.
"""

import numpy as np
import pandas as pd

from epiphase.base.arrays import Array
from epiphase.settings.priors import WEEK

FEWEST_DIFFERENCES, FEWEST_DAYS, TREND_DAYS = 5, 21, 29
# These are limits of `roughness`, which is 0.08 for a weekly sum, 0.012 for a weekly mean, and 0
# for a formula.
SMOOTH, NOISELESS = 0.25, 0.004
ROUNDING_VARIANCE = 0.3
# These are limits of `_persistence`, which is 1 for daily counts and 2.5 for their weekly sums.
PERSISTENT, FLEETING = 1.6, 1.3
# An event enters a weekly sum and leaves it a week later, which gives a correlation of −0.5.
ECHO, CLEAR_ECHO = -0.15, -0.3
# This is the median of the square of a standard normal variable.
_MEDIAN_SQUARE = 0.455


def roughness(values: Array) -> float:
    """Return the values' variance about a smooth trend, divided by that of Poisson counts."""
    noise, level = _noise(values), np.convolve(values, np.ones(5) / 5, "valid")
    is_usable = np.isfinite(noise) & (level >= 2)
    if is_usable.sum() < FEWEST_DIFFERENCES:
        return np.nan
    return float(np.median(noise[is_usable] ** 2 / level[is_usable]) / _MEDIAN_SQUARE)


def is_smooth(values: Array) -> bool:
    """Return whether daily values, with NaN in any gaps, look like rolling sums or means."""
    if np.isfinite(values).sum() < FEWEST_DAYS or not _has_noise(values):
        return False
    # A sharp turn of large, exact counts persists too, but has no echo.
    echo = CLEAR_ECHO if roughness(values) < 2 else ECHO
    return roughness(values) < SMOOTH or (
        _persistence(values) > PERSISTENT and _echo(values) < echo
    )


def is_jagged(values: Array) -> bool:
    """Return whether daily values look like the counts of single days."""
    return roughness(values) > 2 * SMOOTH and _persistence(values) < FLEETING


def _noise(values: Array) -> Array:
    """Return the fourth differences, which remove a cubic trend, scaled to one value's variance."""
    return np.diff(values, 4) / np.sqrt(70)


def _has_noise(values: Array) -> bool:
    """Return whether the values have more noise than the rounded curve of a formula would."""
    if not roughness(values) > NOISELESS:
        return False
    rounding = ROUNDING_VARIANCE * (np.nan_to_num(values) % 1 == 0).all()
    return bool(np.nanmedian(_noise(values) ** 2) / _MEDIAN_SQUARE > rounding)


def _persistence(values: Array) -> float:
    """Return how much further the noise moves in a week than in a day.

    The noise is that of the values' square roots about local parabolas, which is the filter of
    Savitzky and Golay.
    """
    roots = np.sqrt(np.trim_zeros(values[np.isfinite(values)]).clip(0))
    if len(roots) < TREND_DAYS:
        return np.nan
    powers, half = np.vander(np.linspace(-1, 1, TREND_DAYS), 3), TREND_DAYS // 2
    fit = powers @ np.linalg.pinv(powers)
    ends = fit[:half] @ roots[:TREND_DAYS], fit[-half:] @ roots[-TREND_DAYS:]
    noise = roots - np.concatenate([ends[0], np.convolve(roots, fit[half], "valid"), ends[1]])
    day, *week = (
        np.quantile(np.abs(noise[lag:] - noise[:-lag]), np.linspace(0.4, 0.8, 5)).mean()
        for lag in (1, WEEK - 1, WEEK, WEEK + 1)
    )
    return float(np.mean(week) / day) if day else np.nan


def _echo(values: Array) -> float:
    """Return the rank correlation of second differences a week or two apart, if it is negative.

    The lower of the two is taken, after that of two weeks has been raised by −ECHO.
    """
    bends = pd.Series(np.diff(np.sqrt(values.clip(0)), 2)).rank()
    return float(np.nanmin([0, bends.autocorr(WEEK), bends.autocorr(2 * WEEK) - ECHO]))
