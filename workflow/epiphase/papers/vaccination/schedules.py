"""Find the best schedule ν(t), for Čížek's cost and with the rest of the epidemic counted."""

import itertools
from dataclasses import replace

import numpy as np
import pandas as pd

from epiphase.base.arrays import Array
from epiphase.base.tables import Tables, labelled, stack
from epiphase.papers.vaccination.costs import with_aftermath
from epiphase.papers.vaccination.optimal_control import (
    ControlProblem,
    best_schedules,
    pontryagin_gap,
)
from epiphase.papers.vaccination.settings import Settings

INTERIOR = (0.01, 0.99)
# Courses are drawn for this many horizons, so that what follows the first shows.
SHOWN_HORIZONS = 3


def solve_schedules(problem: ControlProblem, settings: Settings) -> Tables:
    """Return the tables of three plans: `none`, and the best for the `horizon` and the `whole`.

    The last also counts the cost of the epidemic after the horizon.
    """
    whole, parts = with_aftermath(problem), []
    for plan, posed in (("horizon", problem), ("whole", whole)):
        schedules = best_schedules(posed, settings.intervals, settings.refinements)
        switching = [posed.switching(schedule) for schedule in schedules]
        grids = pd.DataFrame(
            _measure(posed, *pair) for pair in zip(schedules, switching, strict=True)
        )
        grids["change_days"] = [np.nan] + [
            problem.horizon * np.abs(fine - np.repeat(coarse, 2)).mean()
            for coarse, fine in itertools.pairwise(schedules)
        ]
        best = schedules[-1]
        middles = (np.arange(len(best)) + 0.5) * problem.horizon / len(best)
        tables = {
            "grids": grids,
            "schedules": pd.DataFrame(
                {"time": middles, "effort": best, "switching": switching[-1]}
            ),
            "courses": _course(problem, best),
            "plans": pd.DataFrame([_outcome(problem, whole, best)]),
        }
        parts.append({name: labelled(table, plan=plan) for name, table in tables.items()})
    none = {
        "courses": _course(problem, 0 * best),
        "plans": pd.DataFrame([_outcome(problem, whole, 0 * best)]),
    }
    return stack([{name: labelled(table, plan="none") for name, table in none.items()}, *parts])


def _measure(problem: ControlProblem, schedule: Array, switching: Array) -> dict[str, float]:
    cost, horizon = problem.cost(schedule)[0], problem.horizon
    return {
        "intervals": len(schedule),
        "cost": cost,
        "gap_percent": 100 * pontryagin_gap(schedule, switching, horizon) / cost,
        "interior_days": horizon * np.mean((schedule > INTERIOR[0]) & (schedule < INTERIOR[1])),
    }


def _outcome(problem: ControlProblem, whole: ControlProblem, schedule: Array) -> dict[str, float]:
    last = problem.states(schedule)[-1]
    susceptible = last[problem.model.outputs.index("S")]
    return {
        "effort_days": problem.horizon * schedule.mean(),
        "cost_within": problem.terminal_cost(last)[0],
        "cost_whole": whole.terminal_cost(last)[0],
        "last_r": problem.parameters["sigma"] * susceptible / problem.parameters["rho"],
    }


def _course(problem: ControlProblem, schedule: Array) -> pd.DataFrame:
    longer = replace(problem, horizon=SHOWN_HORIZONS * problem.horizon)
    effort = np.pad(schedule, (0, (SHOWN_HORIZONS - 1) * len(schedule)))
    states, cap = longer.states(effort), problem.parameters["cap"]
    table = pd.DataFrame(states, columns=problem.model.outputs)
    table["doses"] = np.append(effort, 0) * np.minimum(table["S"], cap)
    table["rate"] = table["doses"] / table["S"]
    table["cost"] = states @ problem.weights
    return labelled(table, time=np.linspace(0, longer.horizon, len(states)))
