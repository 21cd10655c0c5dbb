"""How noisy a series is, and how long its noise lasts.

Independent counts vary at least as Poisson counts do, and their noise is new each day. A rolling
sum shares most of its events with the day before, so it is smoother and its noise persists.
"""

import numpy as np
import pandas as pd

from epiphase.base.arrays import Array
from epiphase.settings.priors import WEEK

FEWEST_DIFFERENCES, FEWEST_DAYS, TREND_DAYS = 5, 21, 29
# Variances against Poisson's. A weekly sum has 0.08, a weekly mean 0.012, and a formula none.
SMOOTH, NOISELESS = 0.25, 0.004
ROUNDING_VARIANCE = 0.3
# How much further the noise moves in a week than in a day: 1 for daily counts, 2.5 for their sums.
PERSISTENT, FLEETING = 1.6, 1.3
# An event enters a weekly sum and leaves it a week later, which gives a correlation of −0.5.
ECHO, CLEAR_ECHO = -0.15, -0.3
# The median of a normal variable's square, against its variance.
_MEDIAN_SQUARE = 0.455


def roughness(values: Array) -> float:
    """The variance of the values about any smooth trend, over that of Poisson counts."""
    noise, level = _noise(values), np.convolve(values, np.ones(5) / 5, "valid")
    is_usable = np.isfinite(noise) & (level >= 2)
    if is_usable.sum() < FEWEST_DIFFERENCES:
        return np.nan
    return float(np.median(noise[is_usable] ** 2 / level[is_usable]) / _MEDIAN_SQUARE)


def is_smooth(values: Array) -> bool:
    """Whether values by day, with NaN in any gaps, look like sums or means of several days."""
    if np.isfinite(values).sum() < FEWEST_DAYS or not _has_noise(values):
        return False
    # A sharp turn of large, exact counts persists too, but has no echo.
    echo = CLEAR_ECHO if roughness(values) < 2 else ECHO
    return roughness(values) < SMOOTH or (
        _persistence(values) > PERSISTENT and _echo(values) < echo
    )


def is_jagged(values: Array) -> bool:
    """Whether they look like the counts of single days."""
    return roughness(values) > 2 * SMOOTH and _persistence(values) < FLEETING


def _noise(values: Array) -> Array:
    """Fourth differences, which no cubic trend enters, scaled to the variance of one value."""
    return np.diff(values, 4) / np.sqrt(70)


def _has_noise(values: Array) -> bool:
    """More than a formula has, when it is rounded."""
    if not roughness(values) > NOISELESS:
        return False
    rounding = ROUNDING_VARIANCE * (np.nan_to_num(values) % 1 == 0).all()
    return bool(np.nanmedian(_noise(values) ** 2) / _MEDIAN_SQUARE > rounding)


def _persistence(values: Array) -> float:
    """Of the square roots, about local parabolas: the filter of Savitzky and Golay."""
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
    """The rank correlation of second differences that lie a week, or two, apart."""
    bends = pd.Series(np.diff(np.sqrt(values.clip(0)), 2)).rank()
    return float(np.nanmin([0, bends.autocorr(WEEK), bends.autocorr(2 * WEEK) - ECHO]))
