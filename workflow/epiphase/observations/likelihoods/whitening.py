"""Between correlated errors and their innovations, by a banded Cholesky factor of LAPACK's."""

from functools import cache

import numpy as np
from scipy.linalg.lapack import dtbtrs

from epiphase.base.arrays import Array
from epiphase.observations.likelihoods.banded import DEGREES_OF_FREEDOM, by_row, transformed
from epiphase.solvers.machine_code import LANES
from epiphase.solvers.routines import Compiled, Kind, Routine
from epiphase.solvers.special_functions import log1p_ratio

ARGUMENTS: dict[str, Kind] = {
    "width": "count",
    "factor": "shared",  # [count, lag], with the inverse of the diagonal first
    "reported": "shared",  # [count], transformed
    "log_threshold": "shared",
    "counts": "count",
    "blocks": "count",
    "table": "lanes",  # [count, block]
}


def whiten(factor: Array, errors: Array) -> Array:
    """Turn the errors of the first few counts into their innovations, which are independent."""
    return dtbtrs(factor[:, : len(errors)], errors, uplo="L")[0]


def colour(factor: Array, innovations: Array) -> Array:
    """The inverse of `whiten`."""
    errors = np.zeros(len(innovations))
    for lag, diagonal in enumerate(factor):
        errors[lag:] += (diagonal * innovations)[: len(errors) - lag]
    return errors


class StudentResiduals:
    """Turns expected counts and their derivatives into a problem of least squares.

    With the innovation e and ν degrees of freedom, a count's term is ±√((ν + 1) log(1 + e² / ν)).
    This is machine code, since LAPACK would whiten one column at a time.
    """

    def __init__(self, factor: Array, reported: Array, log_threshold: float | None) -> None:
        """Without a `log_threshold`, all that is passed has been transformed already."""
        self._width, self._counts = factor.shape
        rows = by_row(factor)
        rows[:, 0] = 1 / rows[:, 0]
        constants = {"width": self._width, "factor": np.ascontiguousarray(rows)}
        constants |= {"reported": reported, "log_threshold": np.array([log_threshold or 0.0])}
        self._call = _compiled(log_threshold is not None).bind_first(constants)

    def __call__(self, expected: Array, derivatives: Array) -> tuple[Array, Array]:
        """The terms of the first few counts, and their derivatives by [count, unknown]."""
        counts, columns = derivatives.shape
        # Machine code checks no bounds, so nothing of the wrong shape may reach it.
        if not len(expected) == counts <= self._counts:
            raise ValueError("the expected counts do not fit the factor")
        # Idle rows before the counts spare the loops their ends.
        blocks = columns // LANES + 1
        table = np.zeros((self._width + counts, blocks * LANES))[self._width :]
        table[:, 0], table[:, 1 : columns + 1] = expected, derivatives
        self._call(counts, blocks, table.ctypes.data)
        return table[:, 0], table[:, 1 : columns + 1]


@cache
def _compiled(transforms: bool) -> Compiled:
    routine = Routine(LANES, ARGUMENTS)
    counts, width, blocks = map(routine.count, ("counts", "width", "blocks"))
    table, total = routine.cells("table"), routine.variables(1)
    for count in routine.range(0, counts):
        row = table.after(count * blocks)
        value = (first := row.shared())[0]
        if transforms:
            value, slope = transformed(value, routine.cells("log_threshold")[0])
            for block in routine.range(0, blocks):
                row[block] *= slope
        first[0] = value - routine.cells("reported")[count]
    for count in routine.range(0, counts):
        factor = routine.cells("factor").after(count * width)
        for block in routine.range(0, blocks):
            column = table.after(count * blocks + block).every(blocks)
            total[0] = column[0]
            # The nearest row was finished last, and so comes last.
            for lag in routine.backward(1, width):
                total[0] -= factor[lag] * column[0 - lag]
            column[0] = total[0] * factor[0]
    for count in routine.range(0, counts):
        row = table.after(count * blocks)
        innovation = (first := row.shared())[0]
        ratio = innovation * innovation / DEGREES_OF_FREEDOM
        # The term is the innovation times this, which keeps its sign.
        stretch = ((DEGREES_OF_FREEDOM + 1) / DEGREES_OF_FREEDOM * log1p_ratio(ratio)).sqrt()
        slope = (DEGREES_OF_FREEDOM + 1) / DEGREES_OF_FREEDOM / ((1 + ratio) * stretch)
        for block in routine.range(0, blocks):
            row[block] *= slope
        first[0] = innovation * stretch
    return routine.compile()
