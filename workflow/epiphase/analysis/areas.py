"""The whole estimate of one area, and what is put together from all areas."""

from typing import Any

import numpy as np
import pandas as pd

from epiphase.analysis.counterfactuals import run_scenarios
from epiphase.analysis.diagnosis import compare_dates, diagnose, vary_prior
from epiphase.analysis.estimate import describe_series, fit, tabulate
from epiphase.base.tables import Tables, select
from epiphase.inference.study import Study
from epiphase.model.description import tex
from epiphase.model.expressions import symbol


def estimate_area(study: Study, table: pd.DataFrame, population: float, seed: int) -> Tables:
    random = np.random.default_rng(seed)
    fitted = fit(study, table, population, random)
    tables, epidemic = tabulate(fitted, random), fitted.posterior.epidemic
    shown = select(describe_series(study), leads=True, kind=["total", "daily", "weekly"])["curve"]
    points = pd.DataFrame(
        np.column_stack([fitted.points, fitted.log_scales.reshape(len(fitted.points), -1)])
    )
    return {
        **tables,
        **diagnose(fitted, tables["summary"]),
        **run_scenarios(study, epidemic, fitted.points, shown.iloc[0]),
        **compare_dates(fitted, random),
        "sensitivity": vary_prior(fitted),
        "draws": points.round(5).add_prefix("z"),
    }


def describe_study(
    study: Study, summary: pd.DataFrame, comparisons: list[dict[str, Any]]
) -> Tables:
    labels = {
        name: parameter.label for name, parameter in study.model.declaration.parameters.items()
    }
    labels |= {f"{name}_0": f"people in {name} at the start" for name in study.priors.initial}
    priors = study.priors.parameters | {
        f"{n}_0": prior for n, prior in study.priors.initial.items()
    }
    rows = [
        {"parameter": name, "tex": tex(symbol(name)), "label": labels[name] or name}
        | dict(zip(("lower", "upper"), prior.range or (prior.value, prior.value), strict=True))
        | {"change": prior.change, "source": prior.source}
        | {"acted_on": name in (study.priors.interventions or [])}
        for name, prior in priors.items()
    ]
    columns = ["area", "quantity", "value", "range", "source"]
    outside = pd.DataFrame(comparisons, columns=columns).merge(summary, on=["area", "quantity"])
    for side, end in enumerate(("value_lower", "value_upper")):
        outside[end] = [span[side] if span else np.nan for span in outside["range"]]
    outside["ratio"] = outside["median"] / outside["value"]
    outside["within_factor_two"] = outside["ratio"].between(0.5, 2)
    return {
        "series": describe_series(study),
        "priors": pd.DataFrame(rows),
        "comparisons": outside.drop(columns="range"),
    }
