"""A likelihood for a series of which some counts are not known exactly.

A suppressed count enters with the probability of its interval. Such counts are taken to be
independent, of one another and of the rest.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Protocol

import numpy as np
from scipy.special import digamma, expit, gammaln, log_expit

from epiphase.base.arrays import Array, aligned_zeros
from epiphase.observations.likelihoods.correlated import CorrelatedErrors
from epiphase.observations.likelihoods.counts import Counts
from epiphase.observations.likelihoods.discrete import LARGEST_SIZE, LEAST_MEAN, IndependentCounts
from epiphase.observations.likelihoods.interface import LaneArrays, Residuals

# The logistic distribution of this scale is within 0.002 of Student's with 8 degrees of freedom.
LOGISTIC_SCALE = 0.64
# A smaller doubt about a count's reported share is lost in its noise.
NEGLIGIBLE_CV = 0.01

Exact = CorrelatedErrors | IndependentCounts


class Terms(Protocol):
    def __call__(self, expected: Array, log_scales: Array) -> tuple[Array, Array, Array]:
        """−log probability by [count, chain], and its derivatives by the two arguments."""


def allowing_for_inexact(make: Callable[[Counts], Exact], counts: Counts) -> "Exact | PartlyExact":
    """An interval that is narrow beside the noise of counting stands by its middle."""
    whole = make(counts)
    is_inexact = 2 * counts.margins > np.sqrt(counts.values)
    if isinstance(whole, IndependentCounts):
        is_inexact |= counts.share_cvs > NEGLIGIBLE_CV
    return PartlyExact(make, whole, is_inexact) if is_inexact.any() else whole


class PartlyExact:
    """`whole` takes every count as exact, and `exact` is the likelihood of those that are."""

    def __init__(self, make: Callable[[Counts], Exact], whole: Exact, is_inexact: Array) -> None:
        self.counts, self._make, self._whole = whole.counts, make, whole
        self.scale_priors, self.loose_scales = whole.scale_priors, whole.loose_scales
        self.inexact_rows, self.exact_rows = np.flatnonzero(is_inexact), np.flatnonzero(~is_inexact)
        self.exact = make(self.counts.subset(self.exact_rows)) if len(self.exact_rows) else None
        inexact = self.counts.subset(self.inexact_rows)
        self.terms: Terms = (
            _Transformed(whole, inexact)
            if isinstance(whole, CorrelatedErrors)
            else _Summed(inexact)
        )

    def residuals(self, log_scales: Array) -> Residuals:
        exact = self.exact.residuals(log_scales) if self.exact else None

        def residuals(expected: Array, derivatives: Array) -> tuple[Array, Array]:
            rows = self.inexact_rows[self.inexact_rows < len(expected)]
            padded = np.ones((len(self.inexact_rows), 1))
            padded[: len(rows), 0] = expected[rows]
            energies, slopes, _ = self.terms(padded, log_scales[:, None])
            terms = np.sqrt(2 * np.maximum(energies[: len(rows), 0], 1e-12))
            parts = [(terms, (slopes[: len(rows), 0] / terms)[:, None] * derivatives[rows])]
            if exact and len(rows := self.exact_rows[self.exact_rows < len(expected)]):
                parts.append(exact(expected[rows], derivatives[rows]))
            return np.concatenate([p[0] for p in parts]), np.concatenate([p[1] for p in parts])

        return residuals

    def deviance(self, log_scales: Array, expected: Array, spread: Array) -> float:
        own = 2 * self.terms(expected[self.inexact_rows, None], log_scales[:, None])[0].sum()
        rows = self.exact_rows
        rest = self.exact.deviance(log_scales, expected[rows], spread[rows]) if self.exact else 0
        return float(own + rest)

    def lanes(self, arrays: LaneArrays) -> "_Lanes":
        return _Lanes(self, arrays)

    def errors(self, log_scales: Array, expected: Array) -> tuple[Array, Array]:
        return self._make(self.counts.nearest(expected)).errors(log_scales, expected)

    def extra_variances(self, log_scales: Array, expected: Array) -> Array:
        return self._whole.extra_variances(log_scales, expected)

    def simulate(self, log_scales: Array, expected: Array, random: np.random.Generator) -> Array:
        return self._whole.simulate(log_scales, expected, random)

    def predict(self, log_scales: Array, expected: Array, random: np.random.Generator) -> Array:
        return self._whole.predict(log_scales, expected, random)


class _Lanes:
    def __init__(self, likelihood: PartlyExact, arrays: LaneArrays) -> None:
        self.likelihood, self.arrays = likelihood, arrays
        shape = len(likelihood.exact_rows), arrays.expected.shape[1]
        self._own = replace(
            arrays, expected=aligned_zeros(*shape), by_expected=aligned_zeros(*shape)
        )
        self._exact = likelihood.exact.lanes(self._own) if likelihood.exact else None

    def differentiate(self) -> None:
        likelihood, arrays = self.likelihood, self.arrays
        arrays.by_log_scales.fill(0)
        if self._exact:
            self._own.expected[:] = arrays.expected[likelihood.exact_rows]
            self._exact.differentiate()
            arrays.by_expected[likelihood.exact_rows] = self._own.by_expected
        self._energies, arrays.by_expected[likelihood.inexact_rows], by_log_scales = (
            likelihood.terms(arrays.expected[likelihood.inexact_rows], arrays.log_scales)
        )
        arrays.by_log_scales[:] += by_log_scales

    def energy(self) -> Array:
        return self._energies.sum(axis=0) + (self._exact.energy() if self._exact else 0)


class _Transformed:
    """On the scale of the correlated errors, with the variance that one of them has by itself."""

    def __init__(self, errors: CorrelatedErrors, counts: Counts) -> None:
        self.errors, (lower, upper) = errors, counts.bounds
        self.lower = np.where(lower > 0, errors.transform(lower - 0.5), -np.inf)[:, None]
        self.upper = errors.transform(upper + 0.5)[:, None]
        self.least_variance = errors.known_variance(counts)[:, None]

    def __call__(self, expected: Array, log_scales: Array) -> tuple[Array, Array, Array]:
        variances = np.exp(2 * log_scales)
        variance = variances.sum(axis=0) + self.least_variance
        width, centre = LOGISTIC_SCALE * np.sqrt(variance), self.errors.transform(expected)
        # Far enough for a probability of 0, but finite.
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


class _Summed:
    """Negative binomial, summed over each interval. A doubtful share adds to the overdispersion."""

    def __init__(self, counts: Counts) -> None:
        lower, upper = (np.round(bound).astype(int) for bound in counts.bounds)
        lengths = upper - lower + 1
        self.starts, self.owners = (
            lengths.cumsum() - lengths,
            np.repeat(np.arange(len(lower)), lengths),
        )
        values = np.arange(lengths.sum()) - self.starts[self.owners] + lower[self.owners]
        extra = counts.share_cvs**2 + 1 / LARGEST_SIZE
        # The gamma functions cost most, and the same intervals recur.
        distinct, self.recurring = np.unique(
            [values, extra[self.owners]], axis=1, return_inverse=True
        )
        self.distinct_values, self.distinct_extra = distinct[..., None]
        self.values, self.extra = values[:, None], extra[:, None]

    def __call__(self, expected: Array, log_scales: Array) -> tuple[Array, Array, Array]:
        overdispersion = np.exp(log_scales).sum(axis=0)
        means, size = np.maximum(expected, 0) + LEAST_MEAN, 1 / (overdispersion + self.extra)
        values, sizes = self.distinct_values, 1 / (overdispersion + self.distinct_extra)
        gammas = gammaln(values + sizes) - gammaln(sizes) - gammaln(values + 1)
        logs = gammas[self.recurring] + self.values * np.log(means / (means + size))[self.owners]
        largest = np.maximum.reduceat(logs, self.starts)
        weights = np.exp(logs - largest[self.owners])
        total = np.add.reduceat(weights, self.starts)

        def mean(of: Array) -> Array:
            return np.add.reduceat(weights * of, self.starts) / total

        shortfall = np.log1p(means / size)
        excess = (means - mean(self.values)) / (means + size)
        by_size = (
            shortfall - excess - mean((digamma(values + sizes) - digamma(sizes))[self.recurring])
        )
        by_log_scales = -np.exp(log_scales) * (by_size * size**2).sum(axis=0)
        return size * shortfall - largest - np.log(total), excess * size / means, by_log_scales
