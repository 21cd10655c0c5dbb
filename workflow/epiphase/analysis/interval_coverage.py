"""Simulate outbreaks from the model, refit them, and see how often intervals hold the truth."""

import numpy as np
import pandas as pd

from epiphase.analysis.estimate import fit
from epiphase.base.arrays import Array
from epiphase.base.tables import Tables
from epiphase.inference.epidemic import Epidemic, Scenario
from epiphase.inference.likelihood import DEGREES_OF_FREEDOM, Counts, ErrorModel, colour
from epiphase.inference.posterior import Posterior
from epiphase.inference.quantities import curves, headlines, interval, outcomes
from epiphase.inference.study import Study
from epiphase.settings.estimate import WEEK


def simulate_reports(
    study: Study, real: Posterior, point: Array, log_scales: Array, random: np.random.Generator
) -> pd.DataFrame:
    """Whole counts, on the days that the real series have."""
    truth = real.epidemic.simulate(point[None])[0] @ real.readings.T
    table = pd.DataFrame(np.nan, study.dates, list(study.observed))
    for series, (name, errors) in enumerate(real.series.items()):
        counts, kind = errors.counts, study.observed[name].kind
        expected = counts.expected(truth[:, series])
        ideal = ErrorModel(
            Counts(counts.is_stock, counts.begins, counts.ends, expected), errors.correlation_range
        )
        noise = colour(
            ideal.factor(log_scales[series]), random.standard_t(DEGREES_OF_FREEDOM, len(expected))
        )
        values, column = ideal.invert(ideal.reported + noise).round(), np.full(len(table), np.nan)
        if kind == "total":
            column[counts.begins[0]], column[counts.ends] = 0, values.cumsum()
        elif kind == "stock":
            column[counts.ends] = values
        else:
            length = WEEK if kind == "weekly" else 1
            for begin, end, value in zip(counts.begins, counts.ends, values, strict=True):
                column[begin + length : end + 1 : length] = value * length / (end - begin)
        table[name] = column
    return table


def check_outbreak(
    study: Study, real: Posterior, draw: Array, random: np.random.Generator
) -> pd.DataFrame:
    """`draw` is one posterior draw of a real area: its unknowns, then the error scales."""
    point, log_scales = draw[: real.size], draw[real.size :].reshape(-1, 2)
    table = simulate_reports(study, real, point, log_scales, random)
    fitted = fit(study, table, real.epidemic.population, random)
    truths = _checked(study, real.epidemic, point[None])
    return pd.DataFrame(
        {"group": group, "quantity": name, "truth": truths[group, name][0], **interval(draws)}
        for (group, name), draws in _checked(
            study, fitted.posterior.epidemic, fitted.points
        ).items()
    )


def tally(checks: pd.DataFrame) -> Tables:
    checks = checks.assign(covered=checks["truth"].between(checks["lower"], checks["upper"]))
    measures = {"intervals": ("covered", "size"), "coverage": ("covered", "mean")}
    return {
        "checks": checks,
        "quantities": checks.groupby(["group", "quantity"], sort=False, as_index=False).agg(
            **measures
        ),
        "summary": checks.groupby("group", sort=False, as_index=False).agg(**measures),
    }


def _checked(study: Study, epidemic: Epidemic, draws: Array) -> dict[tuple[str, str], Array]:
    outputs, rates = epidemic.simulate(draws), epidemic.phase_parameters(draws)
    checked = {
        ("R" if name.startswith("r_") else "attack rate", name): values
        for name, values in headlines(study, epidemic, draws).items()
        if name.startswith(("r_phase_", "attack"))
    }
    for unknown in epidemic.unknowns:
        if unknown.kind in ("level", "change"):
            column = epidemic.model.parameters.index(unknown.name)
            checked["parameters", f"{unknown.name} {unknown.phase}"] = rates[
                :, unknown.phase - 1, column
            ]
    for name, values in curves(study, epidemic, outputs).items():
        for phase in study.phases:
            checked["trajectories", f"{name} {phase.end}"] = values[:, study.day(phase.end)]
    without = epidemic.simulate(draws, Scenario(tuple(range(len(study.phases)))))
    actual = outcomes(study, epidemic, outputs)
    for name, values in outcomes(study, epidemic, without).items():
        checked["averted", name] = values - actual[name]
    return checked
