"""Independent counts: Poisson, or negative binomial with the variance mean + mean² / φ.

The scale is the overdispersion 1 / φ.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.special import digamma, gammaln, xlogy

from epiphase.base.arrays import Array
from epiphase.observations.likelihoods.counts import Counts
from epiphase.observations.likelihoods.interface import LaneArrays, Residuals
from epiphase.settings.priors import Scale

# Added to every mean, so that a count on a day when the model has nobody is merely very unlikely.
LEAST_MEAN = 1e-6
# Beyond this φ, the negative binomial is Poisson's to all the digits that can be computed.
LARGEST_SIZE = 1e10


class IndependentCounts:
    """Without an `overdispersion`, they are Poisson."""

    def __init__(self, counts: Counts, overdispersion: Scale | None) -> None:
        self.counts = counts
        self.scale_priors = {"overdispersion": overdispersion} if overdispersion else {}
        self.loose_scales = np.log([0.3] if overdispersion else [])
        # The gamma functions cost most, and small counts recur.
        self.distinct, self.repeats = np.unique(counts.values, return_counts=True)

    def residuals(self, log_scales: Array) -> Residuals:
        return partial(self._residuals, _size(log_scales))

    def deviance(self, log_scales: Array, expected: Array, spread: Array) -> float:
        means, size = _means(expected), _size(log_scales)
        information = size / (means * (size + means))
        energy = self.energy(size, means[:, None])[0]
        return float(2 * energy + information @ (spread**2).sum(axis=1))

    def energy(self, size: Array, means: Array) -> Array:
        """−log likelihood by [chain], less the logarithms of the counts' factorials."""
        counts = self.counts.values[:, None]
        if not self.scale_priors:
            return (means - counts * np.log(means)).sum(axis=0)
        each = (size + counts) * np.log1p(means / size) - counts * np.log(means / size)
        gammas = gammaln(self.distinct[:, None] + size) - gammaln(size)
        return each.sum(axis=0) - self.repeats @ gammas

    def lanes(self, arrays: LaneArrays) -> "_Lanes":
        return _Lanes(self, arrays)

    def errors(self, log_scales: Array, expected: Array) -> tuple[Array, Array]:
        terms = self.residuals(log_scales)(expected, np.zeros((len(expected), 0)))[0]
        return terms, terms

    def extra_variances(self, log_scales: Array, expected: Array) -> Array:
        return _means(expected) ** 2 / _size(log_scales)

    def simulate(self, log_scales: Array, expected: Array, random: np.random.Generator) -> Array:
        return self._draw(_size(log_scales), expected, random)

    def predict(self, log_scales: Array, expected: Array, random: np.random.Generator) -> Array:
        """A sum of counts with like means is negative binomial again, with their φ added."""
        return self._draw(self.counts.in_a_week * _size(log_scales.T)[:, None], expected, random)

    def _draw(self, size: Array, expected: Array, random: np.random.Generator) -> Array:
        means = _means(expected)
        means = random.gamma(size, means / size) if self.scale_priors else means
        return random.poisson(means).astype(float)

    def _residuals(self, size: Array, expected: Array, derivatives: Array) -> tuple[Array, Array]:
        """The deviance residuals."""
        means, counts = _means(expected), self.counts.values[: len(expected)]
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


@dataclass(frozen=True)
class _Lanes:
    likelihood: IndependentCounts
    arrays: LaneArrays

    def differentiate(self) -> None:
        likelihood, means = self.likelihood, _means(self.arrays.expected)
        counts = likelihood.counts.values[:, None]
        if not likelihood.scale_priors:
            np.subtract(1, counts / means, out=self.arrays.by_expected)
            return
        size = _size(self.arrays.log_scales)
        excess = (means - counts) / (means + size)
        np.multiply(excess, size / means, out=self.arrays.by_expected)
        gammas = digamma(likelihood.distinct[:, None] + size) - digamma(size)
        by_size = (np.log1p(means / size) - excess).sum(axis=0) - likelihood.repeats @ gammas
        self.arrays.by_log_scales[0] = -by_size * size * (1 - size / LARGEST_SIZE)

    def energy(self) -> Array:
        return self.likelihood.energy(_size(self.arrays.log_scales), _means(self.arrays.expected))


def _means(expected: Array) -> Array:
    return np.maximum(expected, 0) + LEAST_MEAN


def _size(log_scales: Array) -> Array:
    """φ, from no scale or one along the first axis."""
    return 1 / (np.exp(log_scales).sum(axis=0) + 1 / LARGEST_SIZE)
