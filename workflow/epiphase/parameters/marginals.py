"""Priors as functions of a standard normal `z`, onto the log or logit scale.

A parameter that may be negative stays on its own scale.

A named distribution is its quantile function at Φ(z). So every prior looks the same to the search
for the mode and to the sampler, and neither needs its density.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, Self

import numpy as np
from scipy.special import expit, logit, ndtr

from epiphase.base.arrays import Array
from epiphase.settings.priors import NORMAL_95, Distribution

# The quantile function is a spline through these. Beyond them, in the last 10⁻⁹ of each tail,
# rounding would decide it, and it goes on straight.
KNOTS = np.linspace(-6, 6, 385)
LARGEST_LOGIT, SMALLEST_LOG = 25, -200


@dataclass(frozen=True)
class Marginal:
    """The prior `mean + sd · z`. For a `named` distribution, that is the tangent at its median."""

    mean: float
    sd: float
    named: tuple[str, tuple[float, ...], bool, bool] | None = None

    @classmethod
    def between(cls, low: float, high: float) -> Self:
        """The normal prior with 95 % between two ends."""
        return cls((low + high) / 2, (high - low) / (2 * NORMAL_95))

    @classmethod
    def of(cls, prior: Distribution) -> Self:
        if prior.range:
            return cls.between(*link(np.array(prior.range), prior))
        if prior.value is not None:
            return cls(np.log(prior.value), 0)
        named = str(prior.family), prior.arguments, prior.is_share, prior.is_signed
        median, slope = _quantile_spline(*named)(0.0)
        return cls(float(median), float(slope), named)


class Marginals:
    """Several priors, which are evaluated at once. Arrays are by [unknown, ...]."""

    def __init__(self, marginals: Sequence[Marginal]) -> None:
        self.means = np.array([marginal.mean for marginal in marginals], float)
        self.sds = np.array([marginal.sd for marginal in marginals], float)
        self.splines = {
            index: _quantile_spline(*marginal.named)
            for index, marginal in enumerate(marginals)
            if marginal.named
        }
        self._medians = self.means.copy()

    def values(self, z: Array) -> Array:
        return self.values_and_slopes(z)[0]

    def values_and_slopes(self, z: Array) -> tuple[Array, Array]:
        means, slopes = (self.means, self.sds) if z.ndim == 1 else self._columns
        values = means + slopes * z
        if self.splines:
            slopes = slopes * np.ones_like(z)
        for index, spline in self.splines.items():
            values[index], slopes[index] = spline(z[index])
            values[index] += self.means[index] - self._medians[index]
        return values, slopes

    @property
    def _columns(self) -> tuple[Array, Array]:
        return self.means[:, None], self.sds[:, None]


def link(values: Array, prior: Distribution) -> Array:
    if prior.is_signed:
        return values
    return logit(values) if prior.is_share else np.log(values)


def inverse_link(levels: Array, prior: Distribution) -> Array:
    if prior.is_signed:
        return levels
    return expit(levels) if prior.is_share else np.exp(levels)


def central_range(prior: Distribution) -> tuple[float, float]:
    """The ends that hold 95 % of a prior."""
    if prior.value is not None:
        return prior.value, prior.value
    levels = Marginals([Marginal.of(prior)]).values(np.array([[-NORMAL_95, NORMAL_95]]))
    return prior.range or tuple(inverse_link(levels[0], prior))


@dataclass(frozen=True)
class _Spline:
    """Cubic pieces between the `knots` and beyond them, each in powers of z less its origin.

    The `coefficients` are by [power from 3 to 0, level or slope, piece]. SciPy's own class would
    take longer to call than the sampler's gradient can spare.
    """

    knots: Array
    origins: Array
    coefficients: Array

    def __call__(self, z: Array | float) -> Array:
        """The level at z, and its slope."""
        pieces = self.knots.searchsorted(z, "right")
        offsets = z - self.origins[pieces]
        cubic, square, linear, constant = self.coefficients.take(pieces, axis=-1)
        return ((cubic * offsets + square) * offsets + linear) * offsets + constant


@lru_cache(maxsize=256)
def _quantile_spline(
    family: str, arguments: tuple[float, ...], is_share: bool, is_signed: bool = False
) -> _Spline:
    # These modules take half a second to import, and most studies do without.
    from scipy.interpolate import CubicSpline

    distribution = _distribution(family, *arguments)
    if is_signed:
        knots, levels = KNOTS, distribution.ppf(ndtr(KNOTS))
    else:
        knots, levels = _positive_levels(distribution, is_share)
    spline = CubicSpline(knots, levels)
    first, last = spline(knots[[0, -1]], 1)
    pieces = np.column_stack([[0, 0, first, levels[0] - first], spline.c, [0, 0, last, levels[-1]]])
    slopes = np.roll(pieces * np.arange(3, -1, -1)[:, None], 1, axis=0)
    return _Spline(knots, np.append(knots[0] - 1, knots), np.stack([pieces, slopes], axis=1))


def _positive_levels(distribution: Any, is_share: bool) -> tuple[Array, Array]:
    """The knots and their levels, with the distribution cut off at 0, and at 1 for a share."""
    below, above = distribution.cdf(0), distribution.sf(1) if is_share else 0
    tail = (1 - below - above) * ndtr(-np.abs(KNOTS))
    with np.errstate(all="ignore"):
        values = np.where(KNOTS < 0, distribution.ppf(below + tail), distribution.isf(above + tail))
        levels = logit(values) if is_share else np.log(values)
    is_sound = (levels > SMALLEST_LOG) & (levels < (LARGEST_LOGIT if is_share else -SMALLEST_LOG))
    knots, levels = KNOTS[is_sound], levels[is_sound]
    if not is_sound[np.abs(KNOTS) <= 1].all() or levels[0] >= levels[-1]:
        raise ValueError("too much of this distribution lies at or beyond the parameter's limits.")
    return knots, levels


def _distribution(family: str, first: float, second: float = 0) -> Any:
    from scipy import stats

    match family:
        case "normal":
            return stats.norm(first, second)
        case "lognormal":
            return stats.lognorm(second, scale=np.exp(np.clip(first, -700, 700)))
        case "gamma":
            return stats.gamma(first, scale=1 / second)
        case "exponential":
            return stats.expon(scale=1 / first)
        case "beta":
            return stats.beta(first, second)
    return stats.uniform(first, second - first)
