"""Least squares within bounds, by Levenberg–Marquardt steps, from one start or several."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg.lapack import dposv, dpotrs

from epiphase.base.arrays import Array

# A function from a point to its residuals and their derivatives, by [residual, unknown].
Residuals = Callable[[Array], tuple[Array, Array]]


@dataclass(frozen=True)
class Optimum:
    """The end of a search. `path` holds the first guess, and the point after each iteration."""

    objective: float
    converged: bool
    path: list[Array]

    @property
    def point(self) -> Array:
        return self.path[-1]

    @property
    def iterations(self) -> int:
        return len(self.path) - 1


def in_logarithms(residuals: Residuals) -> Residuals:
    def transformed(logarithms: Array) -> tuple[Array, Array]:
        point = np.exp(logarithms)
        values, derivatives = residuals(point)
        return values, derivatives * point

    return transformed


# A trial far from the answer may overflow; it is then simply not accepted.
@np.errstate(all="ignore")
def least_squares(
    residuals: Residuals,
    start: Array,
    lower: Array | float = -np.inf,
    upper: Array | float = np.inf,
    *,
    longest_step: float = np.inf,
    tolerance: float = 1e-10,
    most_iterations: int = 500,
    scaled: bool = False,
) -> Optimum:
    """Minimise the sum of squares. Use `scaled` when the unknowns differ in their units."""
    here = _Trial(residuals, np.clip(start, lower, upper))
    path, damping, growth = [here.point], 1e-3, 2.0
    while here.objective < np.inf and len(path) <= most_iterations:
        point, gradient, curvature = here.point, here.gradient, here.curvature
        largest = curvature.diagonal().max()
        metric = curvature.diagonal() + 1e-14 * largest if scaled else np.full(len(point), largest)
        least = np.maximum(lower - point, -longest_step)
        most = np.minimum(upper - point, longest_step)
        damped = curvature.copy()
        damped.flat[:: len(point) + 1] += damping * metric
        step, free, factor = _step_in_box(damped, gradient, least, most)
        target = (point + step).clip(lower, upper)
        expected = -step @ (2 * gradient + curvature @ step)
        if expected > 0:
            trial = _Trial(residuals, target)
            if here.objective - 0.25 * expected < trial.objective < np.inf:
                # The valley bends. Aim again at the residuals that the straight step promised.
                miss = trial.values - here.values - here.derivatives @ step
                bend = dpotrs(factor, miss @ here.derivatives * free)[0]
                if bend**2 @ metric < step**2 @ metric:
                    second = _Trial(residuals, (target - bend).clip(lower, upper))
                    trial = second if second.objective < trial.objective else trial
            if (gain := here.objective - trial.objective) > 0:
                here = trial
                path.append(here.point)
                if max(gain, expected) <= tolerance * here.objective:
                    return Optimum(here.objective, True, path)
                # After Nielsen (1999): trust the quadratic model as far as it proved right.
                damping *= max(1 / 10, 1 - (2 * min(gain / expected, 1) - 1) ** 3)
                damping, growth = max(damping, 1e-18), 2.0
                continue
        damping, growth = damping * growth, growth * 2
        if damping > 1e12:
            # Not even a tiny step down the gradient helps: a minimum, to rounding.
            return Optimum(here.objective, True, path)
    return Optimum(here.objective, False, path)


def _step_in_box(
    matrix: Array, gradient: Array, least: Array, most: Array
) -> tuple[Array, Array, Array]:
    """Return the step, the unknowns that it leaves free, and their Cholesky factor.

    An unknown that would leave the box is held at its wall, and the others are solved for again.
    """
    free = ((least < 0) | (gradient < 0)) & ((most > 0) | (gradient > 0))
    step = np.zeros(len(gradient))
    while True:
        if free.all():
            factor, solution, failed = dposv(matrix, -gradient)
            step = solution
        else:
            held, reduced = step * ~free, np.where(free[:, None] & free, matrix, 0)
            reduced.flat[:: len(step) + 1] = matrix.diagonal()
            factor, solution, failed = dposv(reduced, -(gradient + matrix @ held) * free)
            step = held + solution
        if failed:
            return np.zeros(len(gradient)), free, factor
        step = np.minimum(np.maximum(step, least), most)
        if not (outside := free & (step != solution)).any():
            return step, free, factor
        free = free & ~outside


class _Trial:
    def __init__(self, residuals: Residuals, point: Array) -> None:
        self.point = point
        self.values, self.derivatives = residuals(point)
        self.gradient = self.values @ self.derivatives
        total = float(self.values @ self.values)
        self.objective = total if math.isfinite(total + self.gradient.sum()) else np.inf

    @cached_property
    def curvature(self) -> Array:
        return self.derivatives.T @ self.derivatives


def fit_rates(residuals: Residuals, start: Array, lower: Array, upper: Array) -> Optimum:
    """Fit positive unknowns: in logarithms to get near, then as they are to reach a bound."""
    logarithms = (np.log(values) for values in (start, lower, upper))
    near = least_squares(in_logarithms(residuals), *logarithms, longest_step=1.0, tolerance=1e-5)
    exact = least_squares(residuals, np.exp(near.point), lower, upper, scaled=True)
    return Optimum(exact.objective, exact.converged, [*map(np.exp, near.path), *exact.path[1:]])


def fit_from_starts(
    residuals: Residuals, start: Array, lower: Array, upper: Array, starts: int, seed: int
) -> list[Optimum]:
    """Fit once from `start`, and otherwise from random multiples of it."""
    factors = np.exp(np.random.default_rng(seed).normal(0, 0.7, (starts, len(start))))
    factors[0] = 1
    return [fit_rates(residuals, start * factor, lower, upper) for factor in factors]


def best_of(fits: list[Optimum]) -> Optimum:
    return min(fits, key=lambda fit: fit.objective)
