"""The likelihood of a series of which some counts are not known exactly.

A suppressed count enters with the probability of its interval. Such counts are taken to be
independent, of one another and of the rest.
"""

from dataclasses import replace

import numpy as np

from epiphase.base.arrays import Array, aligned_zeros
from epiphase.observations.likelihoods.count_by_count import CountByCount
from epiphase.observations.likelihoods.interface import (
    ChainArrays,
    ChainGradient,
    Distribution,
    InexactCounts,
    Likelihood,
    Residuals,
)


def allowing_for_inexact(whole: Distribution) -> Likelihood:
    """The likelihood of a series, from a distribution that takes all its counts as exact."""
    return PartlyExact(whole) if whole.is_inexact.any() else whole


class PartlyExact(Likelihood):
    """The product of the likelihoods of the `exact` counts, if there are any, and the `inexact`."""

    def __init__(self, whole: Distribution) -> None:
        self.counts, self._whole = whole.counts, whole
        self.title, self.is_independent = whole.title, whole.is_independent
        self.scale_priors, self.loose_scales = whole.scale_priors, whole.loose_scales
        self.dispersed_alternative = whole.dispersed_alternative
        self.inexact_rows = np.flatnonzero(whole.is_inexact)
        self.exact_rows = np.flatnonzero(~whole.is_inexact)
        self.exact = whole.for_rows(self.exact_rows) if len(self.exact_rows) else None
        self.inexact = whole.inexact(self.inexact_rows)

    def log_densities(self, log_scales: Array, expected: Array) -> Array:
        densities, rows = np.empty(expected.shape), self.inexact_rows
        densities[:, rows] = -self.inexact(expected.T[rows], log_scales.T)[0].T
        if self.exact:
            rows = self.exact_rows
            densities[:, rows] = self.exact.log_densities(log_scales, expected[:, rows])
        return densities

    def residuals(self, log_scales: Array) -> Residuals:
        exact = self.exact.residuals(log_scales) if self.exact else None
        least = self.inexact.least_energies(log_scales)

        def residuals(expected: Array, derivatives: Array) -> tuple[Array, Array]:
            rows = self.inexact_rows[self.inexact_rows < len(expected)]
            padded = np.ones((len(self.inexact_rows), 1))
            padded[: len(rows), 0] = expected[rows]
            energies, slopes, _ = self.inexact(padded, log_scales[:, None])
            terms = np.sqrt(2 * np.maximum((energies[:, 0] - least)[: len(rows)], 1e-12))
            parts = [(terms, (slopes[: len(rows), 0] / terms)[:, None] * derivatives[rows])]
            if exact and len(rows := self.exact_rows[self.exact_rows < len(expected)]):
                parts.append(exact(expected[rows], derivatives[rows]))
            return np.concatenate([p[0] for p in parts]), np.concatenate([p[1] for p in parts])

        return residuals

    def deviance(self, log_scales: Array, expected: Array, spread: Array) -> float:
        own = 2 * self.inexact(expected[self.inexact_rows, None], log_scales[:, None])[0].sum()
        rows = self.exact_rows
        rest = self.exact.deviance(log_scales, expected[rows], spread[rows]) if self.exact else 0
        return float(own + rest)

    def for_chains(self, arrays: ChainArrays) -> ChainGradient:
        return _Chains(self, arrays)

    def count_by_count(self) -> CountByCount:
        inexact = {row: self._whole.inexact(np.array([row])) for row in self.inexact_rows.tolist()}
        return _EitherKind(self, inexact)

    def errors(self, log_scales: Array, expected: Array) -> tuple[Array, Array]:
        return self._whole.for_counts(self.counts.nearest(expected)).errors(log_scales, expected)

    def extra_variances(self, log_scales: Array, expected: Array) -> Array:
        return self._whole.extra_variances(log_scales, expected)

    def simulate(self, log_scales: Array, expected: Array, random: np.random.Generator) -> Array:
        return self._whole.simulate(log_scales, expected, random)

    def predict(self, log_scales: Array, expected: Array, random: np.random.Generator) -> Array:
        return self._whole.predict(log_scales, expected, random)

    def predict_on(
        self, log_scales: Array, expected: Array, ends: Array, random: np.random.Generator
    ) -> Array:
        return self._whole.predict_on(log_scales, expected, ends, random)

    def forecast(
        self,
        log_scales: Array,
        fitted: Array,
        ends: Array,
        ahead: Array,
        random: np.random.Generator,
    ) -> Array:
        if not self.exact:
            return self.predict(log_scales, ahead, random)
        return self.exact.forecast(log_scales, fitted[:, self.exact_rows], ends, ahead, random)


class _EitherKind(CountByCount):
    def __init__(self, likelihood: PartlyExact, inexact: dict[int, InexactCounts]) -> None:
        self._exact = likelihood.exact.count_by_count() if likelihood.exact else None
        self._inexact, self._exact_rows = inexact, likelihood.exact_rows
        self.memory = self._exact.memory if self._exact else 0

    def begin(self, log_scales: Array) -> None:
        super().begin(log_scales)
        if self._exact:
            self._exact.begin(log_scales)

    def log_density(self, row: int, expected: Array, kept: Array) -> Array:
        if self._exact and row not in self._inexact:
            return self._exact.log_density(int(self._exact_rows.searchsorted(row)), expected, kept)
        log_scales = np.repeat(self._log_scales.T, expected.shape[1], axis=1)
        return -self._inexact[row](expected.reshape(1, -1), log_scales)[0].reshape(expected.shape)


class _Chains(ChainGradient):
    def __init__(self, likelihood: PartlyExact, arrays: ChainArrays) -> None:
        self.likelihood, self.arrays = likelihood, arrays
        shape = len(likelihood.exact_rows), arrays.expected.shape[1]
        self._own = replace(
            arrays, expected=aligned_zeros(*shape), by_expected=aligned_zeros(*shape)
        )
        self._exact = likelihood.exact.for_chains(self._own) if likelihood.exact else None

    def differentiate(self) -> None:
        likelihood, arrays = self.likelihood, self.arrays
        arrays.by_log_scales.fill(0)
        if self._exact:
            self._own.expected[:] = arrays.expected[likelihood.exact_rows]
            self._exact.differentiate()
            arrays.by_expected[likelihood.exact_rows] = self._own.by_expected
        self._energies, arrays.by_expected[likelihood.inexact_rows], by_log_scales = (
            likelihood.inexact(arrays.expected[likelihood.inexact_rows], arrays.log_scales)
        )
        arrays.by_log_scales[:] += by_log_scales

    def energy(self) -> Array:
        return self._energies.sum(axis=0) + (self._exact.energy() if self._exact else 0)

    def anchor(self) -> None:
        if self._exact:
            self._exact.anchor()
