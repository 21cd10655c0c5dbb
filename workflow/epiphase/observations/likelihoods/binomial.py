"""The positives among a known number of trials: binomial, or beta-binomial.

The values and their means are shares in some unit, and the densities are those of the positives.
"""

from typing import Self

import numpy as np
from sympy import Expr, log, loggamma

from epiphase.base.arrays import Array
from epiphase.observations.likelihoods.counts import Counts
from epiphase.observations.likelihoods.independent import Independent
from epiphase.settings.estimate import Observed
from epiphase.settings.priors import Scale

# A share is kept this far from 0 and 1, so that any result is merely very unlikely.
MARGIN = 1e-9
# Beyond this φ, differences of the gamma function's logarithms would be lost to rounding.
LARGEST_SIZE = 1e9


class _OutOfTrials(Independent):
    """Neither number need be whole, since a published interval stands for an effective sample.

    `whole` is the value at which all trials are positive. By default the values are the positives.
    """

    suited_for = "a series with 'out_of'"

    def __init__(self, counts: Counts, trials: Array, whole: Array | None = None) -> None:
        super().__init__(counts, trials=trials, whole=trials if whole is None else whole)

    @classmethod
    def suits(cls, observed: Observed) -> bool:
        return bool(observed.out_of)

    @classmethod
    def of(cls, counts: Counts, observed: Observed, correlation_range: float) -> Self:
        whole = np.full(len(counts.ends), float(counts.unit.largest))
        return cls(counts, counts.weights, whole).with_priors(cls.listed_priors(observed))

    @property
    def largest_means(self) -> Array:
        return self.known["whole"]

    def means(self, expected: Array) -> Array:
        whole = self.largest_means[: len(expected), None]
        return expected.clip(MARGIN * whole, (1 - MARGIN) * whole)

    def information(self, means: Array, log_scales: Array) -> Array:
        """The inverse of the variance."""
        trials, whole = (self.known[name][: len(means), None] for name in ("trials", "whole"))
        extra = np.exp(log_scales).sum(axis=0)
        return trials * (1 + extra) / (means * (whole - means) * (1 + trials * extra))

    def nodes(self, row: int) -> tuple[Array, Array]:
        """The values for each whole number of positives in a suppressed count's interval."""
        step = self.known["whole"][row] / self.known["trials"][row]
        lower, upper = (bound[row] for bound in self.counts.bounds)
        if lower == upper:
            return np.array([lower]), np.ones(1)
        most = min(round(upper / step), self.known["trials"][row] // 1)
        values = step * np.arange(min(round(lower / step), most), most + 1)
        return values, np.ones(len(values))

    def predict_on(
        self, log_scales: Array, expected: Array, ends: Array, random: np.random.Generator
    ) -> Array:
        """A week's trials are split evenly among its counts, which are drawn with like means."""
        parts, whole = max(round(self.counts.in_a_week), 1), self.counts.unit.largest
        trials = self.counts.weekly_weights(ends).round().clip(1)
        named = dict(zip(self.scale_priors, np.exp(log_scales.T)[..., None], strict=True))
        shares = (expected / whole).clip(MARGIN, 1 - MARGIN)
        positives = sum(
            self.positives(random, shares, (trials + part) // parts, **named)
            for part in range(parts)
        )
        return whole * positives / trials

    def predict(self, log_scales: Array, expected: Array, random: np.random.Generator) -> Array:
        later = np.full(expected.shape[1], self.counts.ends[-1] + 1)
        return self.predict_on(log_scales, expected, later, random)

    @classmethod
    def draw(
        cls, random: np.random.Generator, mean: Array, trials: Array, whole: Array, **scales: Array
    ) -> Array:
        positives = cls.positives(random, mean / whole, trials.round(), **scales)
        return np.minimum(positives * (whole / trials), whole)

    @staticmethod
    def positives(
        random: np.random.Generator, shares: Array, trials: Array, **scales: Array
    ) -> Array:
        return random.binomial(trials.astype(int), shares)


class Binomial(_OutOfTrials):
    title = "binomial"
    dispersed_alternative = "beta-binomial"

    @staticmethod
    def log_density(value: Expr, mean: Expr, trials: Expr, whole: Expr) -> Expr:
        positives, share = value / whole * trials, mean / whole
        negatives = (1 - value / whole) * trials
        return _log_ways(positives, negatives) + positives * log(share) + negatives * log(1 - share)


class BetaBinomial(_OutOfTrials):
    """Each count's chance is beta with the mean p and the shapes p φ and (1 − p) φ.

    The overdispersion is 1 / φ. Its prior is wide, since the same relative noise needs a far
    smaller one if the share is small.
    """

    title = "beta-binomial"
    scale_priors = {"overdispersion": Scale(range=(1e-6, 0.3), source="Vague.")}

    @staticmethod
    def log_density(
        value: Expr, mean: Expr, trials: Expr, whole: Expr, overdispersion: Expr
    ) -> Expr:
        positives, negatives = value / whole * trials, (1 - value / whole) * trials
        size = 1 / (overdispersion + 1 / LARGEST_SIZE)
        alpha, beta = mean / whole * size, (1 - mean / whole) * size
        return (
            _log_ways(positives, negatives)
            + (loggamma(positives + alpha) - loggamma(alpha))
            + (loggamma(negatives + beta) - loggamma(beta))
            - (loggamma(trials + size) - loggamma(size))
        )

    @staticmethod
    def positives(
        random: np.random.Generator, shares: Array, trials: Array, **scales: Array
    ) -> Array:
        size = 1 / (scales["overdispersion"] + 1 / LARGEST_SIZE)
        return random.binomial(trials.astype(int), random.beta(shares * size, (1 - shares) * size))


def _log_ways(positives: Expr, negatives: Expr) -> Expr:
    return loggamma(positives + negatives + 1) - loggamma(positives + 1) - loggamma(negatives + 1)
