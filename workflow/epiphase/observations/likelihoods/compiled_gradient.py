"""The gradient of independent counts' energy in machine code, for all chains at once."""

from collections.abc import Callable, Sequence
from functools import lru_cache

import numpy as np
import sympy

from epiphase.base.arrays import Array
from epiphase.observations.likelihoods.interface import ChainArrays
from epiphase.solvers.routines import Compiled, Kind, Routine
from epiphase.solvers.special_functions import evaluate

ARGUMENTS: dict[str, Kind] = {
    "counts": "count",
    "constants": "shared",  # [count, constant]
    "means": "lanes",  # [count]
    "log_scales": "lanes",
    "by_expected": "lanes",
    "by_log_scales": "lanes",
}


def compiled_gradient(
    derivatives: Sequence[sympy.Expr],
    mean: sympy.Symbol,
    scales: Sequence[sympy.Symbol],
    constants: dict[sympy.Symbol, Array],
    means: Array,
    arrays: ChainArrays,
) -> Callable[[], None]:
    """Return a call that fills the derivatives in `arrays`, from `means` and its log scales.

    The `derivatives` are one count's, by its mean and by the logarithm of each scale. The
    `constants` hold a value for each count.
    """
    routine = _compiled(tuple(derivatives), mean, tuple(scales), tuple(constants), means.shape[1])
    table = np.ascontiguousarray(np.column_stack(list(constants.values())), float)
    return routine.bind(vars(arrays) | {"counts": len(means), "constants": table, "means": means})


@lru_cache(maxsize=64)
def _compiled(
    derivatives: tuple[sympy.Expr, ...],
    mean: sympy.Symbol,
    scales: tuple[sympy.Symbol, ...],
    constants: tuple[sympy.Symbol, ...],
    chains: int,
) -> Compiled:
    routine = Routine(chains, ARGUMENTS)
    by_log_scales, known = routine.cells("by_log_scales"), {}
    for index, name in enumerate(scales):
        known[name], by_log_scales[index] = routine.cells("log_scales")[index].exp().raw, 0
    for count in routine.range(0, routine.count("counts")):
        row = routine.cells("constants").after(count * len(constants))
        known |= {name: row[index].raw for index, name in enumerate(constants)}
        known[mean] = routine.cells("means")[count].raw
        by_mean, *by_scales = (evaluate(routine.writer, each, known) for each in derivatives)
        routine.cells("by_expected")[count] = by_mean
        for index, by_scale in enumerate(by_scales):
            by_log_scales[index] += by_scale
    return routine.compile()
