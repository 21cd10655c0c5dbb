"""Define the array type of the numerical code, and allocate aligned arrays."""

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
