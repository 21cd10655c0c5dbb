"""What is read off an epidemic, for many draws at once."""

import numpy as np
import pandas as pd

from epiphase.base.arrays import Array
from epiphase.inference.epidemic import Epidemic
from epiphase.inference.study import Study
from epiphase.model.infection import INFECTIONS
from epiphase.model.reproduction import effective_number
from epiphase.settings.estimate import WEEK

INTERVAL = {"median": 0.5, "lower": 0.025, "upper": 0.975}


def interval(draws: Array) -> dict[str, Array]:
    """The median and 95 % credible interval over the first axis."""
    return dict(zip(INTERVAL, np.quantile(draws, list(INTERVAL.values()), axis=0), strict=True))


def summarise(quantities: dict[str, Array]) -> pd.DataFrame:
    return pd.DataFrame({"quantity": name, **interval(draws)} for name, draws in quantities.items())


def curves(study: Study, epidemic: Epidemic, outputs: Array) -> dict[str, Array]:
    """By [draw, day]: stocks as they are, and events as the sum of the week up to that day."""
    series = outputs @ study.readings.T
    observed = {
        name: series[..., column]
        if observation.kind == "stock"
        else _last_week(series[..., column])
        for column, (name, observation) in enumerate(study.observed.items())
    }
    infected = epidemic.ever_infected(outputs)
    return observed | {
        "new_infections": _last_week(infected),
        "attack_rate_percent": 100 * infected / epidemic.population,
    }


def outcomes(study: Study, epidemic: Epidemic, outputs: Array) -> dict[str, Array]:
    """Infections by the last day; and within the phases, each stock's peak and events' number."""
    infected = epidemic.ever_infected(outputs)[:, -1]
    amounts = {"attack_rate_percent": 100 * infected / epidemic.population, INFECTIONS: infected}
    series = outputs[:, study.settings.lead_days :] @ study.readings.T
    for column, (name, observation) in enumerate(study.observed.items()):
        values = series[..., column]
        amount = (
            values[:, 1:].max(axis=1)
            if observation.kind == "stock"
            else values[:, -1] - values[:, 0]
        )
        amounts[outcome_name(name, observation.kind)] = amount
    return amounts


def outcome_name(series: str, kind: str) -> str:
    return f"peak_{series}" if kind == "stock" else series


def reproduction_numbers(
    study: Study, epidemic: Epidemic, draws: Array, outputs: Array
) -> dict[str, Array]:
    """R under each phase's rates, among those who are still susceptible on its eve."""
    model, parameters, by_phase = epidemic.model, epidemic.phase_parameters(draws), {}
    for index, phase in enumerate(study.phases):
        eve = study.day(phase.start) - 1
        state = outputs[:, eve] @ model.spread.T
        by_phase[f"r_phase_{index + 1}"] = effective_number(model, state, parameters[:, index], eve)
    tagged = {
        f"r_{p.tag}": by_phase[f"r_phase_{n}"] for n, p in enumerate(study.phases, 1) if p.tag
    }
    return {"r_initial": by_phase["r_phase_1"], **tagged, **by_phase}


def headlines(study: Study, epidemic: Epidemic, draws: Array) -> dict[str, Array]:
    outputs = epidemic.simulate(draws)
    return outcomes(study, epidemic, outputs) | reproduction_numbers(
        study, epidemic, draws, outputs
    )


def _last_week(totals: Array) -> Array:
    week_before = np.maximum(np.arange(totals.shape[1]) - WEEK, 0)
    return totals - totals[:, week_before]
