"""Compute the tables of results/durations."""

import numpy as np
import pandas as pd

from epiphase.base.tables import Tables, labelled, quantities
from epiphase.papers.common.workbench import Workbench
from epiphase.papers.durations.hazards import empirical_hazard, fit_distributions, hazard
from epiphase.papers.durations.settings import Settings


def run(settings: Settings, _: Workbench) -> Tables:
    durations = np.array(settings.durations)
    fitted = fit_distributions(durations)
    days = np.unique([settings.first_day, *durations])
    table = labelled(empirical_hazard(durations, days), day=days)
    table = table.assign(**{name: hazard(shape, days) for name, shape in fitted.items()})
    grid = np.linspace(0.01, 1.1 * days.max(), 100)
    return {
        "hazards": table,
        "curves": pd.concat(
            pd.DataFrame({"distribution": name, "day": grid, "ended": shape.cdf(grid)}).assign(
                hazard=hazard(shape, grid)
            )
            for name, shape in fitted.items()
        ),
        "summary": quantities(
            patients=len(durations),
            mean=durations.mean(),
            variance=durations.var(ddof=1),
            exponential_hazard=1 / durations.mean(),
            weibull_shape=fitted["weibull"].args[0],
        ),
    }
