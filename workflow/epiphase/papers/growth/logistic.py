"""Fit growth curves through a few early counts: the cubic that fails, and the logistic."""

from dataclasses import astuple, dataclass

import numpy as np
from scipy.optimize import least_squares, root

from epiphase.base.arrays import Array
from epiphase.base.errors import InputError


@dataclass(frozen=True)
class Logistic:
    """The solution of n' = rate · n · (1 − n / limit) with n(0) = start."""

    start: float
    rate: float
    limit: float

    def __call__(self, times: Array) -> Array:
        return self.limit / (1 + (self.limit / self.start - 1) * np.exp(-self.rate * times))


def cubic_through(first: float, second: float, third: float) -> tuple[float, float]:
    """Return a and b of n' = a t − b t², given n at times 0, 1 and 2."""
    a, b = np.linalg.solve([[1 / 2, -1 / 3], [2, -8 / 3]], [second - first, third - first])
    return float(a), float(b)


def logistic_through(first: float, second: float, third: float) -> Logistic:
    """Return the logistic curve through counts at times 0, 1 and 2.

    It is found exactly, since 1/n falls to 1/limit geometrically.
    """
    early, late = 1 / first - 1 / second, 1 / second - 1 / third
    if not (0 < late < early and (inverse := 1 / first - early**2 / (early - late)) > 0):
        raise InputError(f"no rising logistic curve passes through {first}, {second} and {third}.")
    return Logistic(first, float(np.log(early / late)), 1 / inverse)


def logistic_by_least_squares(counts: Array) -> Logistic:
    """Return the curve nearest, on the log scale, to counts at times 0, 1, 2 and so on."""
    guess = np.log([counts[0], max(np.log(counts[2] / counts[0]) / 2, 0.01), counts.max()])
    with np.errstate(all="ignore"):
        result = least_squares(_errors, guess, args=(counts,), xtol=1e-14, ftol=1e-14, gtol=1e-14)
    return Logistic(*np.exp(result.x))


def logistic_by_three_sums(counts: Array) -> Logistic:
    """Match the sums of log counts over every third time, from times 0, 1 and 2 (section 2c).

    The three equations are nearly alike and have several roots. The search starts from the
    least-squares curve.
    """
    counts = counts[: len(counts) // 3 * 3]
    near = np.log(astuple(logistic_by_least_squares(counts)))
    with np.errstate(all="ignore"):
        result = root(
            lambda trial: _errors(trial, counts).reshape(-1, 3).sum(axis=0), near, tol=1e-12
        )
    if not np.abs(result.fun).max() < 1e-8:
        raise InputError("the three sums of these counts fit no logistic curve.")
    return Logistic(*np.exp(result.x))


def _errors(logarithms: Array, counts: Array) -> Array:
    return np.log(Logistic(*np.exp(logarithms))(np.arange(len(counts))) / counts)
