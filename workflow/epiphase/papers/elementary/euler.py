"""Implement Euler's method, and find the longest step that keeps compartments nonnegative."""

import itertools
from collections.abc import Callable, Mapping

import numpy as np
import pandas as pd

from epiphase.base.arrays import Array
from epiphase.base.errors import InputError
from epiphase.model.system import Model
from epiphase.solvers.simulation import slopes, tabulate

MOST_STEPS = 200_000
MOST_SEARCHED_STATES = 20_000


def euler_steps(
    slope: Callable[[float, Array], Array],
    start: Array,
    step: float,
    end: float,
    bound: float = 1e100,
) -> tuple[Array, Array]:
    """Return the times, and the states by [time, state], from 0 until `end` is reached or passed.

    A run that blows up ends early, with its first state beyond `bound`.
    """
    if not (step > 0 and end > 0):
        raise InputError("Euler's method needs a step and an end above 0.")
    if end / step > MOST_STEPS:
        raise InputError(f"Euler steps of {step:g} up to {end:g} are more than {MOST_STEPS:,}.")
    times = step * np.arange(max(np.ceil(end / step - 1e-9), 1) + 1)
    states = [np.asarray(start, float)]
    for time in times[:-1]:
        states.append(states[-1] + step * slope(time, states[-1]))
        if not np.abs(states[-1]).max() <= bound:
            break
    return times[: len(states)], np.array(states)


def euler(
    model: Model,
    parameters: Mapping[str, float],
    initial: Mapping[str, float],
    step: float,
    end: float,
    bound: float = 1e100,
) -> pd.DataFrame:
    """Run a model by Euler's method, and return a table like `simulate`'s with a row a step."""
    values = model.parameter_vector(parameters)

    def slope(time: float, state: Array) -> Array:
        return slopes(model, time, state, values)

    return tabulate(model, *euler_steps(slope, model.state_vector(initial), step, end, bound))


def longest_safe_step(model: Model, parameters: Mapping[str, float], population: float) -> float:
    """Return the longest step that makes nothing negative, however the population is divided.

    The divisions at time 0 are searched on a grid, so the result can be a little too long.
    """
    size = len(model.states)
    if not 2 <= size <= 4 or model.declaration.counters:
        raise InputError(f"{model.origin}: the search needs 2 to 4 stages in all, and no counters.")
    parts = int(MOST_SEARCHED_STATES ** (1 / (size - 1)))
    cuts = np.array(list(itertools.combinations_with_replacement(range(parts + 1), size - 1)))
    # The worst division often leaves a compartment all but empty.
    shares = np.diff(cuts, prepend=0, append=parts) + 1e-6
    states = population * shares / shares.sum(axis=1, keepdims=True)
    drain = (-slopes(model, 0.0, states, model.parameter_vector(parameters)) / states).max()
    return float(1 / drain) if drain > 0 else np.inf
