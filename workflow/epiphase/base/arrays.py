"""The array type of the numerical code."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
CACHE_LINE_BYTES = 64


def aligned_zeros(*shape: int) -> Array:
    """Zeros in which no vector straddles two cache lines."""
    size = math.prod(shape)
    space = np.zeros(size + CACHE_LINE_BYTES // 8)
    first = -space.ctypes.data % CACHE_LINE_BYTES // space.itemsize
    return space[first : first + size].reshape(shape)
