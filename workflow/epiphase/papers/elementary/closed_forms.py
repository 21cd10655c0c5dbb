"""Exact solutions of the SI, SIS and linear SIS models, and limits on their Euler steps.

Infection is by mass action: `infection` is the rate within one pair of people.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import exprel

from epiphase.base.arrays import Array


@dataclass(frozen=True)
class Logistic:
    """The SIS model. It is SI without recovery, and SI with births if that is the birth rate."""

    population: float
    initial: float
    infection: float
    recovery: float = 0.0

    @property
    def growth(self) -> float:
        """The growth rate of a rare infection."""
        return self.infection * self.population - self.recovery

    @property
    def limit(self) -> float:
        """The number infected in the long run."""
        return max(self.growth, 0) / self.infection

    @property
    def case(self) -> str:
        """a rises, b is level, c falls to a level; d dies out like 1/t, and e exponentially."""
        if math.isclose(self.infection * self.population, self.recovery):
            return "d"
        if self.growth < 0:
            return "e"
        if math.isclose(self.initial, self.limit):
            return "b"
        return "a" if self.initial < self.limit else "c"

    @property
    def steepest_time(self) -> float:
        """When a rising curve is steepest: at half its limit, or at once if it starts higher."""
        if 2 * self.initial >= self.limit:
            return 0.0
        return math.log(self.limit / self.initial - 1) / self.growth

    @property
    def step_limit(self) -> float:
        """The longest τ with τγ ≤ 1 and τβN ≤ (1 + √(τγ))², which is 1/βN without recovery."""
        excess = math.sqrt(self.infection * self.population) - math.sqrt(self.recovery)
        return 1 / max(self.recovery, max(excess, 0) ** 2)

    def infected(self, times: Array) -> Array:
        """One form for all five cases, which neither overflows nor divides by a zero growth."""
        rising, falling = max(self.growth, 0), min(self.growth, 0)
        crowding = self.infection * self.initial * times * exprel(-abs(self.growth) * times)
        return self.initial * np.exp(falling * times) / (np.exp(-rising * times) + crowding)


@dataclass(frozen=True)
class Relaxation:
    """The linear SIS model, in which `infection` is a susceptible's rate, whoever else is ill."""

    population: float
    initial: float
    infection: float
    recovery: float

    @property
    def limit(self) -> float:
        return self.population * self.infection / (self.infection + self.recovery)

    @property
    def step_limit(self) -> float:
        """The longest step that does not overshoot the limit. Twice that is unstable."""
        return 1 / (self.infection + self.recovery)

    def infected(self, times: Array) -> Array:
        decay = np.exp(-(self.infection + self.recovery) * times)
        return self.limit + (self.initial - self.limit) * decay


def sir_step_limit(population: float, infection: float, recovery: float) -> float:
    """The longest Euler step that keeps the SIR model from going negative, from any start."""
    return 1 / max(recovery, infection * population)
