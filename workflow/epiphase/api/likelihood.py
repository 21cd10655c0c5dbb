"""Compute the log-likelihood of a model at given values, without fitting it."""

import math
import re
from collections.abc import Mapping
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from epiphase.analysis.dating import check_days
from epiphase.api.areas import one_area
from epiphase.api.models import require_model
from epiphase.api.studies import check_seed
from epiphase.base.errors import InputError
from epiphase.inference.engines import engine_of
from epiphase.inference.epidemic import Run
from epiphase.inference.placing import position_of
from epiphase.inference.variables import LABELS, is_result
from epiphase.model.system import Model

_INITIAL_VALUE = re.compile(r"(\w+)\[0\]")
_MOTIONS = ("change", "walk", "effects", "season")


def log_likelihood(
    model: Model,
    data: pd.DataFrame,
    parameters: Mapping[str, float] | pd.Series,
    **keys: Any,
) -> float:
    """Return the logarithm of the probability of the data at given values, with all constants.

    No prior density enters. For a continuous distribution it is the log density of the values in
    their own unit. The data are read as `fit` reads them, so slips of reporting are corrected
    unless a series has `"correct_slips": False`.

    Args:
        model: As for `fit`.
        data: As for `fit`.
        parameters: A value for all that `fit` would estimate, named as the columns of `Fit.draws`,
            so a row of that table will do. For example "beta", "I[0]" for the people who start in
            I, "beta[2]" for beta in the second phase, and "cases.overdispersion". A value takes the
            place of one that the model or `priors` fix. A parameter needs a prior only if it
            changes, walks, or has effects or a season, because those are declared in its prior.
        **keys: The keywords of `fit`, of which `observed` and `population` are required. As there,
            the run begins `lead_days` (21) before the first day that is fitted, and the solver
            takes `steps_per_day` (2). With `process="stochastic"`, the particle filter averages
            over all random paths. It chooses its step and its particles, so that the Monte Carlo
            error is about 0.04, and warns if it cannot. The `seed` (0) decides its random numbers.

    Returns:
        The sum over all counts of all series, and over the surveys.

    Raises:
        InputError: If an argument is faulty, if a value is missing or has an unknown name, or if
            the model blows up or the filter collapses at these values.
    """
    check_seed(seed := keys.pop("seed", 0))
    require_model(model)
    values = _numbers(parameters)
    priors, initial = (_mapping(keys, key) for key in ("priors", "initial"))
    moving = {}
    for name, value in values.items():
        if compartment := _INITIAL_VALUE.fullmatch(name):
            initial[compartment[1]] = {"value": value}
        elif name in model.names:
            raise InputError(f"parameters: write '{name}[0]' for the people who start in {name}.")
        elif f"{name}[2]" in values and f"{name}[1]" not in values:
            moving[f"{name}[1]"] = value
        elif name.isidentifier() and not _moves(name, priors, values):
            priors[name] = {"value": value, "may_be_negative": value < 0}
        else:
            moving[name] = value
    try:
        areas = one_area(model, data, keys | {"priors": priors, "initial": initial})
    except InputError as error:
        raise _blamed_on_parameters(error, values) from None
    ((name, area),) = areas.by_name.items()
    check_days(area.study)
    area.study.check_inputs(area.table, area.population, name)
    posterior = area.study.posterior(area.table, area.population)
    if moving.get("introduction.day", 0) < -(lead_days := area.study.settings.lead_days):
        raise InputError(
            f"parameters: introduction.day cannot be below {-lead_days}, when the run begins. Give "
            "the 'introduction' an earlier first day."
        )
    position = position_of(posterior, moving)[None]
    _check_run(posterior.epidemic.without_chance.run(position[:, : posterior.size]))
    random = np.random.default_rng(seed)
    return engine_of(area.study).log_likelihood(posterior, position[0], random)


def _check_run(run: Run) -> None:
    is_finite = np.isfinite(run.outputs).all()
    faults = run.overdrawn() if is_finite else ["the model blows up, or has no possible start"]
    if faults or run.infects_too_many:
        raise InputError(
            f"parameters: at these values, {next(iter(faults), 'more are infected than exist')}. "
            "Look for a negative rate, or a start with fewer than 0 or more than all the people. "
            "If the rates are merely fast, raise steps_per_day."
        )


def _numbers(parameters: object) -> dict[str, float]:
    """Check the values, and leave out the labels and results that a row of draws also has."""
    if not isinstance(parameters, Mapping | pd.Series):
        raise InputError("parameters: give each value by its name, as in {'beta': 0.5}.")
    values = {}
    for key, value in parameters.items():
        if (name := str(key)) in LABELS or is_result(name):
            continue
        if isinstance(value, bool) or not (isinstance(value, Real) and math.isfinite(value)):
            raise InputError(f"parameters: {name} must be a finite number, not {value!r:.60}.")
        values[name] = float(value)
    return values


def _mapping(keys: Mapping[str, Any], key: str) -> dict[str, Any]:
    if not isinstance(given := keys.get(key) or {}, Mapping):
        raise InputError(f"{key}: expected keys with values, such as 'name: value'.")
    return dict(given)


def _moves(name: str, priors: Mapping[str, Any], values: Mapping[str, float]) -> bool:
    """Whether a parameter's prior or the other values say that it is not constant."""
    prior = priors.get(name)
    is_said = isinstance(prior, Mapping) and any(prior.get(key) for key in _MOTIONS)
    return is_said or any(re.match(rf"{name}\.\w+\[", other) for other in values)


def _blamed_on_parameters(error: InputError, values: Mapping[str, float]) -> InputError:
    """The values were passed on as priors, but a message must name what the caller wrote."""
    message = str(error)
    for name in values:
        if compartment := _INITIAL_VALUE.fullmatch(name):
            place = f"initial > {compartment[1]}"
        else:
            place = f"priors > {name}"
        message = re.sub(rf"^{re.escape(place)}( > value)?:", f"parameters > {name}:", message)
    return InputError(message)
