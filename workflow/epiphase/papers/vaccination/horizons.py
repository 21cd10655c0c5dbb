"""Find how the cheapest vaccination depends on the day on which the counting of costs stops."""

from dataclasses import replace

import numpy as np
import pandas as pd

from epiphase.base.tables import Tables, labelled
from epiphase.model.system import Model
from epiphase.papers.vaccination.costs import break_even_ratio, control_problem, lasting_cost
from epiphase.papers.vaccination.optimal_control import SCAN, ControlProblem, constant_minima
from epiphase.papers.vaccination.settings import Scenario, Settings

# These are multiples of the configured horizon.
HORIZONS = np.arange(2, 19) / 6
LONGER = 2


def constant_costs(problem: ControlProblem, settings: Settings) -> Tables:
    """Return M against a constant control, and its least value for each horizon, up to ∞."""
    curves, best = [], []
    for multiple in HORIZONS:
        within = replace(problem, horizon=multiple * problem.horizon)
        cost, level = constant_minima(within)[0]
        best.append((within.horizon, level, cost))
        if multiple in (1, LONGER):
            costs = [within.cost(np.array([level]))[0] for level in SCAN]
            curves.append(
                labelled(pd.DataFrame({"level": SCAN, "cost": costs}), horizon=within.horizon)
            )
    lasting = pd.DataFrame(
        {"level": SCAN, "cost": [lasting_cost(problem, level, settings.epidemic) for level in SCAN]}
    )
    least = lasting["cost"].idxmin()
    best.append((np.inf, lasting["level"][least], lasting["cost"][least]))
    return {
        "costs": pd.concat([*curves, labelled(lasting, horizon=np.inf)]),
        "horizons": pd.DataFrame(best, columns=["horizon", "level", "cost"]),
    }


def price_map(model: Model, capped: Model, settings: Settings) -> Tables:
    """Return the best constant control for each ratio of prices and each R0.

    The table `break_even` holds the ratio at which vaccination pays if there is no horizon.
    """
    base, rows, edge, levels = settings.epidemic, [], [], np.linspace(0, 1, 161) ** 2
    ratios = np.linspace(*settings.map.cost_ratios, 40)
    for r0 in np.linspace(*settings.map.reproduction_numbers, 29):
        epidemic = base.model_copy(
            update={"infection_rate": r0 * base.recovery_rate / base.susceptible}
        )
        problem = control_problem(
            capped, settings, Scenario(vaccination_cost=settings.treatment_cost), epidemic
        )
        # M is linear in the prices, so one scan of ν serves every ratio.
        parts = (
            np.array([problem.states(np.array([level]))[-1] for level in levels]) * problem.weights
        )
        doses, illness = (parts[:, capped.outputs.index(name)] for name in ("R_1", "R_2"))
        best = levels[(np.outer(ratios, doses) + illness).argmin(axis=1)]
        rows.append(pd.DataFrame({"r0": r0, "cost_ratio": ratios, "level": best}))
        edge.append((r0, break_even_ratio(model, epidemic, settings.efficacy)))
    return {"map": pd.concat(rows), "break_even": pd.DataFrame(edge, columns=["r0", "cost_ratio"])}
