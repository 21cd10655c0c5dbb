"""The whole estimate of one area, and what is put together from all areas."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from epiphase.analysis.ages import describe_ages
from epiphase.analysis.counterfactuals import run_scenarios
from epiphase.analysis.diagnosis import diagnose
from epiphase.analysis.estimate import Fitted, describe_series, fit, tabulate
from epiphase.analysis.measures import attribute_fall, weigh_measures
from epiphase.analysis.parameters import describe_priors
from epiphase.analysis.pooling import SiteApproximation
from epiphase.analysis.sensitivity import compare_dates, vary_prior
from epiphase.analysis.surveys import compare_surveys, survey_doubts
from epiphase.analysis.vaccination import run_rollouts
from epiphase.base.tables import Tables, select
from epiphase.inference.study import Study
from epiphase.settings.series import EVENT_KINDS


def estimate_area(
    study: Study,
    table: pd.DataFrame,
    population: float,
    seed: int,
    approximation: SiteApproximation | None = None,
) -> Tables:
    random = np.random.default_rng(seed)
    study = replace(study, borrowed=approximation.borrowed if approximation else None)
    fitted = fit(study, table, population, random)
    groups, tables = assess(fitted, random, approximation)
    shown = select(describe_series(study), leads=True, kind=EVENT_KINDS)["curve"]
    return {
        **tables,
        **run_scenarios(study, fitted.posterior.epidemic, fitted.points, groups, shown.iloc[0]),
        **run_rollouts(study, fitted.posterior.epidemic, fitted.points, shown.iloc[0]),
        **compare_dates(fitted, random),
        "sensitivity": vary_prior(fitted),
        "positions": pd.DataFrame(fitted.positions).round(5).add_prefix("z"),
    }


def assess(
    fitted: Fitted, random: np.random.Generator, approximation: SiteApproximation | None = None
) -> tuple[list[list[int]], Tables]:
    """The groups of measures that can be told apart, and the tables of a fit with its checks."""
    tables = tabulate(fitted, random)
    groups, effects = weigh_measures(fitted, random)
    surveys = compare_surveys(
        fitted, tables["summary"], approximation.unseen if approximation else None, random
    )
    doubts = survey_doubts(fitted, surveys) + (approximation.check(fitted) if approximation else [])
    return groups, {
        **tables,
        **effects,
        **describe_ages(fitted),
        **diagnose(fitted, tables["summary"], doubts),
        "attribution": attribute_fall(fitted, tables["reproduction"]),
        "surveys": surveys,
    }


def describe_study(
    study: Study, summary: pd.DataFrame, comparisons: list[dict[str, Any]]
) -> Tables:
    columns = ["area", "quantity", "value", "range", "source"]
    outside = pd.DataFrame(comparisons, columns=columns).merge(summary, on=["area", "quantity"])
    for side, end in enumerate(("value_lower", "value_upper")):
        outside[end] = [span[side] if span else np.nan for span in outside["range"]]
    outside["ratio"] = outside["median"] / outside["value"]
    outside["within_factor_two"] = outside["ratio"].between(0.5, 2)
    return {
        "series": describe_series(study),
        "priors": describe_priors(study),
        "comparisons": outside.drop(columns="range"),
    }
