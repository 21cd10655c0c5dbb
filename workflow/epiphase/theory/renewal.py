"""Solve epidemics with any sojourn times, by Kermack and McKendrick's integral equation.

With A(s) the infectivity at the age of infection s, and B its integral, the equation is

    ln(S(0) / S(t)) = β / N · [first cases · B(t) + ∫ B(t - u) · (-S'(u)) du].

Taking -S' as constant within a step gives a scheme of second order. B is continuous even where A
jumps, and the scheme keeps the final-size relation exactly, whatever the step.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from epiphase.base.arrays import Array
from epiphase.base.errors import InputError

SAMPLES_IN_A_STEP = 16
NEWTON_STEPS = 4


@dataclass(frozen=True)
class Profile:
    """A function of the age of infection: its `values` at 0, step, 2·step…, and `means` between."""

    step: float
    values: Array
    means: Array

    @classmethod
    def of(cls, function: Callable[[Array], Array], step: float, length: float) -> "Profile":
        ages = step * np.arange(round(length / step) + 1)
        offsets = step * (np.arange(SAMPLES_IN_A_STEP) + 0.5) / SAMPLES_IN_A_STEP
        return cls(step, function(ages), function(ages[:-1, None] + offsets).mean(axis=1))

    @property
    def ages(self) -> Array:
        return self.step * np.arange(len(self.values))

    @property
    def area(self) -> float:
        """Return the integral, which for a survival function is the mean sojourn time."""
        return float(self.step * self.means.sum())

    def after(self, wait: "Profile") -> "Profile":
        """Return this profile delayed by a sojourn whose survival function is `wait`."""
        values = self.accumulate(0, -np.diff(wait.values))
        return Profile(self.step, values, _midway(values))

    def times(self, other: "Profile") -> "Profile":
        return Profile(self.step, self.values * other.values, self.means * other.means)

    def accumulate(self, first: float, entrants: Array) -> Array:
        """Return the profile summed over all who have entered, at each time.

        `first` people enter at time 0, and `entrants` in each step.
        """
        later = np.convolve(entrants, self.means)[: len(entrants)]
        return first * self.values + np.concatenate([[0], later])


def new_infections(infectivity: Profile, beta: float, population: float, first: float) -> Array:
    """Return the people infected in each step, after `first` people are infected at time 0."""
    integral = beta / population * infectivity.step * np.cumsum(np.append(0, infectivity.means))
    weights = _midway(integral)
    if weights[0] * population > 0.5:
        raise InputError("the step is too long: a case infects more than one person within it.")
    backwards, own = weights[::-1].copy(), float(weights[0])
    start, infected = population - first, 0.0
    new = np.zeros(len(weights))
    for step in range(len(new)):
        hazard = float(first * integral[step + 1] + new[:step] @ backwards[-step - 1 : -1])
        # The step's own cases add to its hazard, so their number is found by Newton's method.
        cases = 0.0
        for _ in range(NEWTON_STEPS):
            total = -start * math.expm1(-hazard - own * cases)
            cases += (total - infected - cases) / (1 - own * (start - total))
        new[step] = cases
        infected += cases
    return new


def r0_from_growth(infectivity: Profile, growth: float) -> float:
    """Return the R0 at which new cases grow as exp(growth · t).

    It is ∫A(s) ds / ∫A(s) exp(−growth · s) ds.
    """
    return math.exp(_log_r0(infectivity, growth))


def growth_rate(infectivity: Profile, r0: float) -> float:
    """Return the growth rate that goes with an R0, by inverting `r0_from_growth`."""
    if not r0 > 0:
        raise InputError("a growth rate needs an R0 above 0.")
    # No generation is shorter than half a step, which bounds the rate.
    limit = 2 * (abs(math.log(r0)) + 1) / infectivity.step
    return float(brentq(lambda rate: _log_r0(infectivity, rate) - math.log(r0), -limit, limit))


def _log_r0(infectivity: Profile, growth: float) -> float:
    active = infectivity.means > 0
    means, exponents = infectivity.means[active], -growth * _midway(infectivity.ages)[active]
    largest = exponents.max()
    return math.log(means.sum()) - largest - math.log(means @ np.exp(exponents - largest))


def _midway(values: Array) -> Array:
    return (values[1:] + values[:-1]) / 2
