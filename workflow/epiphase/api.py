"""The functions that notebooks may rely on. Tables go in and out as DataFrames."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from pydantic import Field, PositiveFloat

from epiphase.base.documents import validate
from epiphase.base.errors import InputError, suggest
from epiphase.base.tables import Tables
from epiphase.data.areas import Area
from epiphase.data.frames import read_frame
from epiphase.inference.assembly import assemble
from epiphase.inference.epidemic import Scenario
from epiphase.inference.trial_run import try_centre
from epiphase.model import reproduction, simulation, system
from epiphase.policy.scenarios import compare
from epiphase.settings.estimate import Beliefs, Estimate, Name, Observed
from epiphase.settings.phases import Phases, check_within_data
from epiphase.settings.project import resources
from epiphase.studies import estimate
from epiphase.studies.data_summary import check_counts
from epiphase.studies.estimate_checks import diagnose


@dataclass(frozen=True)
class Fit:
    """An estimate. The tables are those of results/estimate, for one area."""

    summary: pd.DataFrame
    parameters: pd.DataFrame
    trajectories: pd.DataFrame
    sampler: pd.DataFrame
    misfits: pd.DataFrame
    flags: pd.DataFrame
    _fitted: estimate.Fitted = field(repr=False)


class _Request(Beliefs):
    observed: dict[Name, Observed] = Field(min_length=1)
    population: PositiveFloat
    phases: Phases | None
    estimate: Estimate


def load_model(model: str | Path) -> system.Model:
    """A built-in model by its name, such as "sir" or "covid", or a model file by its path."""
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
) -> pd.DataFrame:
    """A column `time`, and one for each compartment and counter. `initial` is at the first time."""
    return simulation.simulate(model, dict(parameters), dict(initial), times)


def reproduction_number(
    model: system.Model,
    parameters: Mapping[str, float] | pd.DataFrame,
    uninfected: Mapping[str, float] | None = None,
) -> float | pd.Series:
    """R0, or one for each row of a DataFrame. Give `uninfected` if rates are not divided by N."""
    values = dict(parameters.items())
    if isinstance(parameters, pd.DataFrame):
        numbers = reproduction.reproduction_number(model, values, uninfected)
        return pd.Series(numbers, parameters.index, name="r0")
    single = dict(zip(model.parameters, model.single_parameters(values), strict=True))
    return float(reproduction.reproduction_number(model, single, uninfected))


def fit(
    model: system.Model,
    data: pd.DataFrame,
    *,
    observed: Mapping[str, Mapping[str, Any]],
    population: float,
    phases: Sequence[Mapping[str, Any]] | None = None,
    priors: Mapping[str, Mapping[str, Any]] | None = None,
    initial: Mapping[str, Mapping[str, Any]] | None = None,
    interventions: Sequence[str] | None = None,
    seed: int = 0,
    **settings: Any,
) -> Fit:
    """Estimate one area's epidemic. Arguments are as in a config; `settings` is its `estimate`.

    `data` has a column or an index of dates, and a column for each observed series.
    """
    given = {
        "observed": observed,
        "population": population,
        "phases": phases or None,
        "priors": priors or {},
        "initial": initial or {},
        "interventions": interventions,
        "estimate": settings,
    }
    request = validate(_Request, given)
    table = read_frame(data, {n: item.column or n for n, item in request.observed.items()})
    first, last = table.index[0].date(), table.index[-1].date()
    if request.phases is None:
        request = validate(
            _Request, given | {"phases": [{"name": "All days", "start": first, "end": last}]}
        )
    assert request.phases is not None
    check_within_data(request.phases, "the fit", first, last)
    days = pd.date_range(request.phases[0].start, request.phases[-1].end)
    check_counts(
        Area("The table", request.population, request.phases, table.reindex(days)), request.observed
    )
    defaults = resources("config/priors/*.yaml").get(model.path.stem)
    is_built_in = resources("config/models/*.yaml").get(model.path.stem) == str(model.path)
    study = assemble(model, request.plain(), Path(defaults) if defaults and is_built_in else None)
    try_centre(study, request.population, "the fit")
    random = np.random.default_rng(seed)
    fitted = estimate.fit(study, table, request.population, random)
    tables: Tables = estimate.tabulate(fitted, random)
    tables |= diagnose(fitted, tables["summary"])
    return Fit(
        **{name: table.reset_index(drop=True) for name, table in tables.items()}, _fitted=fitted
    )


def counterfactual(result: Fit, remove: Iterable[int] = (), shift_days: float = 0) -> pd.DataFrame:
    """Outcomes without the interventions in `remove`, and with the rest `shift_days` later.

    Intervention 1 begins phase 2. Columns in `averted_` are the scenario less the baseline.
    """
    if not isinstance(remove, Iterable):
        raise InputError(f"remove: give a list, such as [{remove}].")
    fitted, removed = result._fitted, list(remove)
    epidemic, count = fitted.posterior.epidemic, len(fitted.study.phases) - 1
    if not (count and fitted.study.beliefs.interventions):
        raise InputError("a counterfactual needs two phases, and a prior with a 'change'.")
    if not set(removed) <= set(range(1, count + 1)):
        raise InputError(f"remove: interventions are numbered from 1 to {count}.")
    if not (isinstance(shift_days, Real) and math.isfinite(shift_days)):
        raise InputError(f"shift_days must be a finite number, not {shift_days!r}.")
    outputs = epidemic.simulate(
        fitted.points, Scenario(tuple(at - 1 for at in removed), shift_days)
    )
    return compare(fitted.study, epidemic, outputs, epidemic.simulate(fitted.points))
