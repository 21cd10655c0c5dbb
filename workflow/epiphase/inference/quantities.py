"""What is read off an epidemic, for many draws at once."""

import numpy as np
import pandas as pd

from epiphase.base.arrays import Array
from epiphase.inference.epidemic import INFECTIONS, Epidemic
from epiphase.inference.study import Study
from epiphase.model.reproduction import effective_number

WEEK = 7
INTERVAL = {"median": 0.5, "lower": 0.025, "upper": 0.975}


def interval(draws: Array) -> dict[str, Array]:
    """The median and 95 % interval over the first axis."""
    return dict(zip(INTERVAL, np.quantile(draws, list(INTERVAL.values()), axis=0), strict=True))


def summarise(quantities: dict[str, Array]) -> pd.DataFrame:
    return pd.DataFrame({"quantity": name, **interval(draws)} for name, draws in quantities.items())


def curves(study: Study, epidemic: Epidemic, outputs: Array) -> dict[str, Array]:
    """By [draw, day]: stocks as they are, and events as the sum of the week up to that day."""
    series = outputs @ study.readings.T
    found = {
        name: series[..., at] if item.kind == "stock" else _last_week(series[..., at])
        for at, (name, item) in enumerate(study.observed.items())
    }
    infected = epidemic.ever_infected(outputs)
    return found | {
        "new_infections": _last_week(infected),
        "attack_rate_percent": 100 * infected / epidemic.population,
    }


def outcomes(study: Study, epidemic: Epidemic, outputs: Array) -> dict[str, Array]:
    """Infections by the last day; and within the phases, each stock's peak and events' number."""
    infected = epidemic.ever_infected(outputs)[:, -1]
    found = {"attack_rate_percent": 100 * infected / epidemic.population, INFECTIONS: infected}
    series = outputs[:, study.settings.lead_days :] @ study.readings.T
    for at, (name, item) in enumerate(study.observed.items()):
        values = series[..., at]
        amount = values[:, 1:].max(axis=1) if item.kind == "stock" else values[:, -1] - values[:, 0]
        found[outcome_name(name, item.kind)] = amount
    return found


def outcome_name(series: str, kind: str) -> str:
    return f"peak_{series}" if kind == "stock" else series


def reproduction_numbers(
    study: Study, epidemic: Epidemic, draws: Array, outputs: Array
) -> dict[str, Array]:
    """R under each phase's rates, among those who are still susceptible on its eve."""
    model, parameters, found = epidemic.model, epidemic.phase_parameters(draws), {}
    for at, phase in enumerate(study.phases):
        eve = study.day(phase.start) - 1
        state = outputs[:, eve] @ model.spread.T
        found[f"r_phase_{at + 1}"] = effective_number(model, state, parameters[:, at], eve)
    tagged = {f"r_{p.tag}": found[f"r_phase_{n}"] for n, p in enumerate(study.phases, 1) if p.tag}
    return {"r_initial": found["r_phase_1"], **tagged, **found}


def headlines(study: Study, epidemic: Epidemic, draws: Array) -> dict[str, Array]:
    outputs = epidemic.simulate(draws)
    return outcomes(study, epidemic, outputs) | reproduction_numbers(
        study, epidemic, draws, outputs
    )


def _last_week(totals: Array) -> Array:
    return totals - totals[:, (np.arange(totals.shape[1]) - WEEK).clip(min=0)]
