"""Compute the tables of results/sir."""

import numpy as np
import pandas as pd

from epiphase.base.errors import InputError
from epiphase.base.tables import Tables, labelled, quantities, stack
from epiphase.model.reproduction import reproduction_number
from epiphase.model.system import Model
from epiphase.papers.common.workbench import Workbench
from epiphase.papers.sir.endemic import no_immunity, waning
from epiphase.papers.sir.settings import Contacts, Epidemic, Estimates, Settings
from epiphase.solvers.simulation import simulate
from epiphase.theory.final_size import final_size, orbit, peak_share, r0_from_final_size


def run(settings: Settings, workbench: Workbench) -> Tables:
    model, sections = workbench.model("sir"), settings.plain()
    inputs = {
        section: {key: value for key, value in values.items() if isinstance(value, int | float)}
        for section, values in sections.items()
        if isinstance(values, dict)
    }
    return (
        {"inputs": pd.concat(labelled(quantities(**v), example=k) for k, v in inputs.items())}
        | _epidemics(model, settings.epidemic)
        | _estimates(model, settings.estimates)
        | _contacts(model, settings.contacts)
        | no_immunity(workbench.model("sis"), settings.no_immunity)
        | waning(workbench.model("sirs"), settings.waning)
    )


def _epidemics(model: Model, settings: Epidemic) -> Tables:
    values = sorted({settings.r0, *settings.other_r0})
    tables = stack(_epidemic(model, settings, r0) for r0 in values)
    outcomes = tables["outcomes"]
    changes = outcomes[["peak_percent", "peak_day", "duration_days"]].diff()
    r0 = np.linspace(0, 1.25 * max(*values, 1), 151)
    sizes = {
        "r0": r0,
        "attack_percent": 100 * final_size(r0),
        "peak_percent": 100 * peak_share(r0),
        "bound_percent": 100 * (1 - 1 / np.maximum(r0, 1)),
    }
    return tables | {"changes": labelled(changes, r0=values)[1:], "sizes": pd.DataFrame(sizes)}


def _epidemic(model: Model, settings: Epidemic, r0: float) -> Tables:
    alpha, people = settings.beta / settings.r0, settings.population
    rates, first = {"beta": r0 * alpha, "alpha": alpha}, settings.infectious / people
    start = (1 - first, first)
    times = np.arange(2 * settings.days + 1) / 2
    course = simulate(model, rates, {"S": 1 - first, "I": first}, times)
    end = _end(course, "epidemic")
    before = course.iloc[max(int(course["I"].argmax()) - 1, 0)]
    closer = before["time"] + np.linspace(0, 1, 1001)
    near_peak = simulate(model, rates, dict(before[model.outputs]), closer)
    peak = near_peak.iloc[int(near_peak["I"].argmax())]
    early, late, last = np.interp([0.05, 0.95, 0.999], course["R"] / end["R"], times)
    shown = course[times <= last]
    outcome = {
        "r0": r0,
        "peak_day": peak["time"],
        "duration_days": late - early,
        "peak_percent": 100 * peak["I"],
        "peak_formula_percent": 100 * peak_share(r0, *start),
        "attack_percent": 100 * (1 - end["S"]),
        "attack_formula_percent": 100 * final_size(r0, *start),
        "peak_error": abs(peak["I"] - peak_share(r0, *start)),
        "peak_error_without_first_cases": abs(peak["I"] - peak_share(r0)) / first,
        "attack_error": abs(1 - end["S"] - final_size(r0, *start)),
        "orbit_error": (course["I"] - orbit(course["S"], r0, *start)).abs().max(),
        "effective_r_at_peak": r0 * peak["S"],
        "share_of_bound": end["S"] * r0 / (1 - first),
        "people_with_printed_sign": end["S"] + end["I"] - end["R"],
    }
    shown = labelled(shown[model.outputs] * people, r0=r0, time=shown["time"])
    return {"outcomes": pd.DataFrame([outcome]), "courses": shown}


def _end(course: pd.DataFrame, section: str) -> pd.Series:
    if course["I"].iloc[-1] > 1e-6 * course["I"].max():
        raise InputError(f"config/examples/sir.yaml, {section}: not over yet; raise 'days'.")
    return course.iloc[-1]


def _estimates(model: Model, settings: Estimates) -> Tables:
    first, alpha = settings.infectious / settings.population, settings.alpha
    start, rates = 1 - settings.immune_share - first, {"beta": settings.beta, "alpha": alpha}
    days = np.arange(settings.days + 1)
    course = simulate(model, rates, {"S": start, "I": first, "R": settings.immune_share}, days)
    remaining = _end(course, "estimates")["S"]
    incidence = settings.population * settings.beta * course["S"] * course["I"]
    shown = days[: max(2 * int(incidence.argmax()), settings.fitted_days) + 1]
    logarithm = np.log(incidence.to_numpy()[shown])
    lines = np.array([np.polyfit(shown[: day + 1], logarithm[: day + 1], 1) for day in shown[1:]])
    by_window = (1 + lines[:, 0] / alpha) / start
    growth, intercept = lines[settings.fitted_days - 1]
    fit = {
        "day": shown,
        "incidence": incidence[shown],
        "line": np.exp(intercept + growth * shown),
        "r0": np.append(np.nan, by_window),
    }
    true = reproduction_number(model, rates)
    by_method = {
        "growth": by_window[settings.fitted_days - 1],
        "growth_misplaced_bracket": 1 + growth / alpha / start,
        "final_size": r0_from_final_size(remaining, start, first),
        "final_size_without_first_cases": r0_from_final_size(remaining, start),
    }
    estimates = quantities(true=true, **by_method)
    estimates["relative_error"] = (estimates["value"] / true - 1).abs()
    return {"growth_fit": pd.DataFrame(fit), "estimates": estimates}


def _contacts(model: Model, settings: Contacts) -> Tables:
    sizes, parts = np.geomspace(*settings.populations, 41), []
    for name, law in settings.laws.items():
        variant = model.with_definitions(beta=law.beta)
        rates = law.parameters | {"alpha": settings.alpha}
        r0 = np.array([reproduction_number(variant, rates, {"S": size}) for size in sizes])
        curve = {"population": sizes, "r0": r0, "attack_percent": 100 * final_size(r0)}
        parts.append(labelled(pd.DataFrame(curve), law=name))
    return {"contacts": pd.concat(parts)}
