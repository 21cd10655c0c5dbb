"""The product of a constant matrix and a vector of names, as one operation among definitions.

With `v = MatrixProduct(k, x, y, z)`, the model's k-th matrix multiplies (x, y, z), and
`Entry(v, i)` is the i-th number of the result. Mixing n strata thus takes 2n terms, and not n².
Each of the two is only ever a whole definition.
"""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import sympy

from epiphase.base.arrays import Array


class MatrixProduct(sympy.Function):
    @property
    def matrix_index(self) -> int:
        return int(self.args[0])

    @property
    def vector(self) -> tuple[sympy.Symbol, ...]:
        return self.args[1:]


class Entry(sympy.Function):
    @property
    def product(self) -> sympy.Symbol:
        return self.args[0]

    @property
    def row(self) -> int:
        return int(self.args[1])


def in_numpy(matrices: Sequence[Array]) -> dict[str, Callable[..., Any]]:
    """Return what evaluates the two functions on numbers or arrays, by the function's name."""

    def multiply(index: int, *vector: Any) -> Array:
        return np.tensordot(matrices[index], np.broadcast_arrays(*vector), 1)

    return {MatrixProduct.__name__: multiply, Entry.__name__: lambda result, row: result[row]}
