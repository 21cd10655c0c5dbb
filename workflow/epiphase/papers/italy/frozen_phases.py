"""Run the thesis's counterfactual, in which nothing changes any more from some phase on."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from epiphase.base.arrays import Array
from epiphase.model.system import Model
from epiphase.papers.italy.settings import Counterfactuals
from epiphase.solvers.kernel import Grid, integrate


@dataclass(frozen=True)
class Course:
    """The compartments on each day from the first phase's start, until the epidemic is over."""

    table: pd.DataFrame
    reached_horizon: bool


def freeze_phase(
    model: Model,
    history: list[Array],
    parameters: Array,
    kept: int,
    settings: Counterfactuals,
    step: float,
) -> Course:
    """Follow `history`, the states of each phase, for `kept` phases; then hold `parameters`."""
    grid = Grid.of(np.arange(settings.horizon_days + 1), step)
    future = integrate(model, grid, history[kept][0], parameters) @ model.totals.T
    infected = future[:, [model.outputs.index(name) for name in model.infected]].sum(axis=1)
    # An outbreak may start below the threshold, so it is over once it stays below.
    last_day = np.flatnonzero(infected >= settings.stop_below).max(initial=-1) + 1
    past = [states @ model.totals.T for states in history[:kept]]
    table = pd.DataFrame(np.concatenate([*past, future[: last_day + 1]]), columns=model.outputs)
    return Course(table, bool(last_day > settings.horizon_days))
