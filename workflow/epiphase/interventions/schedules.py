"""When an intervention is in force: from a date, or from when a threshold is passed."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from epiphase.base.arrays import Array


@dataclass(frozen=True)
class Threshold:
    """A `limit` that a `quantity` passes by lying strictly above it, or else strictly below it."""

    quantity: str
    limit: float
    is_upper: bool = True

    def is_passed(self, levels: Array) -> Array:
        return levels > self.limit if self.is_upper else levels < self.limit


@dataclass(frozen=True)
class InForce:
    """Whether an intervention `is_on`, by [day, draw], on each of the `days`, by [day, 1].

    A single column stands for all the draws, if they do not differ.
    """

    days: Array
    is_on: Array

    @cached_property
    def began(self) -> Array:
        """The day on which the present spell began, which is infinite between the spells."""
        begins = self.is_on.copy()
        begins[1:] &= ~self.is_on[:-1]
        latest = np.maximum.accumulate(np.where(begins, self.days, 0))
        return np.where(self.is_on, latest, np.inf)


@dataclass(frozen=True)
class Schedule:
    """An intervention begins `delay` days after `start`, or after `when` is passed from then on.

    It lasts for its `duration`, or `until` a threshold is passed, after which `when` may begin it
    again. The default schedule is in force on every day.
    """

    start: int = 0
    when: Threshold | None = None
    delay: int = 0
    duration: float = math.inf
    until: Threshold | None = None

    @property
    def thresholds(self) -> list[Threshold]:
        return [threshold for threshold in (self.when, self.until) if threshold]

    def in_force(self, days: Array, passed: Mapping[Threshold, Array]) -> InForce:
        """Lay the schedule out on consecutive `days`.

        `passed` says, by [day, draw], whether each threshold is passed as that day begins.
        """
        first_days = self._first_days(days, passed) if self.thresholds else self.start + self.delay
        since = days[:, None] - first_days
        return InForce(days[:, None], (since >= 0) & (since < self.duration))

    def _first_days(self, days: Array, passed: Mapping[Threshold, Array]) -> Array:
        """The first day of the spell that is under way or announced, and otherwise infinity."""
        first_days = np.empty(passed[self.thresholds[0]].shape)
        first = np.full(len(first_days[0]), np.inf if self.when else self.start + self.delay, float)
        for row, day in enumerate(days):
            is_waiting = np.isinf(first)
            if self.until:
                first[(first < day) & passed[self.until][row]] = np.inf
            if self.when and day >= self.start:
                first[is_waiting & passed[self.when][row]] = day + self.delay
            first_days[row] = first
        return first_days
