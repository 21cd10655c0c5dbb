"""A sparse matrix times the columns of all chains, in machine code.

For a handful of columns, SciPy's product takes longer to call than to compute.
"""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np
from scipy import sparse

from epiphase.base.arrays import Array
from epiphase.solvers.routines import Compiled, Kind, Routine

ARGUMENTS: dict[str, Kind] = {
    "entries": "count",
    "rows": "integers",
    "columns": "integers",
    "weights": "shared",
    "source": "lanes",
    "target": "lanes",
}


def adding_product(matrix: Any, source: Array, target: Array) -> Callable[[], None]:
    """Return a call that adds `matrix` times `source` to `target`, which are by [row, lane]."""
    entries = sparse.coo_array(matrix)
    # Machine code checks no bounds, so nothing of the wrong shape may reach it.
    if entries.shape != (len(target), len(source)) or source.shape[1] != target.shape[1]:
        raise ValueError("the matrix does not fit the arrays")
    rows, columns = (indices.astype(np.int64) for indices in entries.coords)
    arguments = {"entries": entries.nnz, "rows": rows, "columns": columns}
    arguments |= {"weights": entries.data.astype(float), "source": source, "target": target}
    return _compiled(source.shape[1]).bind(arguments)


@lru_cache(maxsize=16)
def _compiled(lanes: int) -> Compiled:
    routine = Routine(lanes, ARGUMENTS)
    rows, columns, weights, source, target = map(routine.cells, list(ARGUMENTS)[1:])
    for entry in routine.range(0, routine.count("entries")):
        target[rows[entry]] += weights[entry] * source[columns[entry]]
    return routine.compile()
