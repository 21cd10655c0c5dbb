"""Define the array type of the numerical code, and lay out arrays for SIMD instructions."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
CACHE_LINE_BYTES = 64


def aligned_zeros(*shape: int) -> Array:
    """Return zeros that begin on a cache line, so that no SIMD vector straddles two."""
    size = math.prod(shape)
    space = np.zeros(size + CACHE_LINE_BYTES // 8)
    first = -space.ctypes.data % CACHE_LINE_BYTES // space.itemsize
    return space[first : first + size].reshape(shape)


def in_blocks(columns: Array, width: int) -> list[Array]:
    """Split columns into blocks of one width. Copies of the last column fill the last block."""
    padded = np.pad(columns, ((0, 0), (0, -columns.shape[1] % width)), "edge")
    return np.hsplit(padded, padded.shape[1] // width)
