"""Two independent tests for chaos: the 0–1 test and the largest Lyapunov exponent.

The 0–1 test is that of Gottwald and Melbourne (2009).
"""

from collections.abc import Callable

import numpy as np

from epiphase.base.arrays import Array

# From (number of the step, state, a small displacement) to both of them one step later.
Step = Callable[[int, Array, Array], tuple[Array, Array]]


def translation(series: Array, angle: float) -> Array:
    """The path p + iq of the 0–1 test: bounded for a regular series, diffusive for chaos."""
    return np.cumsum(series * np.exp(1j * angle * np.arange(1, len(series) + 1)))


def k_statistic(series: Array, angle: float) -> float:
    """The correlation of the path's mean square displacement with time: 0 regular, 1 chaotic."""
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
    """The mean growth of log |displacement| in a step, after `skip` steps to settle."""
    growth = []
    for number in range(skip + steps):
        state, displacement = step(number, state, displacement / np.linalg.norm(displacement))
        growth.append(np.log(np.linalg.norm(displacement)))
    return float(np.mean(growth[skip:]))


def logistic_map(rate: float) -> Step:
    return lambda _, x, displacement: (rate * x * (1 - x), rate * (1 - 2 * x) * displacement)
