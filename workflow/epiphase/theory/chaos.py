"""Test for chaos in two independent ways: the 0–1 test and the largest Lyapunov exponent.

The 0–1 test is that of Gottwald and Melbourne (2009).
"""

from collections.abc import Callable

import numpy as np

from epiphase.base.arrays import Array

# Such a function takes a step's number, a state and a small displacement of it, and returns the
# state and the displacement one step later.
Step = Callable[[int, Array, Array], tuple[Array, Array]]


def translation(series: Array, angle: float) -> Array:
    """Return the 0–1 test's path p + iq, which is bounded if regular and diffusive if chaotic."""
    return np.cumsum(series * np.exp(1j * angle * np.arange(1, len(series) + 1)))


def k_statistic(series: Array, angle: float) -> float:
    """Return K, the correlation of the path's mean square displacement with time.

    It is near 0 for a regular series, and near 1 for a chaotic one.
    """
    # Removing the mean removes the term that oscillates with the angle alone.
    path, size = translation(series - series.mean(), angle), len(series)
    lags = np.arange(1, size // 10)
    products = np.fft.ifft(np.abs(np.fft.fft(path, 2 * size)) ** 2).real[lags]
    squares = np.cumsum(np.abs(path) ** 2)
    ends = squares[size - lags - 1] + squares[-1] - squares[lags - 1]
    return float(np.corrcoef(lags, (ends - 2 * products) / (size - lags))[0, 1])


def lyapunov_exponent(
    step: Step, state: Array, displacement: Array, skip: int, steps: int
) -> float:
    """Return the mean growth of log |displacement| in a step, after `skip` steps to settle."""
    growth = []
    for number in range(skip + steps):
        state, displacement = step(number, state, displacement / np.linalg.norm(displacement))
        growth.append(np.log(np.linalg.norm(displacement)))
    return float(np.mean(growth[skip:]))


def logistic_map(rate: float) -> Step:
    return lambda _, x, displacement: (rate * x * (1 - x), rate * (1 - 2 * x) * displacement)
