"""Estimate the reproduction number over time from daily case counts, in two ways."""

import numpy as np
import pandas as pd
from scipy.special import gammainc, gammaincinv

from epiphase.base.arrays import Array


def ratio_of_sums(cases: Array, window: int = 7, lag: int = 5) -> Array:
    """Return the cases of each window, divided by those of the window `lag` days earlier."""
    sums = pd.Series(cases, dtype=float).rolling(window).sum()
    return (sums / sums.shift(lag).where(lambda earlier: earlier > 0)).to_numpy()


def cori(
    cases: Array,
    serial_interval: Array,
    window: int = 7,
    prior_mean: float = 5,
    prior_sd: float = 5,
) -> pd.DataFrame:
    """Return the gamma posterior of Cori's R for the window that ends on each day.

    `serial_interval[k]` is the chance of a gap of k days. The first day's cases count as imported.
    """
    pressure = pd.Series(np.convolve(cases, serial_interval)[: len(cases)])
    local = pd.Series(cases, dtype=float).mask(pressure.index == 0)
    shape = (prior_mean / prior_sd) ** 2 + local.rolling(window).sum()
    scale = 1 / (prior_mean / prior_sd**2 + pressure.rolling(window).sum())
    levels = {"lower": 0.025, "median": 0.5, "upper": 0.975}
    quantiles = {name: gammaincinv(shape, level) * scale for name, level in levels.items()}
    return pd.DataFrame({"mean": shape * scale, "sd": np.sqrt(shape) * scale, **quantiles})


def gamma_interval(shape: float, rate: float, days: int = 40) -> Array:
    """Return the chances of 0 to `days` days, from a gamma distribution rounded to whole days."""
    # Day 0 gets nothing, day 1 all up to 1.5, and each later day the unit interval around it.
    edges = np.concatenate([[0, 0], np.arange(1.5, days + 1)])
    chances = np.diff(gammainc(shape, rate * edges))
    return chances / chances.sum()


def renewal_cases(
    reproduction: Array, serial_interval: Array, first: float, random: np.random.Generator
) -> Array:
    """Simulate the Poisson cases of an outbreak whose reproduction number on each day is known."""
    cases = np.zeros(len(reproduction))
    cases[0] = first
    for day in range(1, len(cases)):
        cases[day] = random.poisson(reproduction[day] * np.convolve(cases, serial_interval)[day])
    return cases
