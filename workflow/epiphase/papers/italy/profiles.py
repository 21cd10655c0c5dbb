"""Profile J over each of the thesis's unknowns: hold one off its best value, refit the rest."""

import numpy as np
import pandas as pd

from epiphase.base.arrays import Array
from epiphase.base.tables import Tables
from epiphase.inference.least_squares import least_squares
from epiphase.papers.italy.restarts import Restarts

CHI_SQUARED_95 = 3.841
FACTORS = np.array([1.25, 2, 4])
# A rate at zero has no factors, so it is tried at these values.
FROM_ZERO = np.array([0.003, 0.03, 0.3])
# Beyond this rise the profile is off the chart, and need not be followed further.
HOPELESS = 30


def profile(problem: Restarts, best: Array) -> Tables:
    """`rise` is the rise of J in units of its dispersion, J ÷ (counts − unknowns)."""
    values, _ = problem.residuals(best)
    least = values @ values
    dispersion = least / max(len(values) - len(best), 1)
    rows, verdicts = [], []
    for index, (name, phase) in enumerate(problem.unknowns):
        is_zero = best[index] < FROM_ZERO[0] / 10
        sides = [FROM_ZERO] if is_zero else [best[index] * FACTORS, best[index] / FACTORS]
        rows.append((name, phase, best[index], 0.0))
        excluded = []
        for side in sides:
            point, rises = best, []
            for value in side[(side >= problem.lower[index]) & (side <= problem.upper[index])]:
                lower, upper = problem.lower.copy(), problem.upper.copy()
                lower[index] = upper[index] = value
                fit = least_squares(
                    problem.residuals,
                    point,
                    lower,
                    upper,
                    scaled=True,
                    tolerance=1e-4,
                    most_iterations=40,
                )
                point = fit.point
                rises.append((fit.objective - least) / dispersion)
                rows.append((name, phase, value, rises[-1]))
                if rises[-1] > HOPELESS:
                    break
            excluded.append(max(rises[:2], default=0) > CHI_SQUARED_95)
        verdicts.append("at zero" if is_zero else "determined" if all(excluded) else "undetermined")
    counts = {
        name.replace(" ", "_"): verdicts.count(name)
        for name in ("determined", "undetermined", "at zero")
    }
    table = pd.DataFrame(rows, columns=["parameter", "phase", "value", "rise"])
    return {
        "profiles": table.sort_values(["parameter", "phase", "value"]),
        "determined": pd.DataFrame([{"unknowns": len(best), **counts, "dispersion": dispersion}]),
    }
