"""Fit a model to counts."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from epiphase.api import results
from epiphase.api.areas import one_area
from epiphase.api.studies import check_seed, fit_area
from epiphase.model import system
from epiphase.storage.version_2 import supply_pickled_classes


def fit(
    model: system.Model,
    data: pd.DataFrame,
    *,
    observed: Mapping[str, Mapping[str, Any]],
    population: float,
    period: Mapping[str, Any] | None = None,
    phases: Sequence[Mapping[str, Any]] | None = None,
    priors: Mapping[str, Mapping[str, Any]] | None = None,
    initial: Mapping[str, Mapping[str, Any] | str | float] | None = None,
    introduction: Mapping[str, Any] | None = None,
    derived: Mapping[str, Mapping[str, Any] | str] | None = None,
    inputs: Mapping[str, Mapping[str, Any]] | None = None,
    interventions: Sequence[str] | None = None,
    measures: Sequence[Mapping[str, Any]] | None = None,
    surveys: Sequence[Mapping[str, Any]] | None = None,
    vaccination: Mapping[str, Any] | None = None,
    strains: Mapping[str, Any] | None = None,
    area: str | None = None,
    seed: int = 0,
    **settings: Any,
) -> results.Fit:
    """Estimate one area's epidemic, by Bayesian inference.

    The keywords are the config's keys, which docs/reference/config.md lists. The method is in
    docs/reference/estimate.md.

    Args:
        model: From `load_model` or `stratify`. Its parameters are in its `time_unit`. Its `t` is 0
            as the run starts, `lead_days` before the first day that is fitted, which is the day of
            the first count unless `phases` or `period` give another. `calendar_year` does not move.
        data: Counts and inputs, with a column `date` or an index of dates. NaN is a missing count,
            and text such as "<5" a suppressed one.
        observed: For each series, by name, the keys of a series in a config. The
            main ones are `model`, the expression that it measures, such as "rho * cases"; `kind`,
            such as "stock", "daily", "weekly" or "total"; and `column`, if that is not its name.
            `unit` may be "share", "percent" or "concentration", and `out_of` names the column of a
            denominator (docs/reference/signals.md). `lag` and `stay` are days, as a number or as
            `{"mean_days": 7, "sd_days": 3}`, in which either may be a prior.
            `likelihood` may be "poisson", "negative_binomial", "binomial", "beta_binomial",
            "normal" or "lognormal". With `"column": False`, the series is estimated but not fitted.
        population: The number of people.
        period: The days to fit if there are no `phases`: `start` and `end`, or `last_days` in place
            of `start`. By default they are all the days that the fitted series cover.
        phases: Consecutive spans, each with `name`, `start` and `end`, both days included. A later
            one begins with a measure, unless it has `"measure": False` or there are `measures`.
            By default the `period` is one phase, in which `r` of "covid" and
            each parameter that is given a `change` follow a random walk.
        priors: For each parameter, `{"range": [low, high]}` for 95 % of a log-normal prior, a named
            distribution such as `{"gamma": [2, 1]}`, or `{"value": x}`. Add `"share": True` for a
            share, `"change": factor` to let it differ between phases, `"walk": True` for a random
            walk, `"season": True` for a yearly cycle,
            and `"effects": {input: {"range": [low, high]}}` for coefficients of inputs. Add
            `"may_be_negative": True` for a parameter of either sign. They override the model's own
            values and priors.
        initial: The people in a compartment when the run starts, as a prior, a number, or an
            expression such as "immune * N". Everyone else starts in the first. Unless an infected
            compartment is named, the first cases have a vague prior.
        introduction: The day on which the infected people of `initial` arrive, if not as the run
            starts: `{"uniform": [first, last]}` to estimate it, or `{"value": day}`.
        derived: Further rows of the summary, each an expression such as "1 - 1 / R0".
            docs/reference/start.md says what it may use, and on which day.
        inputs: For each series that drives the model, by name: `column`, if that is not its name,
            `kind` ("level", or for events "daily", "weekly" or "total"), `lag_days` (0) and
            `mean_days` (1).
        interventions: The parameters that `counterfactual` alters. By default that is `r` in
            the models "covid", "covid_mortality" and "respiratory", if its prior has a `change`.
            In any other model it is every parameter that has one.
        measures: Each with a `name` and a `start`, and for an easing the names that it `lifts`.
            Without `phases`, a walk takes up what they do not explain.
        surveys: Each with `name`, `start`, `end`, `delay_days`, `sensitivity`, `specificity`, and
            `results` by area, as `{"positive": 30, "tested": 1000}` or
            `{"percent": 3, "range": [2, 4]}`.
        vaccination: `delay_days`, `efficacy_infection`, `efficacy_severe` and the other keys of
            docs/reference/vaccination.md. The doses themselves are an entry of `inputs`, by default
            the one called `doses`.
        strains: Their `names`, and `separate`, `cross_immunity`, `immune` and `arrivals` as in
            docs/reference/strains.md. By default they are those of a model from `split_by_strain`.
        area: The name of the area. It is needed only to choose among the surveys' results and the
            measures' days, if those are given by area.
        seed: The seed of the random numbers. The same seed gives the same result.
        **settings: The config's keys under `estimate`: `process` ("deterministic", or "stochastic"
            as in docs/reference/stochastic.md), `lead_days` (21, by which the run precedes
            the first phase), `steps_per_day` (2), `chains` (8), `warmup` (150), `draws` (250),
            `dates` ("fixed" or "estimated"), `date_sd_days` (5) and `error_days`. And those keys of
            a data file that say how to read `data`: `where`, `absent`, `duplicates`,
            `as_of`, `missing`, `suppressed`, `layout`, `series`, `series_name`, `values`, `date`,
            `weeks`, `date_format`, `day_zero`, and for a reporting triangle `cumulative`,
            `delays_in` and `skip_columns`.

    Returns:
        A `Fit`. Odd data, a poor fit or an unconverged sampler raise nothing: see its `flags`.

    Raises:
        InputError: If an argument is faulty or does not suit the model or the data, or if the
            model blows up or infects nobody at the priors' centre.
    """
    check_seed(seed)
    keys = {
        "observed": observed,
        "population": population,
        "period": period,
        "phases": phases,
        "priors": priors,
        "initial": initial,
        "introduction": introduction,
        "derived": derived,
        "inputs": inputs,
        "interventions": interventions,
        "measures": measures,
        "surveys": surveys,
        "vaccination": vaccination,
        "strains": strains,
        "area": area,
    }
    areas = one_area(model, data, keys | settings)
    areas.check_can_be_fitted()
    (only,) = areas.by_name.values()
    return fit_area(only, seed)


def __getattr__(name: str) -> Any:
    """Pickles of format version 2 look for `Fit` here, before any other class that they name."""
    if name != "Fit":
        raise AttributeError(f"module '{__name__}' has no attribute '{name}'")
    supply_pickled_classes()
    return results.Fit
