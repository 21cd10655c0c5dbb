"""Load a model and solve it, without data."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from pydantic import NonNegativeInt, PositiveInt

from epiphase.base.documents import Document, validate
from epiphase.base.errors import InputError, suggest
from epiphase.interventions.random_simulation import simulate_randomly
from epiphase.model import reproduction, system
from epiphase.model.events import Event, simulate_with_events
from epiphase.settings.estimate import ProcessName
from epiphase.settings.project import resources
from epiphase.solvers import simulation


class _Simulation(Document):
    events: list[Event]
    process: ProcessName
    runs: PositiveInt
    seed: NonNegativeInt


def load_model(model: str | Path) -> system.Model:
    """Read and check a model.

    Args:
        model: The name of a built-in model, such as "sir", "seir" or "covid", or the path of a
            model file as docs/reference/models.md describes it.

    Returns:
        The model, for the other functions. Its `compartments` and `parameters` list their names.

    Raises:
        InputError: If there is no such model, or its file is faulty.
    """
    built_in = resources("config/models/*.yaml")
    if str(model) not in built_in and not Path(model).exists():
        raise InputError(
            f"'{model}' is neither a file nor a built-in model. {suggest(model, built_in)}"
        )
    return system.load_model(built_in.get(str(model), model))


def simulate(
    model: system.Model,
    parameters: Mapping[str, float],
    initial: Mapping[str, float],
    times: Iterable[float],
    events: Iterable[Mapping[str, Any] | Event] = (),
    *,
    process: str = "deterministic",
    runs: int = 1,
    seed: int = 0,
) -> pd.DataFrame:
    """Solve a model's differential equations to about 1e-9, or run it as a Markov process.

    Args:
        model: From `load_model`.
        parameters: One number for each parameter. Those with a `value` in the model file may be
            left out.
        initial: The people in each compartment at the first time, spread evenly over its stages.
            Compartments that are left out start empty.
        times: Two or more finite times in rising order, in the model's unit.
        events: Mappings, each with `at` (a time, repeated if it has `every`) or `when` (an
            expression that crosses zero, with `direction` and `repeat`), and with `move` or `set`.
            For example `{"at": 15, "set": {"beta": 0.25}}`, or
            `{"when": "I / N - 0.01", "move": {"from": "S", "to": "R", "share": 0.5}}`.
        process: With "stochastic", whole people take each flow at random, as in
            docs/reference/stochastic.md. `parameters` may then include `transmission_noise`.
        runs: The number of random runs.
        seed: Of their random numbers. The same seed gives the same runs, so a second call needs
            another seed to give new ones.

    Returns:
        A row for each time, with the column `time` and one for each compartment and counter. A row
        at the very time of an event shows the state after it. Random runs are numbered in a first
        column, `run`.

    Raises:
        InputError: If a name is unknown, a value is missing or is not one finite number, an event
            is faulty, or the solution blows up.
    """
    require_model(model)
    model.check_sizes(dict(initial))
    asked = validate(
        _Simulation, {"events": events, "process": process, "runs": runs, "seed": seed}
    )
    given = model, dict(parameters), dict(initial), times
    if asked.process == "stochastic":
        random = np.random.default_rng(asked.seed)
        return simulate_randomly(*given, asked.events, asked.runs, random)
    if asked.runs > 1:
        raise InputError("runs: the runs would all be the same. Add process='stochastic'.")
    if asked.events:
        return simulate_with_events(*given, asked.events)
    return simulation.simulate(*given)


def reproduction_number(
    model: system.Model,
    parameters: Mapping[str, float] | pd.DataFrame,
    uninfected: Mapping[str, float] | None = None,
) -> float | pd.Series:
    """The basic reproduction number R0: the spectral radius of the next-generation matrix.

    Args:
        model: From `load_model`, with its infected compartments marked.
        parameters: One number for each parameter, or a DataFrame with one such set in each row.
        uninfected: The people in each compartment before the infection arrives; by default one
            person in the first compartment. Give it if transmission is not divided by N, or if the
            model file has `groups`.

    Returns:
        A number, or for a DataFrame a Series `r0` with the same index.

    Raises:
        InputError: If a name is unknown or a value is missing, no compartment is marked infected,
            or R0 is undefined because an infection never ends or a rate is not finite.
    """
    require_model(model)
    values = dict(parameters.items())
    uninfected = None if uninfected is None else dict(uninfected)
    if uninfected:
        model.check_sizes(uninfected)
    if isinstance(parameters, pd.DataFrame):
        numbers = reproduction.reproduction_number(model, values, uninfected)
        return pd.Series(numbers, parameters.index, name="r0")
    single = dict(zip(model.parameters, model.single_parameters(values), strict=True))
    return float(reproduction.reproduction_number(model, single, uninfected))


def require_model(model: object) -> None:
    if not isinstance(model, system.Model):
        raise InputError(f"model must come from load_model, as in load_model({model!r:.60}).")
