"""Quadratic forms of a vector in each SIMD lane, and their derivative in reverse mode."""

from functools import lru_cache

import numpy as np

from epiphase.base.arrays import Array, aligned_zeros
from epiphase.solvers.routines import Cells, Compiled, Kind, Routine, Value

# So many forms are summed at once, each in a register of its own.
FORMS_AT_ONCE = 8
ARGUMENTS: dict[str, Kind] = {
    "blocks": "count",
    "size": "count",
    "coefficients": "shared",  # [block, pair, form]
    "vector": "lanes",
    "forms": "lanes",
    "by_vector": "lanes",
    "by_forms": "lanes",
}


def pairs_of(size: int) -> tuple[Array, Array]:
    """The later and the earlier index of each product, in the order of the coefficients."""
    return np.tril_indices(size)


class Quadratic:
    """Fill `vector` and go `forward` for the `forms`; fill `by_forms` and go `backward`.

    The `coefficients` are by [form, pair], for the `pairs_of` a vector of that `size`.
    """

    def __init__(self, coefficients: Array, size: int, lanes: int) -> None:
        count, pairs = coefficients.shape
        if pairs != size * (size + 1) // 2:
            raise ValueError("the coefficients do not fit the vector")
        padded = np.pad(coefficients, ((0, -count % FORMS_AT_ONCE), (0, 0)))
        blocks = padded.reshape(-1, FORMS_AT_ONCE, pairs).swapaxes(1, 2).copy()
        self.vector, self.by_vector = (aligned_zeros(size, lanes) for _ in range(2))
        self.forms, self.by_forms = (aligned_zeros(len(padded), lanes)[:count] for _ in range(2))
        arguments = vars(self) | {"blocks": len(blocks), "size": size, "coefficients": blocks}
        self.forward, self.backward = (each.bind(arguments) for each in _compiled(lanes))


@lru_cache(maxsize=8)
def _compiled(lanes: int) -> tuple[Compiled, Compiled]:
    return _forward(Routine(lanes, ARGUMENTS)), _backward(Routine(lanes, ARGUMENTS))


def _forward(routine: Routine) -> Compiled:
    size, vector, sums = (
        routine.count("size"),
        routine.cells("vector"),
        routine.variables(FORMS_AT_ONCE),
    )
    for block in routine.range(0, routine.count("blocks")):
        for form in range(FORMS_AT_ONCE):
            sums[form] = 0
        for later in routine.range(0, size):
            row = _row(routine, block, later)
            for earlier in routine.range(0, later + 1):
                product, own = vector[later] * vector[earlier], row.after(earlier * FORMS_AT_ONCE)
                for form in range(FORMS_AT_ONCE):
                    sums[form] += own[form] * product
        for form in range(FORMS_AT_ONCE):
            routine.cells("forms")[block * FORMS_AT_ONCE + form] = sums[form]
    return routine.compile()


def _backward(routine: Routine) -> Compiled:
    size, vector, by_vector = routine.count("size"), *map(routine.cells, ("vector", "by_vector"))
    by_later = routine.variables(1)
    for index in routine.range(0, size):
        by_vector[index] = 0
    for block in routine.range(0, routine.count("blocks")):
        by_forms = [
            routine.cells("by_forms")[block * FORMS_AT_ONCE + k] for k in range(FORMS_AT_ONCE)
        ]
        for later in routine.range(0, size):
            row, by_later[0] = _row(routine, block, later), 0
            for earlier in routine.range(0, later + 1):
                own = row.after(earlier * FORMS_AT_ONCE)
                first, *others = (own[form] * by_form for form, by_form in enumerate(by_forms))
                by_product = sum(others, first)
                by_vector[earlier] += by_product * vector[later]
                by_later[0] += by_product * vector[earlier]
            by_vector[later] += by_later[0]
    return routine.compile()


def _row(routine: Routine, block: Value, later: Value) -> Cells:
    """The coefficients of the pairs with that later index. Before them lies a triangle of pairs."""
    size = routine.count("size")
    twice_the_pairs = block * size * (size + 1) + later * (later + 1)
    return routine.cells("coefficients").after(twice_the_pairs * (FORMS_AT_ONCE // 2))
