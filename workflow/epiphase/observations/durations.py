"""The gamma and the lognormal distribution of a duration L, by its mean and standard deviation.

All that a lag or a stay needs follows from the excess, E(x) = E[max(L − x, 0)]. An event at a
random time of day 0 is still under way at the end of day k with the chance E(k) − E(k + 1). These
chances add up to the mean, which rounding to whole days would not keep.
"""

from collections.abc import Callable

import numpy as np
from scipy.special import digamma, gammaincc, gammaln, ndtr

from epiphase.base.arrays import Array
from epiphase.settings.lags import Family

# By Gauss and Legendre. So many nodes give the derivative by a gamma's shape to about 1e-10.
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(40)


def excess(family: Family, days: Array, mean: Array, sd: Array, *, with_slopes: bool) -> Array:
    """The excess by [quantity, day, draw], for `days` from 0 on and a mean and an sd by [draw].

    The first quantity is the excess. `with_slopes`, its derivatives by the mean and the sd follow.
    """
    later, means, sds = np.broadcast_arrays(days[1:, None], mean, sd)
    values = np.zeros((3 if with_slopes else 1, len(days), len(mean)))
    values[0, 0], values[1:2, 0] = mean, 1
    with np.errstate(all="ignore"):
        _FAMILIES[family](later, means, sds, values[:, 1:])
    values[..., ~((mean > 0) & (sd > 0) & np.isfinite(mean + sd))] = np.nan
    return values


def _gamma(days: Array, mean: Array, sd: Array, into: Array) -> None:
    shape, scale = (mean / sd) ** 2, sd**2 / mean
    # Less than 1e-14 of the mean lies beyond this, which is lost in the rounding of the rest.
    highest = shape + 8 * np.sqrt(shape) + 36
    is_needed = days < highest * scale
    days, mean, sd, shape, scale, highest = (
        each[is_needed] for each in (days, mean, sd, shape, scale, highest)
    )
    scaled = days / scale
    tail = gammaincc(shape, scaled)
    beyond = mean * (tail + np.exp(shape * np.log(scaled) - scaled - gammaln(shape + 1)))
    into[0, is_needed] = value = beyond - days * tail
    if len(into) == 1:
        return
    # The derivative by the shape has no closed form. It is the mean of max(L − x, 0) times the
    # score, and the integrand is smooth in the logarithm of L.
    lowest = np.log(shape) - 8 / np.sqrt(shape) - 25 / shape
    low, high = np.maximum(np.log(scaled), lowest), np.log(highest)
    logs = ((high + low) / 2)[:, None] + ((high - low) / 2)[:, None] * _NODES
    points = np.exp(logs)
    masses = np.exp(shape[:, None] * logs - points - gammaln(shape)[:, None])
    # The score's mean is 0, so the excess may be subtracted, which spares a large cancellation.
    offset = np.where(low > lowest, 0, value / scale)
    scores = (points - (scaled + offset)[:, None]) * (logs - digamma(shape)[:, None])
    by_log_shape = mean * (high - low) / 2 * np.einsum("ij,ij,j->i", masses, scores, _WEIGHTS)
    # The derivative by the logarithm of the scale is `beyond`.
    into[1, is_needed] = (2 * by_log_shape - beyond) / mean
    into[2, is_needed] = 2 * (beyond - by_log_shape) / sd


def _lognormal(days: Array, mean: Array, sd: Array, into: Array) -> None:
    squared_cv = (sd / mean) ** 2
    sdlog = np.sqrt(np.log1p(squared_cv))
    upper = np.log(mean / days) / sdlog + sdlog / 2
    beyond = ndtr(upper)
    into[0] = mean * beyond - days * ndtr(upper - sdlog)
    if len(into) == 1:
        return
    by_sdlog = mean * np.exp(-(upper**2) / 2) / np.sqrt(2 * np.pi)
    by_log_cv = by_sdlog * squared_cv / (1 + squared_cv) / sdlog
    into[1], into[2] = beyond - by_log_cv / mean, by_log_cv / sd


_FAMILIES: dict[Family, Callable[[Array, Array, Array, Array], None]] = {
    "gamma": _gamma,
    "lognormal": _lognormal,
}
