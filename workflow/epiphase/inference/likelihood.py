"""The likelihood: how reported counts stray from the model. docs/estimate.md has the formulas.

Counts are compared after a variance-stabilising transform, which is a square root up to the series'
peak and a logarithm beyond, so zeros need no special case. The errors are then a process with two
parts, each with its own error scale: a smooth drift, and a rough part that is a wandering level for
a stock and independent noise for new events. Its innovations, the standardised errors of each count
given the earlier ones, follow Student's t, so a one-day correction costs little.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import pairwise

import numpy as np
from scipy.linalg.lapack import dpbtrf, dtbtrs

from epiphase.base.arrays import Array
from epiphase.settings.estimate import WEEK, Observed

Whitening = Callable[[Array], Array]

LONGEST_INVERTED = 300
DEGREES_OF_FREEDOM = 8
OFFSET = 3 / 8  # Anscombe's
# The transform turns logarithmic at the series' largest count, or here if that is smaller.
LEAST_KNEE = {"stock": 200.0, "events": 25.0}
# The prior of both error scales, smooth and rough, is log-normal.
LOG_SCALE_MEAN, LOG_SCALE_SD = np.log(0.1), 1.0


@dataclass(frozen=True)
class Counts:
    """A stock is read on `ends`; new events are those after `begins`, up to `ends`."""

    is_stock: bool
    begins: Array
    ends: Array
    values: Array

    def expected(self, curve: Array) -> Array:
        """The same readings from a model's stock or running total, by [day, ...]."""
        return curve[self.ends] if self.is_stock else curve[self.ends] - curve[self.begins]


def read_counts(daily: Array, observed: Observed) -> Counts:
    """Counts from a series by day, with NaN where there is none.

    New events are pooled into blocks that end on the last report, which removes the rhythm of the
    week. A block is lengthened while it is negative: a correction belongs to the days before it.
    """
    days = np.flatnonzero(np.isfinite(daily))
    if observed.kind == "stock":
        days = days[daily[days] >= 0]
        return Counts(True, days, days, daily[days])
    if observed.kind == "total":
        begins, ends, values = days[:-1], days[1:], np.diff(daily[days])
    else:
        length = WEEK if observed.kind == "weekly" else 1
        days = days[days >= length]
        begins, ends, values = days - length, days, daily[days]
    blocks: list[_Block] = []
    for begin, end, value in reversed(list(zip(begins, ends, values, strict=True))):
        later = blocks[-1] if blocks else None
        if later and later.begin == end and later.wants_more(observed.pool_days):
            later.begin, later.events = begin, later.events + value
        else:
            blocks.append(_Block(begin, end, value))
    kept = [block for block in reversed(blocks) if block.events >= 0]
    return Counts(
        is_stock=False,
        begins=np.array([block.begin for block in kept], int),
        ends=np.array([block.end for block in kept], int),
        values=np.array([block.events for block in kept], float),
    )


@dataclass
class _Block:
    begin: int
    end: int
    events: float

    def wants_more(self, pool_days: int) -> bool:
        return self.end - self.begin < pool_days or self.events < 0


@dataclass
class Transform:
    """The variance-stabilising transform. `knee` is where it turns from root to logarithm."""

    knee: float | Array

    def transform(self, counts: Array) -> Array:
        return 2 * np.arcsinh(np.sqrt((np.maximum(counts, 0) + OFFSET) / self.knee))

    def derivative(self, counts: Array) -> Array:
        shifted = np.maximum(counts, 0) + OFFSET
        return 1 / np.sqrt(shifted * (shifted + self.knee))

    def invert(self, values: Array) -> Array:
        return np.maximum(self.knee * np.sinh(np.maximum(values, 0) / 2) ** 2 - OFFSET, 0)


class ErrorModel(Transform):
    """One series' errors. Their correlation has a finite range, so the cost is linear in days."""

    def __init__(self, counts: Counts, correlation_range: float) -> None:
        self.counts, self.correlation_range = counts, correlation_range
        self.knee = max(counts.values.max(), LEAST_KNEE["stock" if counts.is_stock else "events"])
        self.reported = self.transform(counts.values)
        days = counts.ends
        # LAPACK's band storage: row k holds the covariance of each count with the k-th after it.
        in_range = np.searchsorted(days, days + correlation_range) - np.arange(len(days))
        width = in_range.max(initial=1)
        later = np.arange(width)[:, None] + np.arange(len(days))
        lags = np.where(later < len(days), days[later.clip(max=len(days) - 1)] - days, np.inf)
        self._smooth, self._rough = self.correlations(lags)
        self._least_variance = self.least_variance(counts.values)

    def least_variance(self, counts: Array) -> Array:
        """The variance that no model can remove: rounding for a stock, Poisson for events."""
        if self.counts.is_stock:
            return (self.derivative(counts) / 2) ** 2
        return 1 / (counts + self.knee)

    def correlations(self, lags: Array) -> tuple[Array, Array]:
        """Smooth (Wendland's function) and rough (Askey's, or none), at these lags in days."""
        near = 1 - np.minimum(np.abs(lags) / self.correlation_range, 1)
        smooth = near**4 * (5 - 4 * near)
        rough = near**2 if self.counts.is_stock else (lags == 0).astype(float)
        return smooth, rough

    def factor(self, log_scales: Array) -> Array:
        """The banded Cholesky factor of the covariance."""
        smooth, rough = np.exp(2 * log_scales)
        band = smooth * self._smooth + rough * self._rough
        band[0] += self._least_variance
        return dpbtrf(band, lower=1)[0]


def join(factors: list[Array]) -> Array:
    """The factor of independent series, one after the other."""
    joined = np.zeros((max(map(len, factors)), sum(f.shape[1] for f in factors)), order="F")
    start = 0
    for factor in factors:
        bands, length = factor.shape
        joined[:bands, start : start + length] = factor
        start += length
    return joined


def whiten(factor: Array, errors: Array, transpose: bool = False) -> Array:
    """From errors to innovations, which are independent."""
    return dtbtrs(factor, errors, uplo="L", trans="T" if transpose else "N")[0]


def repeated_whitening(factors: list[Array]) -> Whitening:
    """For many tables with one set of factors. Inverting short series once is then quicker."""
    if max(factor.shape[1] for factor in factors) > LONGEST_INVERTED:
        return partial(whiten, join(factors))
    inverses = [whiten(factor, np.eye(factor.shape[1], order="F")) for factor in factors]
    edges = np.cumsum([0, *map(len, inverses)])
    parts = [
        (inverse, slice(*span)) for inverse, span in zip(inverses, pairwise(edges), strict=True)
    ]

    def apply(table: Array) -> Array:
        whitened = np.empty_like(table)
        for inverse, rows in parts:
            np.matmul(inverse, table[rows], out=whitened[rows])
        return whitened

    return apply


def colour(factor: Array, innovations: Array) -> Array:
    """The inverse of `whiten`."""
    errors = np.zeros(len(innovations))
    for lag, diagonal in enumerate(factor):
        errors[lag:] += (diagonal * innovations)[: len(errors) - lag]
    return errors


def deviance(squares: Array) -> Array:
    """−2 log of Student's density, from squared innovations."""
    return (DEGREES_OF_FREEDOM + 1) * np.log1p(squares / DEGREES_OF_FREEDOM)


def scale_deviance(log_scales: Array, factor: Array, squares: Array) -> float:
    """−2 log of one series' likelihood times the prior of its scales."""
    prior = (((log_scales - LOG_SCALE_MEAN) / LOG_SCALE_SD) ** 2).sum()
    return float(deviance(squares).sum() + 2 * np.log(factor[0]).sum() + prior)
