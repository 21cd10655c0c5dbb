"""Fit a model to counts."""

from collections.abc import Mapping, Sequence
from numbers import Integral, Real
from pathlib import Path
from typing import Any
from warnings import warn

import numpy as np
import pandas as pd
from pydantic import PositiveFloat

from epiphase.analysis.areas import assess, with_data_warnings
from epiphase.analysis.check import without_inputs
from epiphase.analysis.data_checks.examination import examine
from epiphase.analysis.trial_run import try_centre
from epiphase.api import results
from epiphase.api.models import require_model
from epiphase.base.documents import validate
from epiphase.base.errors import InputError, suggest
from epiphase.base.names import area_key
from epiphase.data.reader import read_frame
from epiphase.data.surveillance.areas import Area, by_date
from epiphase.data.surveillance.reports import first_covered
from epiphase.inference.assembly import assemble
from epiphase.inference.fitted import fit_with_held_out_surveys
from epiphase.model import system
from epiphase.settings.data import DataFile
from epiphase.settings.estimate import Observed, readings_of
from epiphase.settings.measures import Measures
from epiphase.settings.phases import check_within_data
from epiphase.settings.project import resources
from epiphase.settings.reporting import DECLARING_KEYS
from epiphase.settings.study import StudySettings
from epiphase.storage.fits import StoredFit
from epiphase.storage.version_2 import supply_pickled_classes

_TABLE = "the table"
# The keys of a file that apply to a DataFrame.
_FILE_KEYS = [
    *("where", "absent", "duplicates", "as_of", "missing", "suppressed"),
    *("layout", "series", "series_name", "values", "date", "weeks", "date_format", "day_zero"),
]


class _Request(StudySettings):
    population: PositiveFloat
    area: str | None


def fit(
    model: system.Model,
    data: pd.DataFrame,
    *,
    observed: Mapping[str, Mapping[str, Any]],
    population: float,
    phases: Sequence[Mapping[str, Any]] | None = None,
    priors: Mapping[str, Mapping[str, Any]] | None = None,
    initial: Mapping[str, Mapping[str, Any]] | None = None,
    inputs: Mapping[str, Mapping[str, Any]] | None = None,
    interventions: Sequence[str] | None = None,
    measures: Sequence[Mapping[str, Any]] | None = None,
    surveys: Sequence[Mapping[str, Any]] | None = None,
    vaccination: Mapping[str, Any] | None = None,
    area: str | None = None,
    seed: int = 0,
    **settings: Any,
) -> results.Fit:
    """Estimate one area's epidemic, by Bayesian inference with Hamiltonian Monte Carlo.

    The keywords are the config's keys (config/README.md), and docs/estimate.md has the method.

    Args:
        model: From `load_model` or `stratify`. Its parameters are in its `time_unit`. Its `t` is 0
            as the run starts, `lead_days` before the first day that is fitted, and so moves with
            the first row of `data` unless there are `phases`. `calendar_year` does not move.
        data: Counts and inputs, with a column `date` or an index of dates. NaN is a missing count,
            and text such as "<5" a suppressed one.
        observed: For each series, by name: `model`, the compartment or counter that it measures,
            or a sum of them, each with any factor as in "rho * cases"; `kind`, such as "stock",
            "daily", "weekly" or "total"; and `column`, if that is not its name: a column of
            `data`, or several as in "hospital - icu". `likelihood` may be "negative_binomial" or
            "poisson", and `"weekday": True` gives each day of the week a factor. With `log_above`,
            errors are relative above that count. docs/series.md
            has the other kinds, and `where`, `absent`, `dated`, `window_days`, `per`, `delay` and
            `incomplete_days`. It also describes `holidays`, `backlogs`, `reporting_changes` and
            `correct_slips`. With age groups, `ages` and `age_column` say whose counts they are.
        population: The number of people.
        phases: Consecutive spans, each with `name`, `start` and `end`, both days included. A later
            one begins with a measure, unless it has `"measure": False` or there are `measures`.
            By default all days of `data` are one phase, in which `r` of "covid" and
            each parameter that is given a `change` follow a random walk.
        priors: For each parameter, `{"range": [low, high]}` for 95 % of a log-normal prior, a named
            distribution such as `{"gamma": [2, 1]}`, or `{"value": x}`. Add `"share": True` for a
            share, `"change": factor` to let it differ between phases, `"walk": True` for a random
            walk, and `"effects": {input: {"range": [low, high]}}` for coefficients of inputs. Add
            `"may_be_negative": True` for a parameter of either sign. They override the model's own
            values and priors.
        initial: The people in a compartment when the run starts, as a `range` or a `value`.
            Everyone else starts in the first. Unless an infected compartment is named, the first
            cases have a vague prior.
        inputs: For each series that drives the model, by name: `column`, if that is not its name,
            `kind` ("level", or for events "daily", "weekly" or "total"), `lag_days` (0) and
            `mean_days` (1).
        interventions: The parameters that `counterfactual` alters. By default `r` for the model
            "covid", and otherwise all that have a `change`.
        measures: Each with a `name` and a `start`, and for an easing the names that it `lifts`.
            Without `phases`, a walk takes up what they do not explain.
        surveys: Each with `name`, `start`, `end`, `delay_days`, `sensitivity`, `specificity`, and
            `results` by area, as `{"positive": 30, "tested": 1000}` or
            `{"percent": 3, "range": [2, 4]}`.
        vaccination: `delay_days`, `efficacy_infection`, `efficacy_severe` and the other keys of
            docs/vaccination.md. The input `doses` counts them.
        area: Whose results to fit, and whose days of the measures. Needed if those are by area.
        seed: Of the random numbers. The same seed gives the same result.
        **settings: The config's keys under `estimate`: `lead_days` (21, by which the run precedes
            the first phase), `steps_per_day` (2), `chains` (8), `warmup` (150), `draws` (250),
            `dates` ("fixed" or "estimated"), `date_sd_days` (5) and `error_days`. And those keys of
            a file (docs/files.md) that say how to read `data`: `where`, `absent`, `duplicates`,
            `as_of`, `missing`, `suppressed`, `layout`, `series`, `series_name`, `values`, `date`,
            `weeks`, `date_format` and `day_zero`.

    Returns:
        A `Fit`. Odd data, a poor fit or an unconverged sampler raise nothing: see its `flags`.

    Raises:
        InputError: If an argument is faulty or does not suit the model or the data, or if the
            model blows up or infects nobody at the priors' centre.
    """
    require_model(model)
    if isinstance(seed, Real) and not (isinstance(seed, Integral) and int(seed) >= 0):
        raise InputError(f"seed must be a whole number from 0 up, not {seed}.")
    how = {key: settings.pop(key) for key in _FILE_KEYS if key in settings}
    file = validate(DataFile, how | {"path": "data", "area_name": _TABLE})
    ages, mixing = model.ages, {area or "": model.mixing} if model.ages else {}
    model = model.unstratified
    given = {
        "ages": ages,
        "vaccination": vaccination,
        "observed": observed,
        "inputs": inputs or {},
        "population": population,
        "phases": phases or None,
        "priors": priors or {},
        "initial": initial or {},
        "interventions": interventions,
        "measures": measures or [],
        "surveys": surveys or [],
        "area": area,
        "estimate": settings,
    }
    request = validate(_Request, given)
    for name in request.observed.keys() & request.inputs.keys():
        raise InputError(f"'{name}' is the name of both a series and an input.")
    observed_here = {
        name: _declared_in(request.area, name, series) for name, series in request.observed.items()
    }
    reading = read_frame(
        data,
        file,
        readings_of(observed_here, request.inputs),
        request.inputs,
        request.population,
    )
    table = by_date(reading.observations, _TABLE)
    counts = without_inputs(table, request.inputs)
    if counts.empty:
        raise InputError("data holds no counts.")
    first, last = first_covered(counts, request.observed).date(), counts.index[-1].date()
    every_day = given | {"phases": [{"name": "All days", "start": first, "end": last}]}
    spans = request.phases or validate(_Request, every_day).phases or []
    check_within_data(spans, "the fit", first, last)
    within = table.reindex(pd.date_range(spans[0].start, spans[-1].end))
    warnings = examine(
        Area(_TABLE, request.population, spans, within),
        observed_here,
        vars(reading),
        is_published=False,
    )
    study = assemble(model, request, _default_priors(model), spans[0], mixing)
    if request.area is not None:
        study = study.in_area(request.area)
        _doubt_area(request.area, request.measures)
        if study.surveys and not any(
            s.result_in(study.place) or s.tested for s, _ in study.surveys
        ):
            raise InputError(f"surveys: none has a result for '{area}', or a number 'tested'.")
    try_centre(study, table, request.population, "the fit")
    random = np.random.default_rng(seed)
    fitted = fit_with_held_out_surveys(study, table, request.population, random)
    _, tables = assess(fitted, random)
    return results.fit_of(StoredFit.of(fitted), with_data_warnings(tables, warnings))


def __getattr__(name: str) -> Any:
    """Pickles of format version 2 look for `Fit` here, before any other class that they name."""
    if name != "Fit":
        raise AttributeError(f"module '{__name__}' has no attribute '{name}'")
    supply_pickled_classes()
    return results.Fit


def _doubt_area(area: str, measures: Measures) -> None:
    """A single table has no list of areas, against which a mistyped name would show."""
    named = [name for measure in measures for name in measure.areas]
    absent = [measure.name for measure in measures if not measure.start_in(area)]
    if absent and area_key(area) not in map(area_key, named):
        warn(
            f"no measure names the area '{area}', so it never had {', '.join(absent)}. "
            f"{suggest(area, named)}",
            stacklevel=3,
        )


def _declared_in(area: str | None, name: str, series: Observed) -> Observed:
    """With the slips of this area alone, which then hold for the table that is fitted."""
    declared = {key: getattr(series, key) for key in DECLARING_KEYS}
    for key, entries in declared.items():
        if area is None and any(entry.areas for entry in entries):
            raise InputError(f"observed.{name}.{key} names areas, so give the argument 'area'.")
        declared[key] = [
            entry.model_copy(update={"areas": []})
            for entry in entries
            if entry.holds_in(area or "")
        ]
    return series.model_copy(update=declared)


def _default_priors(model: system.Model) -> Path | None:
    defaults = resources("config/priors/*.yaml").get(model.path.stem)
    is_built_in = resources("config/models/*.yaml").get(model.path.stem) == str(model.path)
    return Path(defaults) if defaults and is_built_in else None
