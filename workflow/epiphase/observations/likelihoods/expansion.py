"""A quicker gradient for a long series with correlated errors.

The banded Cholesky factor L depends only on the two variances of the errors, and a long series
leaves those little room to change it. So L is replaced by its Taylor expansion to second order
around an anchor. The expansion's six tables serve all chains, and a count then costs time in
proportion to the band's width, and not to its square.

Only the gradient is approximate. Leapfrog steps are reversible and preserve volume under any force
that depends on the position alone, and Metropolis's rule gets the exact energy. So the draws still
come from the exact posterior, as long as the anchor moves only during the warm-up.
"""

from collections import deque
from collections.abc import Callable, Sequence
from functools import cached_property, lru_cache
from itertools import product
from typing import Any

import numpy as np

from epiphase.base.arrays import Array, aligned_zeros
from epiphase.observations.likelihoods.banded import (
    ARGUMENTS,
    BandedGradient,
    CountRoutine,
    by_row,
    student_slope,
)
from epiphase.observations.likelihoods.interface import ChainGradient
from epiphase.solvers.routines import Cells, Compiled, Kind, Operand, Value

# With fewer counts the expansion is seldom good enough, and with a narrower band it saves little.
FEWEST_COUNTS, NARROWEST_BAND = 1000, 16
# The expansion is used while the range of the chains' errors of energy, averaged over the last
# anchors, is at most this. Shorter steps do not lessen such errors, so they must stay very small.
LARGEST_ERROR_RANGE, ANCHORS_AVERAGED = 0.03, 5
# The tables come from finite differences, for which each variance is changed by this share.
DIFFERENCE_STEP = 0.003
TERMS = 6
ROWS_AHEAD, REALS_IN_CACHE_LINE = 4, 8
OWN_ARGUMENTS: dict[str, Kind] = {
    "anchor": "shared",  # the logarithms of the two scales
    "tables": "shared",  # [row, width, term]
    "row_slopes": "lanes",  # [count, scale]: a row's derivative, times the innovations
}


def _terms(first: Any, second: Any) -> list[Any]:
    """The expansion's terms, in the relative changes of the two variances from the anchor."""
    return [1, first, second, first * first, first * second, second * second]


def _term_slopes(first: Value, second: Value) -> list[list[Operand]]:
    """The derivatives of those terms by each of the two changes."""
    return [[0, 1, 0, 2 * first, second, 0], [0, 0, 1, 0, first, 2 * second]]


class ExpandedGradient(ChainGradient):
    """The gradient is the exact one until `anchor` finds that the expansion will do.

    `factor` gives L from the logarithms of the scales, in LAPACK's band storage.
    """

    def __init__(self, exact: BandedGradient, factor: Callable[[Array], Array]) -> None:
        self._exact, self._factor, self.is_approximate = exact, factor, False
        self._anchor = np.zeros(2)
        self._error_ranges: deque[float] = deque(maxlen=ANCHORS_AVERAGED)

    def differentiate(self) -> None:
        (self._approximate if self.is_approximate else self._exact.differentiate)()

    def energy(self) -> Array:
        if self.is_approximate:
            self._exact.differentiate()
        return self._exact.energy()

    def anchor(self) -> None:
        exact = self._exact
        if exact.counts < FEWEST_COUNTS or exact.width < NARROWEST_BAND:
            return
        true_energies = self.energy()
        self._anchor[:] = np.log(np.exp(2 * exact.arguments["log_scales"]).mean(axis=1)) / 2
        self._tabulate()
        self._approximate()
        # The exact routine's arrays now hold the approximate innovations.
        self._error_ranges.append(np.ptp(exact.energy() - true_energies))
        self.is_approximate = bool(np.mean(self._error_ranges) <= LARGEST_ERROR_RANGE)
        self.differentiate()

    def _tabulate(self) -> None:
        changes = DIFFERENCE_STEP * np.array(list(product([-1, 0, 1], repeat=2)))
        factors = [by_row(self._factor(self._anchor + np.log1p(each) / 2)) for each in changes]
        weights = np.linalg.pinv([_terms(*each) for each in changes])
        self._tables[: self._exact.counts] = np.stack(factors, axis=-1) @ weights.T

    @cached_property
    def _tables(self) -> Array:
        return aligned_zeros(self._exact.counts + self._exact.width, self._exact.width, TERMS)

    @cached_property
    def _approximate(self) -> Callable[[], None]:
        exact = self._exact
        own = {"anchor": self._anchor, "tables": self._tables}
        own["row_slopes"] = aligned_zeros(exact.counts, 2, exact.chains)
        return _compiled(exact.width, exact.chains, exact.transforms).bind(exact.arguments | own)


@lru_cache(maxsize=64)
def _compiled(width: int, chains: int, transforms: bool) -> Compiled:
    return _Substitutions(width, chains, transforms).compile()


class _Substitutions(CountRoutine):
    """Solve L z = e for the innovations z, and then Lᵀ ē = ∂energy/∂z for the gradient by e."""

    def __init__(self, width: int, chains: int, transforms: bool) -> None:
        super().__init__(width, chains, ARGUMENTS | OWN_ARGUMENTS)
        counts = self.count("counts")
        log_scales, anchor = self.cells("log_scales"), self.cells("anchor")
        ratios = [(2 * (log_scales[scale] - anchor[scale])).exp() for scale in range(2)]
        changes = [ratio - 1 for ratio in ratios]
        self.terms, self.term_slopes = _terms(*changes), _term_slopes(*changes)
        self.by_changes = self.zeros(2)
        self.write_errors(transforms)
        for count in self.range(0, counts):
            self._prefetch(count + ROWS_AHEAD)
            self._forward(count)
        for count in self.backward(0, counts):
            self._prefetch(count - ROWS_AHEAD)
            self._backward(count)
        for scale, ratio in enumerate(ratios):
            self.cells("by_log_scales")[scale] = 2 * ratio * self.by_changes[scale]

    def _forward(self, count: Value) -> None:
        row, innovations, sums = self._row(count), self.innovations.after(count), self.zeros(TERMS)
        # The nearest innovation was finished last, and so comes last.
        for distance in self.lags(1, self.width):
            lag = self.width - distance
            for term in range(TERMS):
                sums[term] += row[lag * TERMS + term] * innovations[0 - lag]
        self.cells("inverse_diagonal")[count] = inverse = 1 / _weighted(row, self.terms)
        innovations[0] = innovation = (innovations[0] - _weighted(sums, self.terms)) * inverse
        for scale, slopes in enumerate(self.term_slopes):
            slope = _weighted(sums, slopes) + _weighted(row, slopes) * innovation
            self.cells("row_slopes")[count * 2 + scale] = slope

    def _backward(self, count: Value) -> None:
        row, sums = self._row(count), self.zeros(TERMS)
        by_errors = self.cells("by_errors").after(count + self.width)
        for distance in self.lags(1, self.width):
            later = self.width - distance
            for term in range(TERMS):
                sums[term] += row[later * (self.width + 1) * TERMS + term] * by_errors[later]
        inverse, pending = self.cells("inverse_diagonal")[count], _weighted(sums, self.terms)
        by_errors[0] = by_error = (student_slope(self.innovations[count]) - pending) * inverse
        self.cells("by_expected")[count] *= by_error
        for scale, slopes in enumerate(self.term_slopes):
            row_slope = self.cells("row_slopes")[count * 2 + scale]
            self.by_changes[scale] += _weighted(row, slopes) * inverse - by_error * row_slope

    def _row(self, count: Value) -> Cells:
        return self.cells("tables").after(count * (self.width * TERMS))

    def _prefetch(self, count: Value) -> None:
        for entry in range(0, self.width * TERMS, REALS_IN_CACHE_LINE):
            self._row(count).prefetch(entry)


def _weighted(cells: Cells, weights: Sequence[Operand]) -> Value:
    first, *others = (cells[term] * weight for term, weight in enumerate(weights) if weight != 0)
    return sum(others, first)
