"""Between correlated errors and their innovations, by a banded Cholesky factor of LAPACK's."""

import numpy as np
from scipy.linalg.lapack import dtbtrs

from epiphase.base.arrays import Array

# Shorter blocks take more calls, and longer ones more arithmetic.
BLOCK_ROWS = 48


def whiten(factor: Array, errors: Array) -> Array:
    """Turn the errors of the first few counts into their innovations, which are independent."""
    return dtbtrs(factor[:, : len(errors)], errors, uplo="L")[0]


def colour(factor: Array, innovations: Array) -> Array:
    """The inverse of `whiten`."""
    errors = np.zeros(len(innovations))
    for lag, diagonal in enumerate(factor):
        errors[lag:] += (diagonal * innovations)[: len(errors) - lag]
    return errors


class Whitening:
    """`whiten` for many tables with many columns, which LAPACK would solve one column at a time.

    Here a block of innovations is one matrix times the block's errors and the innovations just
    before them.
    """

    def __init__(self, factor: Array) -> None:
        self._memory, counts = len(factor) - 1, factor.shape[1]
        self._matrices = []
        for first in range(0, counts, BLOCK_ROWS):
            earlier, own = min(first, self._memory), factor[:, first : first + BLOCK_ROWS]
            rows, columns = np.indices((own.shape[1], earlier))
            lags = rows + earlier - columns
            links = factor[lags.clip(max=self._memory), first - earlier + columns]
            given = np.hstack([-links * (lags <= self._memory), np.eye(own.shape[1])])
            self._matrices.append(whiten(own, given))

    def __call__(self, table: Array) -> Array:
        """Whiten the errors of the first few counts, in place."""
        for first, matrix in zip(range(0, len(table), BLOCK_ROWS), self._matrices, strict=False):
            used = table[max(first - self._memory, 0) : first + BLOCK_ROWS]
            own = table[first : first + BLOCK_ROWS]
            own[:] = matrix[: len(own), : len(used)] @ used
        return table
