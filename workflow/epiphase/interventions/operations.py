"""What an intervention can do to a number, on the days on which it is in force.

An operation takes its target as it was, and returns it as it becomes. Those on measures and on
doses stand beside these targets.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from epiphase.base.arrays import Array
from epiphase.interventions.schedules import InForce

State = TypeVar("State")
Operation = Callable[[State, InForce], State]


@dataclass(frozen=True)
class Multiply:
    """Multiply by a factor."""

    factor: float

    def __call__(self, before: Array, in_force: InForce) -> Array:
        return np.where(in_force.is_on, self.factor * before, before)


@dataclass(frozen=True)
class Set:
    """Replace by a value."""

    value: float | Array

    def __call__(self, before: Array, in_force: InForce) -> Array:
        return np.where(in_force.is_on, self.value, before)


@dataclass(frozen=True)
class Follow:
    """Replace by straight lines through `values` on rising `days`, and by the last value after."""

    days: Sequence[int]
    values: Sequence[float]

    def __call__(self, before: Array, in_force: InForce) -> Array:
        return Set(np.interp(in_force.days, self.days, self.values))(before, in_force)
