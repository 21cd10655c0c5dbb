"""Compute the thesis's Table 3.2 and Figure 3.7, which keep only the first interventions."""

import pandas as pd

from epiphase.base.tables import Tables, labelled, select, stack
from epiphase.papers.italy.calibration import read_point
from epiphase.papers.italy.frozen_phases import Course, freeze_phase
from epiphase.papers.italy.restarts import Restarts
from epiphase.papers.italy.settings import Counterfactuals

DAILY_UNTIL = 540
COLUMNS = {"I": "isolated", "H": "ward", "K": "icu", "D": "deaths"}


def compute_counterfactuals(
    fitted: Restarts, unknowns: pd.DataFrame, settings: Counterfactuals
) -> Tables:
    # With waning, many runs never end, and people would be counted more than once.
    protocol = fitted.settings.model_copy(update={"waning_rate": 0.0})
    problem, parts = Restarts(fitted.model, fitted.area, protocol), []
    for method in select(unknowns, area=problem.area.name)["method"].unique():
        point = read_point(problem, unknowns, method)
        history = list(problem.states(point))
        for kept, rates in enumerate(problem.parameters(point)):
            parameters, step = problem.model.parameter_vector(rates), 1 / protocol.steps_per_day
            course = freeze_phase(problem.model, history, parameters, kept, settings, step)
            labels = {"area": problem.area.name, "method": method, "interventions_kept": kept}
            tables = _describe(course, problem)
            parts.append({name: labelled(table, **labels) for name, table in tables.items()})
    return stack(parts)


def _describe(course: Course, problem: Restarts) -> Tables:
    table, last = course.table, course.table.iloc[-1]
    outcome = {
        "attack_rate_percent": 100 * (1 - last["S"] / problem.area.population),
        "deaths": last["D"],
        "peak_icu": table["K"].max(),
        "days": len(table),
        "reached_horizon": course.reached_horizon,
    }
    curves = labelled(
        table[list(COLUMNS)].rename(columns=COLUMNS).round(1),
        date=pd.date_range(problem.area.phases[0].start, periods=len(table)),
    )
    thinned = curves[(curves.index < DAILY_UNTIL) | (curves.index % 7 == 0)]
    return {"outcomes": pd.DataFrame([outcome]), "curves": thinned}
