"""The default likelihood, whose errors last for weeks.

Counts are compared after a variance-stabilising transform, which is a square root up to the series'
peak and a logarithm beyond, so zeros need no special case. The errors are then a process with two
parts, each with its own error scale: a smooth drift, and a rough part that is a wandering level for
a stock and independent noise for new events. Its innovations, the standardised errors of each count
given the earlier ones, follow Student's t, so a one-day correction costs little.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
from scipy.linalg.lapack import dpbtrf, dtbtrs

from epiphase.base.arrays import Array
from epiphase.observations.likelihoods.banded import DEGREES_OF_FREEDOM, OFFSET, BandedLanes
from epiphase.observations.likelihoods.counts import Counts
from epiphase.observations.likelihoods.interface import LaneArrays, Residuals
from epiphase.settings.priors import Scale

LONGEST_INVERTED = 300
# By default the transform turns logarithmic at the largest count, or here if that is smaller.
LEAST_KNEE = {"stock": 200.0, "events": 25.0}
ERROR_SCALE = Scale(range=(0.1 * np.exp(-1.959964), 0.1 * np.exp(1.959964)))


class CorrelatedErrors:
    """One series' errors. Their correlation has a finite range, so the cost is linear in days."""

    def __init__(self, counts: Counts, correlation_range: float, knee: float | None = None) -> None:
        self.counts, self.correlation_range, self._given_knee = counts, correlation_range, knee
        self.scale_priors = {"smooth_scale": ERROR_SCALE, "rough_scale": ERROR_SCALE}
        self.loose_scales = np.log([0.2, 0.6])
        least_knee = LEAST_KNEE["stock" if counts.is_stock else "events"]
        self.knee = knee or max(counts.values.max(), least_knee)
        self.reported = self.transform(counts.values)
        days = counts.ends
        # LAPACK's band storage: row k holds the covariance of each count with the k-th after it.
        in_range = np.searchsorted(days, days + correlation_range) - np.arange(len(days))
        width = in_range.max(initial=1)
        later = np.arange(width)[:, None] + np.arange(len(days))
        lags = np.where(later < len(days), days[later.clip(max=len(days) - 1)] - days, np.inf)
        self._smooth, self._rough = self.correlations(lags)
        self._least_variance = self.known_variance(counts)

    def transform(self, counts: Array) -> Array:
        return 2 * np.arcsinh(np.sqrt((np.maximum(counts, 0) + OFFSET) / self.knee))

    def derivative(self, counts: Array) -> Array:
        shifted = np.maximum(counts, 0) + OFFSET
        return 1 / np.sqrt(shifted * (shifted + self.knee))

    def invert(self, values: Array) -> Array:
        return np.maximum(self.knee * np.sinh(np.maximum(values, 0) / 2) ** 2 - OFFSET, 0)

    def least_variance(self, counts: Array) -> Array:
        """The variance that no model can remove: rounding for a stock, Poisson for events."""
        if self.counts.is_stock:
            return (self.derivative(counts) / 2) ** 2
        return 1 / (counts + self.knee)

    def known_variance(self, counts: Counts) -> Array:
        """The least variance, and that of an incomplete count's reported share."""
        doubt = counts.share_cvs * counts.values * self.derivative(counts.values)
        return self.least_variance(counts.values) + doubt**2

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

    def misfits(self, expected: Array, derivatives: Array) -> Array:
        """Model less report in column 0, and its derivatives in the others."""
        table = np.empty((len(expected), derivatives.shape[1] + 1))
        table[:, 0] = self.transform(expected) - self.reported[: len(expected)]
        np.multiply(self.derivative(expected)[:, None], derivatives, out=table[:, 1:])
        return table

    def residuals(self, log_scales: Array) -> Residuals:
        return partial(self._residuals, _repeated_whitening(self.factor(log_scales)))

    def deviance(self, log_scales: Array, expected: Array, spread: Array) -> float:
        factor = self.factor(log_scales)
        squares = (whiten(factor, self.misfits(expected, spread)) ** 2).sum(axis=1)
        return float(_deviance(squares).sum() + 2 * np.log(factor[0]).sum())

    def lanes(self, arrays: LaneArrays) -> BandedLanes:
        correlations = self._smooth, self._rough
        return BandedLanes(correlations, self._least_variance, self.reported, self.knee, arrays)

    def errors(self, log_scales: Array, expected: Array) -> tuple[Array, Array]:
        misfit = self.transform(expected) - self.reported
        return misfit, whiten(self.factor(log_scales), misfit)

    def extra_variances(self, log_scales: Array, expected: Array) -> Array:
        """The rough part of the errors of events. No part of a stock's errors is independent."""
        if self.counts.is_stock:
            return np.zeros(len(expected))
        return np.exp(2 * log_scales[1]) / self.derivative(expected) ** 2

    def simulate(self, log_scales: Array, expected: Array, random: np.random.Generator) -> Array:
        exact = replace(self.counts, values=expected)
        ideal = CorrelatedErrors(exact, self.correlation_range, self._given_knee)
        innovations = random.standard_t(DEGREES_OF_FREEDOM, len(expected))
        return ideal.invert(ideal.reported + colour(ideal.factor(log_scales), innovations)).round()

    def predict(self, log_scales: Array, expected: Array, random: np.random.Generator) -> Array:
        smooth, rough = np.exp(2 * log_scales.T)[..., None]
        # A sum of counts is transformed by its mean, and averages the rough part of their errors.
        parts = self.counts.in_a_week
        single = expected / parts
        spread = np.sqrt(smooth + (rough + self.least_variance(single)) / parts)
        noise = spread * random.standard_t(DEGREES_OF_FREEDOM, (len(expected), 1))
        return parts * self.invert(self.transform(single) + noise)

    def _residuals(
        self, whitening: Callable[[Array], Array], expected: Array, derivatives: Array
    ) -> tuple[Array, Array]:
        table = whitening(self.misfits(expected, derivatives))
        # The shift keeps an exact fit from dividing zero by zero.
        innovations = table[:, 0] + 1e-100
        squares = innovations**2
        terms = np.copysign(np.sqrt(_deviance(squares)), innovations)
        influence = (DEGREES_OF_FREEDOM + 1) * innovations / (DEGREES_OF_FREEDOM + squares)
        return terms, (influence / terms)[:, None] * table[:, 1:]


def whiten(factor: Array, errors: Array) -> Array:
    """From the errors of the first few counts to their innovations, which are independent."""
    return dtbtrs(factor[:, : len(errors)], errors, uplo="L")[0]


def colour(factor: Array, innovations: Array) -> Array:
    """The inverse of `whiten`."""
    errors = np.zeros(len(innovations))
    for lag, diagonal in enumerate(factor):
        errors[lag:] += (diagonal * innovations)[: len(errors) - lag]
    return errors


def _repeated_whitening(factor: Array) -> Callable[[Array], Array]:
    """For many tables with one factor. Inverting that of a short series once is then quicker."""
    if factor.shape[1] > LONGEST_INVERTED:
        return partial(whiten, factor)
    inverse = whiten(factor, np.eye(factor.shape[1], order="F"))
    return lambda table: inverse[: len(table), : len(table)] @ table


def _deviance(squares: Array) -> Array:
    """−2 log of Student's density, from squared innovations."""
    return (DEGREES_OF_FREEDOM + 1) * np.log1p(squares / DEGREES_OF_FREEDOM)
