"""The matrices F, of new infections, and V, of all other changes among the infected.

The notation is that of van den Driessche and Watmough (2002).
"""

import math
from functools import lru_cache
from graphlib import CycleError, TopologicalSorter
from typing import Any

import numpy as np
import sympy
from scipy import sparse
from scipy.sparse.linalg import splu

from epiphase.base.arrays import Array
from epiphase.base.errors import InputError
from epiphase.model.declaration import POPULATION
from epiphase.model.evaluation import Gradients
from epiphase.model.expressions import symbol
from epiphase.model.system import Model

# Entries of the matrices that are in memory at once.
MOST_ENTRIES = 1_000_000
# The entries of V that are not zero. Each has a value for every set of parameters.
Moving = dict[tuple[int, int], Array]


class NextGeneration:
    """F and V of one model, for many sets of parameters at once."""

    def __init__(self, model: Model) -> None:
        states = [state for name in model.infected for state in model.stages[name]]
        if not states:
            raise InputError(f"{model.origin}: R0 needs a compartment marked 'infected: true'.")
        self.model, self.infected = model, [model.state_indices[state] for state in states]
        row = {state: index for index, state in enumerate(states)}
        involved = [step for step in model.transitions if step.source in row or step.target in row]
        self.ends = [(row.get(step.source), row.get(step.target)) for step in involved]
        # The states in which an infection can begin. Only their rows of F are not zero.
        self.entries = sorted(
            {end for start, end in self.ends if start is None and end is not None}
        )
        fluxes = [step.flux for step in involved]
        self.gradients = Gradients(model, fluxes, states, head_counts(model, fluxes))

    def matrices(self, states: Array, parameters: Array, time: Any) -> tuple[Array, Moving]:
        """Return the rows of F that are not zero, by [set of parameters, entry, state], and V."""
        new, moving = np.zeros((len(states), len(self.entries), len(self.infected))), Moving()
        with np.errstate(all="ignore"):
            gradients = self.gradients(time, states, parameters)
            for (source, target), (columns, values) in zip(self.ends, gradients, strict=True):
                if source is None:
                    assert target is not None
                    new[:, self.entries.index(target), columns] += values
                    continue
                for column, rates in zip(columns.tolist(), values.T, strict=True):
                    moving[source, column] = moving.get((source, column), 0) + rates
                    if target is not None:
                        moving[target, column] = moving.get((target, column), 0) - rates
        return new, moving

    def dense_matrices(self, states: Array, parameters: Array, time: Any) -> tuple[Array, Array]:
        """Return F and V by [set of parameters, state, state]."""
        new, moving = np.zeros((2, len(states), len(self.infected), len(self.infected)))
        new[:, self.entries], entries = self.matrices(states, parameters, time)
        for (row, column), values in entries.items():
            moving[:, row, column] = values
        return new, moving

    def offspring(self, new: Array, moving: Moving) -> Array:
        """Return F V⁻¹ by [set of parameters, entry, entry], from the two `matrices`."""
        origin, size = self.model.origin, len(self.infected)
        if not (np.isfinite(new).all() and np.isfinite(list(moving.values())).all()):
            raise InputError(
                f"{origin}: R0 is undefined, as a rate is not a finite number. "
                "Look for a missing value, or a division by a group with nobody in it."
            )
        exits = np.array([moving.get((each, each), np.zeros(len(new))) for each in range(size)])
        if (exits < 0).any():
            raise InputError(f"{origin}: R0 is undefined, as an exit rate is negative.")
        try:
            return new @ _solve(moving, exits, np.eye(size)[:, self.entries])
        except RuntimeError:
            raise InputError(f"{origin}: R0 is undefined, as an infection never ends.") from None

    def batches(self, count: int) -> list[slice]:
        """Divide so many sets of parameters into batches whose matrices fit the memory."""
        size = max(MOST_ENTRIES // (len(self.infected) * (len(self.entries) + 1)), 1)
        return [slice(first, first + size) for first in range(0, count, size)]


def _solve(moving: Moving, diagonal: Array, arrivals: Array) -> Array:
    """Return V⁻¹ times the `arrivals` by [set of parameters, state, entry].

    Raises:
        RuntimeError: V is singular.
    """
    size, count = diagonal.shape
    sources: dict[int, list[int]] = {state: [] for state in range(size)}
    for row, column in moving:
        sources[row] += [column] * (row != column)
    try:
        order = list(TopologicalSorter(sources).static_order())
    except CycleError:
        offsets = size * np.arange(count)
        rows, columns = (np.add.outer(each, offsets).ravel() for each in np.transpose([*moving]))
        values = np.ravel(list(moving.values()))
        blocks = sparse.csc_array((values, (rows, columns)), (size * count, size * count))
        solved = splu(blocks, permc_spec="NATURAL").solve(np.tile(arrivals, (count, 1)))
        return solved.reshape(count, *arrivals.shape)
    # Nobody returns to an infected state, so each follows from those that lead to it.
    if not diagonal.all():
        raise RuntimeError("the matrix is singular")
    sojourns = np.repeat(arrivals[..., None], count, axis=-1)
    for state in order:
        for source in sources[state]:
            sojourns[state] -= moving[state, source] * sojourns[source]
        sojourns[state] /= diagonal[state]
    return np.ascontiguousarray(np.moveaxis(sojourns, -1, 0))


next_generation = lru_cache(maxsize=64)(NextGeneration)


def spectral_radius(matrices: Array) -> Array:
    """Return the largest absolute eigenvalue of each square matrix along the last two axes."""
    if matrices.shape[-1] == 1:
        return np.abs(matrices[..., 0, 0])
    return np.abs(np.linalg.eigvals(matrices)).max(axis=-1, initial=0)


def in_rows(state: Array, parameters: Array) -> tuple[tuple[int, ...], Array, Array]:
    """Return the leading axes that the two share, and both with those axes made into one."""
    shape = np.broadcast_shapes(state.shape[:-1], parameters.shape[:-1])
    states, parameters = (
        np.broadcast_to(array, (*shape, array.shape[-1])).reshape(math.prod(shape), array.shape[-1])
        for array in (state, parameters)
    )
    return shape, states, parameters


def head_counts(model: Model, fluxes: list[sympy.Expr]) -> set[sympy.Expr]:
    """Return N and divisors such as S + I + R, which R holds fixed as people are infected."""
    everyone, infected = (set(map(symbol, names)) for names in (model.compartments, model.infected))
    held = {symbol(POPULATION)} & model.definitions.keys()
    sums = {name: {name} for name in everyone}

    def compartments_in(total: sympy.Expr) -> set[sympy.Expr]:
        """Return the compartments of which this is a plain sum, or none if it is not one."""
        parts = [sums.get(term, set()) for term in sympy.Add.make_args(total)]
        return set().union(*parts) if all(parts) else set()

    for name, definition in model.definitions.items():
        sums.setdefault(name, compartments_in(definition))
    for expression in [*model.definitions.values(), *fluxes]:
        for power in expression.atoms(sympy.Pow):
            if power.exp.is_negative and compartments_in(power.base) - infected:
                held.add(power)
    return held
