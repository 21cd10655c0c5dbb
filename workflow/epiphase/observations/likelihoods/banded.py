"""The correlated likelihood and its gradient in machine code, for all chains at once.

Forward, each row of the banded Cholesky factor follows from those before it, and with it that
count's innovation. Backward, the same recurrences are differentiated in reverse mode, which gives
the gradient by the expected counts and by both error scales.

Entry d of a row of the factor lies d places left of the diagonal, and entry 0 is the inverse of
the diagonal. Idle rows before and after the counts spare the loops their ends.
"""

from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import Any

import numpy as np

from epiphase.base.arrays import Array, aligned_zeros
from epiphase.observations.likelihoods.interface import ChainArrays, ChainGradient
from epiphase.solvers.machine_code import has_wide_registers
from epiphase.solvers.routines import Cells, Compiled, Index, Kind, Routine, Value
from epiphase.solvers.special_functions import logarithm

DEGREES_OF_FREEDOM = 8
OFFSET = 3 / 8  # Anscombe's
# A row of up to this many entries fits the processor's registers, if its loops are written out.
WIDEST_UNROLLED = 31 if has_wide_registers() else 7
# The factor of a long series outgrows the cache, so rows are asked for before they are needed.
ROWS_AHEAD = 24
ARGUMENTS: dict[str, Kind] = {
    "counts": "count",
    "log_threshold": "shared",
    "reported": "shared",  # [count], transformed
    "least_variance": "shared",  # [count]
    "correlations": "shared",  # [pattern, smooth or rough, width]
    "patterns": "integers",  # [count]: evenly spaced counts have the same correlations
    "expected": "lanes",  # [count]
    "log_scales": "lanes",
    "by_expected": "lanes",
    "by_log_scales": "lanes",
    "factor": "lanes",  # [row, width]
    "by_covariance": "lanes",  # the same, but only the latest rows, in a ring
    "inverse_diagonal": "lanes",  # [count]
    "innovations": "lanes",  # [row]
    "by_errors": "lanes",
}


class BandedGradient(ChainGradient):
    """The energy and its gradient, with one chain in each SIMD lane.

    The smooth and the rough `correlations` are in LAPACK's band storage. Without a
    `log_threshold`, what is expected has been transformed already.
    """

    def __init__(
        self,
        correlations: tuple[Array, Array],
        least_variance: Array,
        reported: Array,
        log_threshold: float | None,
        arrays: ChainArrays,
    ) -> None:
        (width, counts), chains = correlations[0].shape, arrays.expected.shape[1]
        self.width, self.counts, self.chains = width, counts, chains
        self.transforms, rows = log_threshold is not None, counts + 2 * width
        shape = rows, width, chains
        work = {"factor": arrays.scratch.setdefault(shape, aligned_zeros(*shape))}
        work["by_covariance"] = aligned_zeros(_ring_size(width), width, chains)
        work |= {name: aligned_zeros(rows, chains) for name in ("innovations", "by_errors")}
        self._inverse_diagonal = work["inverse_diagonal"] = aligned_zeros(counts, chains)
        self._innovations = work["innovations"][width:-width]
        by_count = np.hstack([by_row(band) for band in correlations])
        distinct, patterns = np.unique(by_count, axis=0, return_inverse=True)
        constants = {"correlations": distinct, "patterns": patterns.ravel().astype(np.int64)}
        constants |= {"least_variance": least_variance, "reported": reported}
        self.arguments: dict[str, Any] = (
            vars(arrays)
            | work
            | constants
            | {"counts": counts, "log_threshold": np.array([log_threshold or 0], float)}
        )
        self._fill = _compiled(width, chains, self.transforms).bind(self.arguments)

    def differentiate(self) -> None:
        self._fill()

    def energy(self) -> Array:
        tails = (DEGREES_OF_FREEDOM + 1) / 2 * np.log1p(self._innovations**2 / DEGREES_OF_FREEDOM)
        return (tails - np.log(self._inverse_diagonal)).sum(axis=0)


def student_slope(innovation: Value) -> Value:
    """Write the derivative of the energy by one innovation."""
    return (DEGREES_OF_FREEDOM + 1) * innovation / (DEGREES_OF_FREEDOM + innovation * innovation)


def transformed(expected: Value, log_threshold: Value) -> tuple[Value, Value]:
    """Write the transform of counts, and its derivative."""
    shifted = expected.at_least(0) + OFFSET
    root = (shifted * (shifted + log_threshold)).sqrt()
    return logarithm(1 + 2 * (shifted + root) / log_threshold), 1 / root


def by_row(band: Array) -> Array:
    """Rearrange a lower band in LAPACK's storage by [row, places left of the diagonal]."""
    # The last entries of each diagonal are zero, and come round to stand before the first count.
    return np.column_stack([np.roll(diagonal, lag) for lag, diagonal in enumerate(band)])


def _ring_size(width: int) -> int:
    """The ring's size is a power of two, whose remainders cost nothing."""
    return 1 << (width - 1).bit_length()


@lru_cache(maxsize=64)
def _compiled(width: int, chains: int, transforms: bool) -> Compiled:
    return _Recurrences(width, chains, transforms).compile()


class CountRoutine(Routine):
    """A routine that goes through a series' counts, with a band of `width` of them in view."""

    def __init__(self, width: int, chains: int, arguments: Mapping[str, Kind]) -> None:
        super().__init__(chains, arguments)
        self.width, self.innovations = width, self.cells("innovations").after(width)

    def write_errors(self, transforms: bool) -> None:
        """Each error waits in the place of its innovation, and its slope in that of the result."""
        for count in self.range(0, self.count("counts")):
            value, threshold = self.cells("expected")[count], self.cells("log_threshold")[0]
            value, slope = transformed(value, threshold) if transforms else (value, 1)
            self.innovations[count] = value - self.cells("reported")[count]
            self.cells("by_expected")[count] = slope

    def lags(self, start: Index, stop: Index) -> Iterable[Index]:
        if self.width <= WIDEST_UNROLLED and isinstance(start, int) and isinstance(stop, int):
            return range(start, stop)
        return self.range(start, stop)


class _Recurrences(CountRoutine):
    def __init__(self, width: int, chains: int, transforms: bool) -> None:
        super().__init__(width, chains, ARGUMENTS)
        counts = self.count("counts")
        self.factor = self.cells("factor").after(width * width)
        self.variances = [(2 * self.cells("log_scales")[part]).exp() for part in range(2)]
        self.by_variances = self.zeros(2)
        self.write_errors(transforms)
        for count in self.range(0, counts):
            self._prefetch(count + ROWS_AHEAD)
            self._forward(count)
        for entry in self.range(0, _ring_size(width) * width):
            self.cells("by_covariance")[entry] = 0
        for count in self.backward(0, counts):
            self._prefetch(count - width - ROWS_AHEAD)
            self._backward(count)
        for part, variance in enumerate(self.variances):
            self.cells("by_log_scales")[part] = 2 * variance * self.by_variances[part]

    def _forward(self, count: Value) -> None:
        row, (smooth, rough) = self.variables(self.width), self._correlations(count)
        for lag in self.lags(0, self.width):
            row[lag] = self.variances[0] * smooth[lag] + self.variances[1] * rough[lag]
        row[0] += self.cells("least_variance")[count]
        factor, error = self._row(count), self.variables(1)
        error[0] = self.innovations[count]
        for distance in self.lags(1, self.width):
            lag = self.width - distance
            entry = row[lag] * factor[-self.width * lag]
            factor[lag] = entry
            for nearer in self.lags(1, lag):
                row[nearer] -= entry * factor[lag - nearer - self.width * nearer]
            row[0] -= entry * entry
            error[0] -= entry * self.innovations.after(count)[0 - lag]
        factor[0] = self.cells("inverse_diagonal")[count] = inverse = 1 / row[0].sqrt()
        self.innovations[count] = error[0] * inverse

    def _backward(self, count: Value) -> None:
        width, factor, innovations = self.width, self._row(count), self.innovations.after(count)
        by_errors = self.cells("by_errors").after(count + width)
        by_covariance = self._by_covariance(count)
        by_row, pending = self.variables(width), self.variables(1)
        innovation = innovations[0]
        pending[0] = student_slope(innovation)
        for lag in self.lags(0, width):
            by_row[lag] = 0
        # The later rows have used this one. The nearest was finished last, and so comes last.
        for distance in self.lags(1, width):
            later = width - distance
            by_entry = self._by_covariance(count + later)[later]
            for lag in self.lags(0, distance):
                by_row[lag] -= by_entry * factor[(width + 1) * later + lag]
            pending[0] -= factor[(width + 1) * later] * by_errors[later]
        by_errors[0] = by_error = pending[0] * factor[0]
        self.cells("by_expected")[count] *= by_error
        # Twice the derivative by the count's own variance.
        by_diagonal = (by_row[0] + factor[0] - by_error * innovation) * factor[0]
        smooth, rough = self._correlations(count)
        self.by_variances[0] += 0.5 * by_diagonal
        self.by_variances[1] += 0.5 * by_diagonal
        # In the second loop each entry waits for the one before, so all else is done first.
        for lag in self.lags(1, width):
            by_row[lag] -= by_error * innovations[0 - lag]
            by_row[lag] -= by_diagonal * factor[lag]
        for lag in self.lags(1, width):
            by_covariance[lag] = by_entry = by_row[lag] * factor[-width * lag]
            for further in self.lags(lag + 1, width):
                by_row[further] -= by_entry * factor[further - lag - width * lag]
            self.by_variances[0] += by_entry * smooth[lag]
            self.by_variances[1] += by_entry * rough[lag]

    def _prefetch(self, count: Value) -> None:
        for lag in self.lags(0, self.width):
            self._row(count).prefetch(lag)

    def _row(self, count: Value) -> Cells:
        """The other rows are reached from it, at multiples of the width."""
        return self.factor.after(count * self.width)

    def _by_covariance(self, count: Value) -> Cells:
        return self.cells("by_covariance").after(count % _ring_size(self.width) * self.width)

    def _correlations(self, count: Value) -> list[Cells]:
        smooth = self.cells("correlations").after(self.cells("patterns")[count] * 2 * self.width)
        return [smooth, smooth.after(self.width)]
