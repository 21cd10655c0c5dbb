"""The default likelihood, whose errors last for weeks.

Counts are compared after a variance-stabilising transform, which is a square root up to the series'
peak and a logarithm beyond, so zeros need no special case. The errors are then a process with two
parts, each with its own error scale: a smooth drift, and a rough part that is a wandering level for
a stock and independent noise for new events. Its innovations, the standardised errors of each count
given the earlier ones, follow Student's t, so a one-day correction costs little.
"""

from dataclasses import replace
from typing import Self

import numpy as np
from scipy.linalg.lapack import dpbtrf
from scipy.special import betaln, expit, log_expit

from epiphase.base.arrays import Array
from epiphase.observations.likelihoods.banded import DEGREES_OF_FREEDOM, OFFSET, BandedGradient
from epiphase.observations.likelihoods.count_by_count import CountByCount
from epiphase.observations.likelihoods.counts import Counts
from epiphase.observations.likelihoods.expansion import ExpandedGradient
from epiphase.observations.likelihoods.interface import (
    ChainArrays,
    ChainGradient,
    Distribution,
    InexactCounts,
    Residuals,
)
from epiphase.observations.likelihoods.whitening import StudentResiduals, colour, whiten
from epiphase.settings.estimate import Observed
from epiphase.settings.priors import WEEK, Scale

# The logistic distribution of this scale is within 0.002 of Student's with 8 degrees of freedom.
LOGISTIC_SCALE = 0.64
# By default the transform turns logarithmic at the largest count, or here if that is smaller.
LEAST_LOG_THRESHOLD = {"stock": 200.0, "events": 25.0}
ERROR_SCALE = Scale(range=(0.1 * np.exp(-1.959964), 0.1 * np.exp(1.959964)))


class CorrelatedErrors(Distribution):
    """One series' errors. Their correlation has a finite range, so the cost is linear in days."""

    title = "correlated"
    is_independent = False

    def __init__(
        self, counts: Counts, correlation_range: float, log_threshold: float | None = None
    ) -> None:
        self.counts, self.correlation_range, self._given_log_threshold = (
            counts,
            correlation_range,
            log_threshold,
        )
        self.scale_priors = {"smooth_scale": ERROR_SCALE, "rough_scale": ERROR_SCALE}
        self.loose_scales = np.log([0.2, 0.6])
        least_log_threshold = LEAST_LOG_THRESHOLD["stock" if counts.is_stock else "events"]
        self.log_threshold = log_threshold or max(counts.values.max(), least_log_threshold)
        self.lay_out(counts)

    def lay_out(self, counts: Counts) -> None:
        """Take these counts, and keep the transform."""
        self.counts, days = counts, counts.ends
        self.reported = self.transform(counts.values)
        # LAPACK's band storage: row k holds the covariance of each count with the k-th after it.
        in_range = np.searchsorted(days, days + self.correlation_range) - np.arange(len(days))
        width = in_range.max(initial=1)
        later = np.arange(width)[:, None] + np.arange(len(days))
        lags = np.where(later < len(days), days[later.clip(max=len(days) - 1)] - days, np.inf)
        self._smooth, self._rough = self.correlations(lags)
        self._least_variance = self.known_variance(counts)

    @classmethod
    def of(cls, counts: Counts, observed: Observed, correlation_range: float) -> Self:
        errors = cls(counts, correlation_range, observed.log_above)
        return errors.with_priors(cls.listed_priors(observed))

    @classmethod
    def suits(cls, observed: Observed) -> bool:
        return True

    @classmethod
    def listed_priors(cls, observed: Observed) -> dict[str, Scale]:
        return observed.scales

    @property
    def wanders(self) -> bool:
        """Whether the rough part of the errors is a wandering level, or else independent."""
        return self.counts.is_stock

    def for_counts(self, counts: Counts) -> Self:
        other = type(self)(counts, self.correlation_range, self._given_log_threshold)
        return other.with_priors(self.scale_priors)

    def inexact(self, rows: Array) -> InexactCounts:
        return _TransformedIntervals(self, self.counts.subset(rows))

    def transform(self, counts: Array) -> Array:
        return 2 * np.arcsinh(np.sqrt((np.maximum(counts, 0) + OFFSET) / self.log_threshold))

    def derivative(self, counts: Array) -> Array:
        shifted = np.maximum(counts, 0) + OFFSET
        return 1 / np.sqrt(shifted * (shifted + self.log_threshold))

    def invert(self, values: Array) -> Array:
        return np.maximum(self.log_threshold * np.sinh(np.maximum(values, 0) / 2) ** 2 - OFFSET, 0)

    def least_variance(self, counts: Array) -> Array:
        """The variance that no model can remove: rounding for a stock, Poisson for events."""
        if self.counts.is_stock:
            return (self.derivative(counts) / 2) ** 2
        return 1 / (counts + self.log_threshold)

    def known_variance(self, counts: Counts) -> Array:
        """The least variance, and that of an incomplete count's reported share."""
        return self.least_variance(counts.values) + self.share_variance(counts)

    def share_variance(self, counts: Counts) -> Array:
        return (counts.share_cvs * counts.values * self.derivative(counts.values)) ** 2

    def weekly_variance(self, single: Array, ends: Array) -> Array:
        """The least variance of the weeks up to `ends`, each of whose counts should be `single`."""
        return self.least_variance(single.clip(0)) / self.counts.in_a_week

    def as_reported(self, values: Array, ends: Array) -> Array:
        """What is reported of values that were drawn by [draw, day] for the days `ends`."""
        return values

    def half_steps(self, counts: Counts) -> Array | float:
        """How far beyond its interval a count may have been, before it was rounded."""
        return counts.unit.step / 2

    def correlations(self, lags: Array) -> tuple[Array, Array]:
        """The smooth (Wendland's) and rough (Askey's, or none) correlations at lags in days."""
        near = 1 - np.minimum(np.abs(lags) / self.correlation_range, 1)
        smooth = near**4 * (5 - 4 * near)
        rough = near**2 if self.wanders else (lags == 0).astype(float)
        return smooth, rough

    def factor(self, log_scales: Array) -> Array:
        """The banded Cholesky factor of the covariance."""
        smooth, rough = np.exp(2 * log_scales)
        band = smooth * self._smooth + rough * self._rough
        band[0] += self._least_variance
        return dpbtrf(band, lower=1)[0]

    def misfits(self, expected: Array, derivatives: Array) -> Array:
        """A table with the errors in column 0, and their derivatives in the others."""
        table = np.empty((len(expected), derivatives.shape[1] + 1))
        table[:, 0] = self.transform(expected) - self.reported[: len(expected)]
        np.multiply(self.derivative(expected)[:, None], derivatives, out=table[:, 1:])
        return table

    def log_densities(self, log_scales: Array, expected: Array) -> Array:
        """Student's density of each innovation, times its derivative by the count: h′(y) / Lᵢᵢ."""
        densities = np.empty(expected.shape)
        for draw, misfits in enumerate(self.transform(expected) - self.reported):
            factor = self.factor(log_scales[draw])
            densities[draw] = -_deviance(whiten(factor, misfits) ** 2) / 2 - np.log(factor[0])
        return densities + self.log_constants()

    def log_constants(self) -> Array:
        """The part of each count's log density that depends on neither the model nor the scales."""
        constant = -betaln(DEGREES_OF_FREEDOM / 2, 1 / 2) - np.log(DEGREES_OF_FREEDOM) / 2
        return constant + np.log(self.derivative(self.counts.values))

    def count_by_count(self) -> CountByCount:
        return _Innovations(self, len(self._smooth) - 1)

    def residuals(self, log_scales: Array) -> Residuals:
        return StudentResiduals(self.factor(log_scales), self.reported, self.log_threshold)

    def deviance(self, log_scales: Array, expected: Array, spread: Array) -> float:
        factor = self.factor(log_scales)
        squares = (whiten(factor, self.misfits(expected, spread)) ** 2).sum(axis=1)
        return float(_deviance(squares).sum() + 2 * np.log(factor[0]).sum())

    def for_chains(self, arrays: ChainArrays) -> ChainGradient:
        return self.banded(arrays, self.log_threshold)

    def banded(self, arrays: ChainArrays, log_threshold: float | None) -> ChainGradient:
        correlations = self._smooth, self._rough
        exact = BandedGradient(
            correlations, self._least_variance, self.reported, log_threshold, arrays
        )
        return ExpandedGradient(exact, self.factor)

    def errors(self, log_scales: Array, expected: Array) -> tuple[Array, Array]:
        misfit = self.transform(expected) - self.reported
        return misfit, whiten(self.factor(log_scales), misfit)

    def extra_variances(self, log_scales: Array, expected: Array) -> Array:
        """The rough part of the errors of events. No part of a stock's errors is independent."""
        if self.wanders:
            return np.zeros(len(expected))
        return np.exp(2 * log_scales[1]) / self.derivative(expected) ** 2

    def simulate(self, log_scales: Array, expected: Array, random: np.random.Generator) -> Array:
        ideal = self.for_counts(replace(self.counts, values=expected))
        innovations = random.standard_t(DEGREES_OF_FREEDOM, len(expected))
        values = ideal.invert(ideal.reported + colour(ideal.factor(log_scales), innovations))
        return self.counts.unit.rounded(values)

    def predict(self, log_scales: Array, expected: Array, random: np.random.Generator) -> Array:
        later = np.full(expected.shape[1], self.counts.ends[-1] + 1)
        return self.predict_on(log_scales, expected, later, random)

    def predict_on(
        self, log_scales: Array, expected: Array, ends: Array, random: np.random.Generator
    ) -> Array:
        smooth, rough = np.exp(2 * log_scales.T)[..., None]
        # A sum of counts is transformed by its mean, and averages the rough part of their errors.
        parts, summed = self.counts.in_a_week, self.counts.summed_in_a_week
        single = expected / summed
        spread = np.sqrt(smooth + rough / parts + self.weekly_variance(single, ends))
        noise = spread * random.standard_t(DEGREES_OF_FREEDOM, (len(expected), 1))
        return self.as_reported(summed * self.invert(self.transform(single) + noise), ends)

    def forecast(
        self,
        log_scales: Array,
        fitted: Array,
        ends: Array,
        ahead: Array,
        random: np.random.Generator,
    ) -> Array:
        """What will persist of the present error is carried forward, and new errors last too."""
        # A week of shorter counts is taken as so many times their mean, in the middle of the week.
        parts, summed = self.counts.in_a_week, self.counts.summed_in_a_week
        single, days = ahead / summed, ends - WEEK * (1 - 1 / parts) / 2
        correlations = self.correlations(self.counts.ends[:, None] - days)
        misfits = self.transform(fitted) - self.reported
        centres, own = self.transform(single), self.weekly_variance(single, ends)
        between, lasting = self.correlations(days[:, None] - days), random.normal(size=ahead.shape)
        distinct, groups = np.unique(log_scales, axis=0, return_inverse=True)
        for group, scales in enumerate(distinct):
            rows, factor, (smooth, rough) = groups == group, self.factor(scales), np.exp(2 * scales)
            links = whiten(factor, smooth * correlations[0] + rough * correlations[1])
            centres[rows] -= whiten(factor, misfits[rows].T).T @ links
            covariance = smooth * between[0] + rough * between[1] / parts
            np.fill_diagonal(covariance, smooth + rough / parts)
            variances, directions = np.linalg.eigh(covariance - links.T @ links)
            lasting[rows] = lasting[rows] @ (directions * np.sqrt(variances.clip(0)) @ directions.T)
        # One divisor for each draw makes its errors a multivariate Student's t.
        divisors = random.chisquare(DEGREES_OF_FREEDOM, (len(ahead), 1)) / DEGREES_OF_FREEDOM
        noise = (lasting + np.sqrt(own) * random.normal(size=ahead.shape)) / np.sqrt(divisors)
        return self.as_reported(summed * self.invert(centres + noise), ends)


class _Innovations(CountByCount):
    """Forward substitution in the Cholesky factor. A particle keeps its latest innovations."""

    def __init__(self, errors: CorrelatedErrors, memory: int) -> None:
        self._errors, self.memory, self._constants = errors, memory, errors.log_constants()

    def begin(self, log_scales: Array) -> None:
        self._factors = np.array([self._errors.factor(scales) for scales in log_scales])

    def log_density(self, row: int, expected: Array, kept: Array) -> Array:
        errors, lags = self._errors, np.arange(1, min(row, self.memory) + 1)
        foretold = np.einsum("ck,kcp->cp", self._factors[:, lags, row - lags], kept[: len(lags)])
        sds = self._factors[:, 0, row, None]
        innovations = (errors.transform(expected) - errors.reported[row] - foretold) / sds
        kept[1:] = kept[:-1]
        kept[:1] = innovations
        return self._constants[row] - np.log(sds) - _deviance(innovations**2) / 2


class _TransformedIntervals(InexactCounts):
    """Each interval on the errors' scale, with the variance that one error has by itself."""

    def __init__(self, errors: CorrelatedErrors, counts: Counts) -> None:
        self.errors, (lower, upper) = errors, counts.bounds
        half = errors.half_steps(counts)
        self.lower = np.where(lower > 0, errors.transform(lower - half), -np.inf)[:, None]
        self.upper = errors.transform(upper + half)[:, None]
        self.least_variance = errors.known_variance(counts)[:, None]

    def __call__(self, expected: Array, log_scales: Array) -> tuple[Array, Array, Array]:
        variances = np.exp(2 * log_scales)
        variance = variances.sum(axis=0) + self.least_variance
        width, centre = LOGISTIC_SCALE * np.sqrt(variance), self.errors.transform(expected)
        # The lower bound is far enough for a probability of 0, but finite.
        below, above = (
            np.maximum((self.lower - centre) / width, -1e6),
            (self.upper - centre) / width,
        )
        energies = -log_expit(above) - log_expit(-below) - np.log(-np.expm1(below - above))
        odds = np.exp(below - above) / -np.expm1(below - above)
        by_above, by_below = -expit(-above) - odds, expit(below) + odds
        by_expected = -(by_above + by_below) / width * self.errors.derivative(expected)
        by_variance = -(by_above * above + by_below * below) / (2 * variance)
        return energies, by_expected, 2 * variances * by_variance.sum(axis=0)


def _deviance(squares: Array) -> Array:
    """−2 log of Student's density, from squared innovations."""
    return (DEGREES_OF_FREEDOM + 1) * np.log1p(squares / DEGREES_OF_FREEDOM)
