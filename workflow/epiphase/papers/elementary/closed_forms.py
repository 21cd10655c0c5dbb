"""Give exact solutions of the SI, SIS and linear SIS models, and limits on their Euler steps.

Infection is by mass action: `infection` is the rate within one pair of people.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import exprel

from epiphase.base.arrays import Array


@dataclass(frozen=True)
class Logistic:
    """The SIS model, I' = infection · (population − I) · I − recovery · I.

    It is the SI model if `recovery` is 0, and SI with births if `recovery` is the birth rate.
    """

    population: float
    initial: float
    infection: float
    recovery: float = 0.0

    @property
    def growth(self) -> float:
        """Return the growth rate of a rare infection."""
        return self.infection * self.population - self.recovery

    @property
    def limit(self) -> float:
        """Return the number infected in the long run."""
        return max(self.growth, 0) / self.infection

    @property
    def case(self) -> str:
        """Return the letter of the curve's shape.

        It rises in case a, is level in b, and falls to a level in c. It dies out like 1/t in case
        d, and exponentially in e.
        """
        if math.isclose(self.infection * self.population, self.recovery):
            return "d"
        if self.growth < 0:
            return "e"
        if math.isclose(self.initial, self.limit):
            return "b"
        return "a" if self.initial < self.limit else "c"

    @property
    def steepest_time(self) -> float:
        """Return when a rising curve is steepest: at half its limit, or 0 if it starts higher."""
        if 2 * self.initial >= self.limit:
            return 0.0
        return math.log(self.limit / self.initial - 1) / self.growth

    @property
    def step_limit(self) -> float:
        """Return the longest Euler step τ with τγ ≤ 1 and τβN ≤ (1 + √(τγ))².

        Without recovery this is 1 / (βN).
        """
        excess = math.sqrt(self.infection * self.population) - math.sqrt(self.recovery)
        return 1 / max(self.recovery, max(excess, 0) ** 2)

    def infected(self, times: Array) -> Array:
        """Return I at these times, by a form for all five cases that cannot overflow."""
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
        """Return the longest Euler step that does not overshoot. Twice that is unstable."""
        return 1 / (self.infection + self.recovery)

    def infected(self, times: Array) -> Array:
        decay = np.exp(-(self.infection + self.recovery) * times)
        return self.limit + (self.initial - self.limit) * decay


def sir_step_limit(population: float, infection: float, recovery: float) -> float:
    """Return the longest Euler step that keeps the SIR model from going negative from any start."""
    return 1 / max(recovery, infection * population)
