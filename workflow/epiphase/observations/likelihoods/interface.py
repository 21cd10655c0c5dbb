"""What the search for the mode, the sampler, forecasts and the report ask of any likelihood.

A likelihood's scales, such as error scales or an overdispersion, always come as logarithms. An
energy is −log likelihood. To add a distribution, see `Independent`, which derives all of this.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from copy import copy
from dataclasses import dataclass
from typing import Self

import numpy as np

from epiphase.base.arrays import Array
from epiphase.observations.likelihoods.count_by_count import CountByCount
from epiphase.observations.likelihoods.counts import Counts
from epiphase.settings.estimate import Observed
from epiphase.settings.priors import Scale

# A measurement's interval stands by its middle if it is narrower than this share of that.
NARROW_INTERVAL = 0.2
# From what the first few counts should be, and its derivatives by [count, unknown], to terms whose
# squares sum to −2 log likelihood, less what depends on the scales alone, and their derivatives.
Residuals = Callable[[Array, Array], tuple[Array, Array]]


@dataclass(frozen=True)
class ChainArrays:
    """What a likelihood reads, and where it puts its derivatives, by [..., chain].

    Likelihoods take turns, so they share their `scratch` space by shape, and the cache holds more.
    """

    expected: Array
    log_scales: Array
    by_expected: Array
    by_log_scales: Array
    scratch: dict[tuple[int, ...], Array]


class ChainGradient(ABC):
    """A likelihood's energy and its gradient, for all chains at once."""

    @abstractmethod
    def differentiate(self) -> None:
        """From `expected` and `log_scales`, fill `by_expected` and `by_log_scales`."""

    @abstractmethod
    def energy(self) -> Array:
        """The energy where it was last differentiated, up to a constant. It is always exact."""

    def anchor(self) -> None:  # noqa: B027
        """Allow a quicker gradient, which need be good only near where it was last taken."""


class Likelihood(ABC):
    """The distribution of one observation's counts, given what the model expects of them.

    Attributes:
        counts: The counts and their windows.
        title: The distribution's name within a sentence.
        scale_priors: The priors of the distribution's own unknowns, which are positive.
        loose_scales: Logarithms of scales so large that the search for the mode is smooth.
        is_independent: Whether the errors of successive counts are taken to be independent.
        dispersed_alternative: The title of a distribution that allows for more noise.
    """

    counts: Counts
    title: str
    scale_priors: dict[str, Scale]
    loose_scales: Array
    is_independent: bool
    dispersed_alternative = "negative binomial"

    @abstractmethod
    def log_densities(self, log_scales: Array, expected: Array) -> Array:
        """Each count's log density given the earlier counts, with all constants.

        The arguments and the result are by [draw, ...].
        """

    @abstractmethod
    def residuals(self, log_scales: Array) -> Residuals:
        """The likelihood as a problem of least squares, with the scales held."""

    @abstractmethod
    def deviance(self, log_scales: Array, expected: Array, spread: Array) -> float:
        """About the mean of −2 log likelihood, as `expected` varies by the columns of `spread`."""

    @abstractmethod
    def for_chains(self, arrays: ChainArrays) -> ChainGradient:
        """The likelihood as the sampler needs it."""

    @abstractmethod
    def count_by_count(self) -> CountByCount:
        """The likelihood as the particle filter needs it."""

    @abstractmethod
    def errors(self, log_scales: Array, expected: Array) -> tuple[Array, Array]:
        """Each count's error, and the part of it that the earlier counts do not foretell."""

    @abstractmethod
    def extra_variances(self, log_scales: Array, expected: Array) -> Array:
        """The variance of each count's independent noise, beyond that of its unit's counting."""

    @abstractmethod
    def simulate(self, log_scales: Array, expected: Array, random: np.random.Generator) -> Array:
        """Draw counts in place of the real ones."""

    @abstractmethod
    def predict(self, log_scales: Array, expected: Array, random: np.random.Generator) -> Array:
        """Draw a report for each `expected` by [draw, day], which is a stock or a week's events."""

    def predict_on(
        self, log_scales: Array, expected: Array, ends: Array, random: np.random.Generator
    ) -> Array:
        """Draw reports like `predict`, with the denominators that the days `ends` have had."""
        return self.predict(log_scales, expected, random)

    def forecast(
        self,
        log_scales: Array,
        fitted: Array,
        ends: Array,
        ahead: Array,
        random: np.random.Generator,
    ) -> Array:
        """Draw reports like `predict`, but for the later days `ends` and given the counts so far.

        Each draw expects `fitted` of those counts, and `ahead` of the reports.
        """
        return self.predict(log_scales, ahead, random)


class InexactCounts(ABC):
    """The likelihood of counts that are suppressed or incomplete, each taken by itself."""

    @abstractmethod
    def __call__(self, expected: Array, log_scales: Array) -> tuple[Array, Array, Array]:
        """The energies by [count, chain], and their derivatives by the two arguments."""

    def least_energies(self, log_scales: Array) -> Array | float:
        """A bound below which no count's energy lies. For a probability it is 0."""
        return 0.0


class Distribution(Likelihood):
    """A likelihood that takes its counts as exact, and that a series can name."""

    needs_whole_counts = False
    suited_for = "counts"

    @classmethod
    def suits(cls, observed: Observed) -> bool:
        """Whether the distribution can describe a series. `suited_for` says it in words."""
        return observed.is_count

    @classmethod
    def objection_to(cls, counts: Counts) -> str:
        """Why the distribution cannot have given these values, or else an empty text."""
        return ""

    @classmethod
    @abstractmethod
    def of(cls, counts: Counts, observed: Observed, correlation_range: float) -> Self:
        """The distribution of a series' counts, with the series' settings."""

    @classmethod
    def listed_priors(cls, observed: Observed) -> dict[str, Scale]:
        """The priors of those scales that the report's table of priors lists."""
        return {}

    def with_priors(self, priors: dict[str, Scale]) -> Self:
        """The same distribution, with these priors in place of those of the same names."""
        other = copy(self)
        other.scale_priors = self.scale_priors | priors
        return other

    @abstractmethod
    def for_counts(self, counts: Counts) -> Self:
        """The same distribution for other values of the counts."""

    def for_rows(self, rows: Array) -> Self:
        """The same distribution for some of the counts."""
        return self.for_counts(self.counts.subset(rows))

    @property
    def is_inexact(self) -> Array:
        """Which counts cannot be taken as exact.

        An interval that is narrow beside the noise of counting stands by its middle.
        """
        counts = self.counts
        sizes = np.abs(counts.values)
        noise = np.sqrt(sizes) if counts.unit.adds_up else NARROW_INTERVAL * sizes
        return 2 * counts.margins > noise

    @abstractmethod
    def inexact(self, rows: Array) -> InexactCounts:
        """The likelihood of those counts."""
