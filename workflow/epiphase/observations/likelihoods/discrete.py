"""Independent whole counts: negative binomial with the variance mean + mean² / φ, or Poisson.

Their one scale is the overdispersion 1 / φ. Much that `Independent` could derive is written in
closed form here, which is quicker and stays accurate as φ grows.
"""

from functools import partial
from typing import Self

import numpy as np
from scipy.special import digamma, gammaln, xlogy
from sympy import Expr, log, loggamma

from epiphase.base.arrays import Array
from epiphase.observations.likelihoods.counts import Counts
from epiphase.observations.likelihoods.independent import LEAST_MEAN, Independent
from epiphase.observations.likelihoods.interface import InexactCounts, Residuals
from epiphase.settings.estimate import Observed
from epiphase.settings.priors import Scale

# Beyond this φ, the negative binomial is Poisson's to all the digits that can be computed.
LARGEST_SIZE = 1e10
OVERDISPERSION = Scale(range=(0.001, 1), source="Vague.")
LOOSE_OVERDISPERSION = 0.3


class _WholeCounts(Independent):
    """The closed forms that both distributions share. For Poisson's, φ is `LARGEST_SIZE`."""

    needs_whole_counts = True

    def information(self, means: Array, log_scales: Array) -> Array:
        size = _size(log_scales)
        return size / (means * (size + means))

    def residuals(self, log_scales: Array) -> Residuals:
        return partial(self._residuals, _size(log_scales))

    def extra_variances(self, log_scales: Array, expected: Array) -> Array:
        return self.means(expected) ** 2 / _size(log_scales)

    def inexact(self, rows: Array) -> InexactCounts:
        return _SummedIntervals(self.counts.subset(rows))

    def _residuals(self, size: Array, expected: Array, derivatives: Array) -> tuple[Array, Array]:
        means, counts = self.means(expected), self.counts.values[: len(expected)]
        excess = means - counts
        half = xlogy(counts, counts / means) + (size + counts) * np.log1p(excess / (size + counts))
        variance = means * (1 + means / size)
        # Near an exact fit, rounding would decide the deviance, and Pearson's residual equals it.
        is_near = np.abs(excess) < 1e-4 * means
        terms = np.where(
            is_near, excess / np.sqrt(variance), np.copysign(np.sqrt(2 * np.abs(half)), excess)
        )
        slopes = np.where(is_near, np.sqrt(variance), excess / np.where(is_near, 1, terms))
        return terms, (slopes / variance)[:, None] * derivatives


class Poisson(_WholeCounts):
    title = "Poisson"

    @staticmethod
    def log_density(value: Expr, mean: Expr) -> Expr:
        return value * log(mean) - mean - loggamma(value + 1)

    @staticmethod
    def draw(random: np.random.Generator, mean: Array) -> Array:
        return random.poisson(mean).astype(float)

    def energy(self, means: Array, log_scales: Array) -> Array:
        return (means - self.counts.values[:, None] * np.log(means)).sum(axis=0)

    def predict(self, log_scales: Array, expected: Array, random: np.random.Generator) -> Array:
        """A sum of Poisson counts is a Poisson count."""
        return self.draw(random, self.means(expected))


class NegativeBinomial(_WholeCounts):
    title = "negative binomial"

    def __init__(self, counts: Counts, overdispersion: Scale = OVERDISPERSION) -> None:
        super().__init__(counts)
        self.scale_priors = {"overdispersion": overdispersion}
        self.loose_scales = np.log([LOOSE_OVERDISPERSION])
        # The gamma functions cost most, and small counts recur.
        self._distinct, self._repeats = np.unique(counts.values, return_counts=True)

    @classmethod
    def of(cls, counts: Counts, observed: Observed, correlation_range: float) -> Self:
        return cls(counts, observed.overdispersion or OVERDISPERSION)

    @classmethod
    def listed_priors(cls, observed: Observed) -> dict[str, Scale]:
        return {"overdispersion": observed.overdispersion or OVERDISPERSION}

    def for_counts(self, counts: Counts) -> Self:
        return type(self)(counts, self.scale_priors["overdispersion"])

    @staticmethod
    def log_density(value: Expr, mean: Expr, overdispersion: Expr) -> Expr:
        size = 1 / (overdispersion + 1 / LARGEST_SIZE)
        ways = loggamma(value + size) - loggamma(size) - loggamma(value + 1)
        return ways + value * log(mean / size) - (value + size) * log(1 + mean / size)

    @staticmethod
    def draw(random: np.random.Generator, mean: Array, overdispersion: Array) -> Array:
        return _gamma_poisson(random, mean, 1 / (overdispersion + 1 / LARGEST_SIZE))

    def energy(self, means: Array, log_scales: Array) -> Array:
        counts, size = self.counts.values[:, None], _size(log_scales)
        each = (size + counts) * np.log1p(means / size) - counts * np.log(means / size)
        gammas = gammaln(self._distinct[:, None] + size) - gammaln(size)
        return each.sum(axis=0) - self._repeats @ gammas

    def predict(self, log_scales: Array, expected: Array, random: np.random.Generator) -> Array:
        """A sum of counts with like means is negative binomial again, with their φ added."""
        size = self.counts.in_a_week * _size(log_scales.T)[:, None]
        return _gamma_poisson(random, self.means(expected), size)


class _SummedIntervals(InexactCounts):
    """Sums the probabilities in each interval. An uncertain share adds to the overdispersion."""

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


def _gamma_poisson(random: np.random.Generator, means: Array, size: Array) -> Array:
    return Poisson.draw(random, random.gamma(size, means / size))


def _size(log_scales: Array) -> Array:
    """The size φ, from no scale or one along the first axis."""
    return 1 / (np.exp(log_scales).sum(axis=0) + 1 / LARGEST_SIZE)
