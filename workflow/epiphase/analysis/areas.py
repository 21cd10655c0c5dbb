"""The whole estimate of one area, and what is put together from all areas."""

from typing import Any

import numpy as np
import pandas as pd

from epiphase.analysis.counterfactuals import run_scenarios
from epiphase.analysis.diagnosis import diagnose
from epiphase.analysis.estimate import describe_series, fit, tabulate
from epiphase.analysis.parameters import describe_priors
from epiphase.analysis.sensitivity import compare_dates, vary_prior
from epiphase.base.tables import Tables, select
from epiphase.inference.study import Study


def estimate_area(study: Study, table: pd.DataFrame, population: float, seed: int) -> Tables:
    random = np.random.default_rng(seed)
    fitted = fit(study, table, population, random)
    tables, epidemic = tabulate(fitted, random), fitted.posterior.epidemic
    shown = select(describe_series(study), leads=True, kind=["total", "daily", "weekly"])["curve"]
    return {
        **tables,
        **diagnose(fitted, tables["summary"]),
        **run_scenarios(study, epidemic, fitted.points, shown.iloc[0]),
        **compare_dates(fitted, random),
        "sensitivity": vary_prior(fitted),
        "positions": pd.DataFrame(fitted.positions).round(5).add_prefix("z"),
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
