"""Find profile-likelihood intervals for the positive unknowns of a least-squares fit.

They assume that the model is right, and that residuals are independent and normal, with one unknown
variance. The cut-off is Student's, which is exact for a linear model.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq
from scipy.special import stdtrit

from epiphase.base.arrays import Array
from epiphase.inference.least_squares import Residuals, in_logarithms, least_squares

# An unknown that can move by this factor without spoiling the fit has no limit on that side.
OPEN_FACTOR = 1000.0


@dataclass(frozen=True)
class Profile:
    """An unknown's interval, from `lower` to `upper`, and its profile.

    `rises` is the growth of the least sum of squares at each of the `values`, in residual
    variances.
    """

    lower: float
    upper: float
    cutoff: float
    values: Array
    rises: Array


def profile(residuals: Residuals, best: Array, index: int, level: float) -> Profile:
    """Hold one unknown at values around its best, and fit the others again at each."""
    in_logs, centre = in_logarithms(residuals), np.log(best)
    errors, derivatives = in_logs(centre)
    freedom = len(errors) - len(best)
    least = float(errors @ errors)
    variance = max(least / freedom, np.finfo(float).tiny)
    cutoff = float(stdtrit(freedom, (1 + level) / 2)) ** 2
    spread = np.sqrt(variance * np.linalg.pinv(derivatives.T @ derivatives)[index, index])
    furthest = np.log(OPEN_FACTOR)
    visited = {0.0: (0.0, centre)}

    def beyond_cutoff(shift: float) -> float:
        if shift not in visited:
            # The nearest fit so far keeps the search in the same valley.
            start = visited[min(visited, key=lambda other: abs(other - shift))][1]
            lower, upper = centre - 3 * furthest, centre + 3 * furthest
            lower[index] = upper[index] = centre[index] + shift
            fit = least_squares(in_logs, start, lower, upper, longest_step=1.0, scaled=True)
            visited[shift] = ((fit.objective - least) / variance, fit.point)
        return visited[shift][0] - cutoff

    def limit(sign: int) -> float:
        inside, step = 0.0, sign * float(np.clip(spread / 4, 1e-9, 0.1))
        while beyond_cutoff(inside + step) < 0:
            inside, step = inside + step, 1.1 * step
            if abs(inside) > furthest:
                return sign * np.inf
        return brentq(beyond_cutoff, inside, inside + step, xtol=1e-6 * abs(step))

    lower, upper = best[index] * np.exp([limit(-1), limit(1)])
    shifts = sorted(visited)
    rises = np.array([visited[shift][0] for shift in shifts])
    return Profile(lower, upper, cutoff, best[index] * np.exp(shifts), rises)
