"""Run a model and get a table."""

from collections.abc import Mapping
from functools import lru_cache
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from epiphase.base.arrays import Array
from epiphase.base.errors import InputError
from epiphase.model.evaluation import Evaluator, evaluator
from epiphase.model.system import Model
from epiphase.solvers.kernel import Grid, integrate

TOLERANCE = 1e-9
MOST_TIMES = 10_000_000
# A large model gets fewer steps, so that giving up takes seconds.
MOST_STEPS, MOST_STATE_STEPS = 20_000_000, 400_000_000


def simulate(
    model: Model, parameters: Mapping[str, float], initial: Mapping[str, float], times: Any
) -> pd.DataFrame:
    """Return a table with the column `time`, and one for each compartment and counter."""
    times = checked_times(times)
    states = solve(model, times, model.state_vector(initial), model.single_parameters(parameters))
    return tabulate(model, times, states)


def checked_times(times: Any) -> Array:
    try:
        times = np.array(list(islice(times, MOST_TIMES + 1)), dtype=float)
    except (TypeError, ValueError):
        times = np.zeros(0)
    if len(times) > MOST_TIMES:
        raise InputError(f"a run may have at most {MOST_TIMES:,} times.")
    is_list = times.ndim == 1 and len(times) > 1 and np.isfinite(times).all()
    if not (is_list and (np.diff(times) > 0).all() and np.isfinite(times[-1] - times[0])):
        raise InputError("times must be two or more finite numbers in rising order.")
    return times


def solve(model: Model, times: Array, state: Array, parameters: Array, rows: Any = 0) -> Array:
    """Return states by [time, state], with the step halved until that no longer changes them."""
    grid = Grid.of(times, (times[-1] - times[0]) / 64, rows)
    coarse = integrate(model, grid, state, parameters)
    while grid.steps.sum() < min(MOST_STEPS, MOST_STATE_STEPS / len(state)):
        grid = Grid(grid.times, 2 * grid.steps, grid.rows)
        fine = integrate(model, grid, state, parameters)
        if np.isfinite(fine).all() and np.isfinite(coarse).all():
            scale = np.abs(fine).max(axis=0) + 1e-6 * np.abs(fine).max()
            if (np.abs(fine - coarse) <= TOLERANCE * scale).all():
                return fine
        coarse = fine
    raise InputError(
        f"{model.origin}: the solution does not settle as the step shrinks. "
        "Look for a division by zero, or a rate that is negative or very large."
    )


def tabulate(model: Model, times: Array, states: Array) -> pd.DataFrame:
    table = pd.DataFrame(states @ model.totals.T, columns=model.outputs)
    table.insert(0, "time", times)
    return table


@lru_cache(maxsize=64)
def fluxes(model: Model) -> Evaluator:
    """Return what evaluates the people who take each transition in a unit of time."""
    return evaluator(model, [transition.flux for transition in model.transitions])


def slopes(model: Model, time: Any, state: Array, parameters: Array) -> Array:
    """Return the right-hand side in NumPy, for solvers other than the compiled one."""
    return fluxes(model)(time, state, parameters) @ model.stoichiometry.T
