"""The binomial distribution, of the positives among a known number of `trials`."""

import numpy as np
from sympy import Expr, log, loggamma

from epiphase.base.arrays import Array
from epiphase.observations.likelihoods.independent import Independent

# A share is kept this far from 0 and 1, so that any result is merely very unlikely.
MARGIN = 1e-9


class Binomial(Independent):
    """Neither number need be whole, since a published interval stands for an effective sample."""

    title = "binomial"

    @staticmethod
    def log_density(value: Expr, mean: Expr, trials: Expr) -> Expr:
        ways = loggamma(trials + 1) - loggamma(value + 1) - loggamma(trials - value + 1)
        return ways + value * log(mean / trials) + (trials - value) * log(1 - mean / trials)

    @staticmethod
    def draw(random: np.random.Generator, mean: Array, trials: Array) -> Array:
        return random.binomial(np.round(trials).astype(int), mean / trials)

    @property
    def largest_means(self) -> Array:
        return self.known["trials"]

    def means(self, expected: Array) -> Array:
        trials = self.largest_means[: len(expected), None]
        return expected.clip(MARGIN * trials, (1 - MARGIN) * trials)
