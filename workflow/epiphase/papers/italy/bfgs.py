"""Implement the thesis's optimiser: BFGS from an identity matrix, with a Wolfe line search.

On the objective J itself its first step overflows, as J starts near 10⁹. So it runs on log J over
the logarithms of the rates, and no step changes a rate by more than a factor of e.
"""

from collections.abc import Callable

import numpy as np

from epiphase.base.arrays import Array
from epiphase.inference.least_squares import Optimum, Residuals, in_logarithms

SUFFICIENT_DECREASE, CURVATURE = 1e-4, 0.9
Objective = Callable[[Array], tuple[float, Array]]


def bfgs(
    residuals: Residuals, start: Array, lower: Array, upper: Array, iterations: int
) -> Optimum:
    bounds = np.log(lower), np.log(upper)

    def objective(point: Array) -> tuple[float, Array]:
        inside = np.clip(point, *bounds)
        with np.errstate(all="ignore"):
            values, derivatives = in_logarithms(residuals)(inside)
            total = values @ values
            return np.log(total), 2 * values @ derivatives / total * (inside == point)

    path = [np.clip(np.log(start), *bounds)]
    value, gradient = objective(path[0])
    inverse_hessian = identity = np.eye(len(start))
    while len(path) <= iterations:
        accepted = _line_search(objective, path[-1], value, gradient, -inverse_hessian @ gradient)
        if accepted is None:
            break
        step, value, new_gradient = accepted
        change, gradient = new_gradient - gradient, new_gradient
        path.append(path[-1] + step)
        if (curvature := change @ step) > 0:
            mixer = identity - np.outer(step, change) / curvature
            inverse_hessian = mixer @ inverse_hessian @ mixer.T + np.outer(step, step) / curvature
    converged = bool(np.abs(gradient).max() < 1e-6)
    return Optimum(
        float(np.exp(value)),
        converged,
        [np.exp(np.clip(logarithms, *bounds)) for logarithms in path],
    )


def _line_search(
    objective: Objective, point: Array, value: float, gradient: Array, direction: Array
) -> tuple[Array, float, Array] | None:
    slope = gradient @ direction
    if not slope < 0:
        return None
    longest = 1 / np.abs(direction).max()
    low, high, length, accepted = 0.0, np.inf, min(1.0, longest), None
    for _ in range(40):
        new_value, new_gradient = objective(point + length * direction)
        if new_value < value + SUFFICIENT_DECREASE * length * slope:
            low, accepted = length, (length * direction, new_value, new_gradient)
            if new_gradient @ direction >= CURVATURE * slope or length >= longest:
                break
        else:
            high = length
        length = (low + high) / 2 if np.isfinite(high) else min(2 * length, longest)
    return accepted
