"""What the search for the mode, the sampler and the report ask of any likelihood.

Its scales, such as error scales or an overdispersion, always come as logarithms.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from epiphase.base.arrays import Array
from epiphase.observations.likelihoods.counts import Counts
from epiphase.settings.priors import Scale

# From what the first few counts should be, and its derivatives by [count, unknown], to terms whose
# squares sum to −2 log likelihood, less what depends on the scales alone, and their derivatives.
Residuals = Callable[[Array, Array], tuple[Array, Array]]


@dataclass(frozen=True)
class LaneArrays:
    """What a likelihood reads, and where it puts its derivatives, by [..., chain].

    Likelihoods take turns, so they share their `scratch` space by shape, and the cache holds more.
    """

    expected: Array
    log_scales: Array
    by_expected: Array
    by_log_scales: Array
    scratch: dict[tuple[int, ...], Array]


class Lanes(Protocol):
    """The likelihood for all chains at once."""

    def differentiate(self) -> None:
        """From `expected` and `log_scales`, fill `by_expected` and `by_log_scales`."""

    def energy(self) -> Array:
        """−log likelihood where it was last differentiated, up to a constant."""


class Likelihood(Protocol):
    """Of a series or a survey."""

    counts: Counts
    scale_priors: dict[str, Scale]
    # Scales so large that the search for the mode is smooth.
    loose_scales: Array

    def residuals(self, log_scales: Array) -> Residuals: ...

    def deviance(self, log_scales: Array, expected: Array, spread: Array) -> float:
        """−2 log likelihood, about its mean as `expected` varies by the columns of `spread`."""

    def lanes(self, arrays: LaneArrays) -> Lanes: ...


class SeriesLikelihood(Likelihood, Protocol):
    def errors(self, log_scales: Array, expected: Array) -> tuple[Array, Array]:
        """Each count's error, and the part of it that the earlier counts do not foretell."""

    def extra_variances(self, log_scales: Array, expected: Array) -> Array:
        """The variance of each count's independent noise, beyond that of a Poisson count."""

    def simulate(self, log_scales: Array, expected: Array, random: np.random.Generator) -> Array:
        """Whole counts in place of the real ones."""

    def predict(self, log_scales: Array, expected: Array, random: np.random.Generator) -> Array:
        """A report for each `expected` by [draw, day], which is a stock or a week's events."""
