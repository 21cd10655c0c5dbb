"""The tables of results/vaccination."""

import itertools

import numpy as np
import pandas as pd

from epiphase.base.arrays import Array
from epiphase.base.errors import InputError
from epiphase.base.tables import Tables, labelled, quantities, stack
from epiphase.model.simulation import simulate
from epiphase.model.system import Model
from epiphase.papers.common.workbench import Workbench
from epiphase.papers.vaccination.benefit import benefit, phase_planes
from epiphase.papers.vaccination.formulas import check_formulas
from epiphase.papers.vaccination.optimal_control import (
    SCAN,
    ControlProblem,
    best_schedules,
    constant_minima,
    pontryagin_gap,
)
from epiphase.papers.vaccination.settings import Epidemic, Scenario, Settings

MOST_STEPS = 200_000
INTERIOR = (0.01, 0.99)


def run(settings: Settings, workbench: Workbench) -> Tables:
    model, alternative = map(workbench.model, (settings.model, settings.alternative_model))
    capped = with_cap(model)
    scenarios = stack(
        {
            name: labelled(table, label=case.label)
            for name, table in _solve(capped, settings, case).items()
        }
        for case in dict.fromkeys(settings.scenarios)
    )
    given = settings.epidemic.plain() | {
        name: getattr(settings, name) for name in ("efficacy", "horizon_days", "treatment_cost")
    }
    start = {"Sigma": settings.epidemic.susceptible, "I": settings.epidemic.infectious}
    rates = settings.epidemic.rates | {"nu": settings.shown_coverage, "l": 1}
    left = simulate(alternative, rates, start, [0, settings.horizon_days]).iloc[-1]
    lost = settings.epidemic.population - left[alternative.compartments].sum()
    return {
        **scenarios,
        **phase_planes(model, settings),
        **benefit(model, alternative, settings, workbench.random("epidemics")),
        "map": _map(capped, settings),
        "parameters": quantities(**given),
        "statements": quantities(**check_formulas(model, settings), people_lost=lost),
    }


def with_cap(model: Model) -> Model:
    """The control becomes the share of capacity used, which keeps the model linear in it."""
    return model.with_definitions(nu="effort * cap / max(S, cap)")


def control_problem(
    capped: Model, settings: Settings, scenario: Scenario, epidemic: Epidemic
) -> ControlProblem:
    """M is a sum over the final state: ∫ νS dt = R1 / μ, and ∫ I dt = R2 / ρ."""
    # One step for all grids, so that a schedule costs the same on a finer one.
    halves = 2 * settings.intervals * 2**settings.refinements
    fastest = epidemic.infection_rate * epidemic.population + epidemic.recovery_rate + 1
    steps = halves * int(np.ceil(5 * fastest * settings.horizon_days / halves))
    if steps > MOST_STEPS:
        raise InputError(
            "config/examples/vaccination.yaml, epidemic: too fast for this horizon. "
            "infection_rate is per pair of people: divide a rate per person by the population."
        )
    prices = {
        "R_1": scenario.vaccination_cost / settings.efficacy,
        "R_2": settings.treatment_cost / epidemic.recovery_rate,
    }
    return ControlProblem(
        capped,
        "effort",
        epidemic.rates | {"mu": settings.efficacy, "cap": scenario.dose_cap or epidemic.population},
        capped.state_vector({"S": epidemic.susceptible, "I": epidemic.infectious}),
        capped.state_vector(prices),
        settings.horizon_days,
        settings.horizon_days / steps,
    )


def _solve(capped: Model, settings: Settings, scenario: Scenario) -> Tables:
    problem = control_problem(capped, settings, scenario, settings.epidemic)

    def constant(level: float) -> tuple[float, float]:
        cost, gradient = problem.cost(np.array([level]))
        return cost, gradient[0]

    curve = pd.DataFrame(map(constant, SCAN), columns=["cost", "slope"])
    differences = np.array(
        [(constant(coverage + 1e-6)[0] - constant(coverage - 1e-6)[0]) / 2e-6 for coverage in SCAN]
    )
    minima = pd.DataFrame(constant_minima(problem), columns=["cost", "level"])
    schedules = best_schedules(problem, settings.intervals, settings.refinements)
    switching = [problem.switching(schedule) for schedule in schedules]
    grids = pd.DataFrame(
        _measure(problem, *pair) for pair in zip(schedules, switching, strict=True)
    )
    grids["change_days"] = [np.nan] + [
        problem.horizon * np.abs(fine - np.repeat(coarse, 2)).mean()
        for coarse, fine in itertools.pairwise(schedules)
    ]
    best, level = schedules[-1], minima["level"][0]
    plans = {"none": 0 * best, "constant": 0 * best + level, "schedule": best}
    courses = pd.concat(
        labelled(_course(problem, schedule), plan=name) for name, schedule in plans.items()
    )
    summary = {
        "capped": scenario.dose_cap is not None,
        "level": level,
        "minima": len(minima),
        "slope_error": np.abs(differences - curve["slope"]).max() / curve["slope"].abs().max(),
        "cost_none": curve["cost"][0],
        "cost_constant": minima["cost"][0],
        "cost_schedule": grids["cost"].iloc[-1],
        "saving_percent": round(100 * (1 - grids["cost"].iloc[-1] / minima["cost"][0]), 8) + 0.0,
        **grids.iloc[-1][["full_days", "interior_days", "gap_percent"]],
    }
    middles = (np.arange(len(best)) + 0.5) * problem.horizon / len(best)
    return {
        "costs": labelled(curve, level=SCAN),
        "minima": minima,
        "grids": grids,
        "schedules": pd.DataFrame({"time": middles, "effort": best, "switching": switching[-1]}),
        "courses": courses,
        "summary": pd.DataFrame([summary]),
    }


def _measure(problem: ControlProblem, schedule: Array, switching: Array) -> dict[str, float]:
    cost, horizon = problem.cost(schedule)[0], problem.horizon
    return {
        "intervals": len(schedule),
        "cost": cost,
        "gap_percent": 100 * pontryagin_gap(schedule, switching, horizon) / cost,
        "full_days": horizon * np.mean(schedule >= INTERIOR[1]),
        "interior_days": horizon * np.mean((schedule > INTERIOR[0]) & (schedule < INTERIOR[1])),
    }


def _course(problem: ControlProblem, schedule: Array) -> pd.DataFrame:
    states, cap = problem.states(schedule), problem.parameters["cap"]
    table = pd.DataFrame(states, columns=problem.model.outputs)
    table["doses"] = np.append(schedule, schedule[-1]) * np.minimum(table["S"], cap)
    table["coverage"] = table["doses"] / table["S"]
    table["cost"] = states @ problem.weights
    return labelled(table, time=np.linspace(0, problem.horizon, len(states)))


def _map(capped: Model, settings: Settings) -> pd.DataFrame:
    """M is linear in the prices, so one scan of the coverage serves every cost ratio."""
    base, rows, levels = settings.epidemic, [], np.linspace(0, 1, 161) ** 2
    ratios = np.linspace(*settings.map.cost_ratios, 40)
    for r0 in np.linspace(*settings.map.reproduction_numbers, 29):
        epidemic = base.model_copy(
            update={"infection_rate": r0 * base.recovery_rate / base.susceptible}
        )
        problem = control_problem(
            capped, settings, Scenario(vaccination_cost=settings.treatment_cost), epidemic
        )
        parts = (
            np.array([problem.states(np.array([level]))[-1] for level in levels]) * problem.weights
        )
        doses, illness = (parts[:, capped.outputs.index(name)] for name in ("R_1", "R_2"))
        best = levels[(np.outer(ratios, doses) + illness).argmin(axis=1)]
        rows.append(pd.DataFrame({"r0": r0, "cost_ratio": ratios, "level": best}))
    return pd.concat(rows)
