"""The default likelihood for all but plain counts: correlated errors on a scale of their own.

The errors are those of `correlated.py`, and their rough part is always independent. Only the
transform differs. It follows the data's scale, so that the unit does not matter.
"""

from abc import abstractmethod
from copy import copy
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from epiphase.base.arrays import Array, aligned_zeros
from epiphase.base.units import LogScale, SignedLogScale
from epiphase.observations.likelihoods.banded import OFFSET
from epiphase.observations.likelihoods.correlated import LEAST_LOG_THRESHOLD, CorrelatedErrors
from epiphase.observations.likelihoods.counts import Counts
from epiphase.observations.likelihoods.interface import ChainArrays, ChainGradient, Residuals
from epiphase.observations.likelihoods.whitening import StudentResiduals
from epiphase.settings.estimate import Observed


@dataclass(frozen=True)
class ArcsineScale:
    """The transform under which a share of n trials has the variance 1 / (spread² (n + ½)).

    It is as steep as the logit where the binomial's standard deviation is `spread`.
    """

    offset: float
    largest: float
    spread: float

    @classmethod
    def of(cls, counts: Counts) -> Self:
        whole, trials = counts.unit.largest, float(np.median(counts.weights))
        shares = counts.values / whole
        variance = max((shares * (1 - shares)).max(), LEAST_LOG_THRESHOLD["events"] / trials)
        return cls(whole * OFFSET / trials, whole, min(variance, 1 / 4) ** 0.5)

    def transform(self, values: Array) -> Array:
        shares = (values + self.offset) / (self.largest + 2 * self.offset)
        return 2 * np.arcsin(np.sqrt(shares)) / self.spread

    def derivative(self, values: Array) -> Array:
        below, above = values + self.offset, self.largest + self.offset - values
        return 1 / (self.spread * np.sqrt(below * above))

    def invert(self, transformed: Array) -> Array:
        shares = np.sin((transformed * self.spread).clip(0, np.pi) / 2) ** 2
        return shares * (self.largest + 2 * self.offset) - self.offset


class _CorrelatedMeasurements(CorrelatedErrors):
    """A subclass gives the `scale`, which is kept for any part of the series."""

    def __init__(self, counts: Counts, correlation_range: float) -> None:
        self.scale = self.scale_of(counts)
        super().__init__(counts, correlation_range)

    @staticmethod
    @abstractmethod
    def scale_of(counts: Counts) -> LogScale | SignedLogScale | ArcsineScale: ...

    @classmethod
    def of(cls, counts: Counts, observed: Observed, correlation_range: float) -> Self:
        return cls(counts, correlation_range).with_priors(cls.listed_priors(observed))

    def for_counts(self, counts: Counts) -> Self:
        other = copy(self)
        other.lay_out(counts)
        return other

    @property
    def wanders(self) -> bool:
        return False

    def transform(self, counts: Array) -> Array:
        """It goes on straight beyond a whole, so that a model which strays there is drawn back."""
        inside = self.counts.unit.bounded(counts)
        beyond = np.maximum(counts - inside, 0)
        return self.scale.transform(inside) + beyond * self.scale.derivative(inside)

    def derivative(self, counts: Array) -> Array:
        return self.scale.derivative(self.counts.unit.bounded(counts))

    def invert(self, values: Array) -> Array:
        return self.counts.unit.bounded(self.scale.invert(values))

    def residuals(self, log_scales: Array) -> Residuals:
        student = StudentResiduals(self.factor(log_scales), self.reported, None)
        return lambda expected, derivatives: student(
            self.transform(expected), self.derivative(expected)[:, None] * derivatives
        )

    def for_chains(self, arrays: ChainArrays) -> ChainGradient:
        return _Transforming(self, arrays)


class CorrelatedLevels(_CorrelatedMeasurements):
    """Without denominators, errors lie on the unit's log scale, such as that of a share's odds."""

    @staticmethod
    def scale_of(counts: Counts) -> LogScale | SignedLogScale:
        return counts.unit.log_scale(counts.values)

    def least_variance(self, counts: Array) -> Array:
        return np.zeros(np.shape(counts))

    def as_reported(self, values: Array, ends: Array) -> Array:
        """A series that has had zeros rounds to 0 all that is below half its least other value."""
        seen = self.counts.values
        if seen.all() or not seen.any() or self.counts.unit.least < 0:
            return values
        return np.where(values < seen[seen > 0].min() / 2, 0, values)


class CorrelatedPositives(_CorrelatedMeasurements):
    """With denominators, errors have the beta-binomial's variance, and a part of them lasts."""

    scale: ArcsineScale

    @staticmethod
    def scale_of(counts: Counts) -> ArcsineScale:
        return ArcsineScale.of(counts)

    def known_variance(self, counts: Counts) -> Array:
        return self._of_trials(counts.weights) + self.share_variance(counts)

    def weekly_variance(self, single: Array, ends: Array) -> Array:
        return self._of_trials(self.counts.weekly_weights(ends)) + np.zeros_like(single)

    def extra_variances(self, log_scales: Array, expected: Array) -> Array:
        sampling = self._of_trials(self.counts.weights) / self.derivative(expected) ** 2
        return sampling + super().extra_variances(log_scales, expected)

    def log_constants(self) -> Array:
        """The densities are those of the positives, so that they compare with the binomial's."""
        each = self.counts.unit.largest / self.counts.weights
        return super().log_constants() + np.log(each)

    def as_reported(self, values: Array, ends: Array) -> Array:
        """Positives are whole. Otherwise nearly every draw would be a rise from none."""
        trials, whole = self.counts.weekly_weights(ends).round().clip(1), self.counts.unit.largest
        return whole * (values / whole * trials).round() / trials

    def half_steps(self, counts: Counts) -> Array:
        return counts.unit.largest / counts.weights / 2

    def _of_trials(self, trials: Array) -> Array:
        return 1 / (self.scale.spread**2 * (trials + 1 / 2))


class _Transforming(ChainGradient):
    """Transforms what is expected, and leaves the errors to the machine code."""

    def __init__(self, errors: CorrelatedErrors, arrays: ChainArrays) -> None:
        self._errors, self._arrays = errors, arrays
        self._transformed = aligned_zeros(*arrays.expected.shape)
        self._banded = errors.banded(replace(arrays, expected=self._transformed), None)

    def differentiate(self) -> None:
        errors, arrays = self._errors, self._arrays
        self._transformed[:] = errors.transform(arrays.expected)
        self._banded.differentiate()
        arrays.by_expected[:] *= errors.derivative(arrays.expected)

    def energy(self) -> Array:
        return self._banded.energy()

    def anchor(self) -> None:
        self._banded.anchor()
