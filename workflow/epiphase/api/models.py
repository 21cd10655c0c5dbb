"""Load a model and solve it, without data."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from epiphase.base.documents import Document, validate
from epiphase.base.errors import InputError, suggest
from epiphase.model import reproduction, system
from epiphase.model.events import Event, simulate_with_events
from epiphase.settings.project import resources
from epiphase.solvers import simulation


class _Events(Document):
    events: list[Event]


def load_model(model: str | Path) -> system.Model:
    """Read and check a model.

    Args:
        model: The name of a built-in model, such as "sir", "seir" or "covid", or the path of a
            model file as docs/models.md describes it.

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
) -> pd.DataFrame:
    """Solve a model's differential equations, to a relative accuracy of about 1e-9.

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

    Returns:
        A row for each time, with the column `time` and one for each compartment and counter. A row
        at the very time of an event shows the state after it.

    Raises:
        InputError: If a name is unknown, a value is missing or is not one finite number, an event
            is faulty, or the solution blows up.
    """
    require_model(model)
    model.check_sizes(dict(initial))
    if checked := validate(_Events, {"events": events}).events:
        return simulate_with_events(model, dict(parameters), dict(initial), times, checked)
    return simulation.simulate(model, dict(parameters), dict(initial), times)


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
            unit in the first. Give it if transmission is not divided by N, or if the model file
            has `groups`.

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
