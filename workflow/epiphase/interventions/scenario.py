"""An intervention, and a scenario, which is several of them that apply in their order."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from epiphase.base.arrays import Array
from epiphase.base.origins import Location
from epiphase.interventions.doses import doses_and_orders
from epiphase.interventions.draft import Draft
from epiphase.interventions.operations import Operation
from epiphase.interventions.schedules import InForce, Schedule, Threshold
from epiphase.interventions.targets import Target
from epiphase.parameters.courses import Course, Courses


@dataclass(frozen=True)
class Intervention:
    """An operation that alters a target on the days of a schedule."""

    target: Target[Any]
    operation: Operation[Any]
    schedule: Schedule = field(default_factory=Schedule)


@dataclass(frozen=True)
class Scenario:
    """Interventions that apply together.

    Attributes:
        interventions: They apply in their order, but for targets that come first.
        place: Where a user wrote them, which a fault in their run is blamed on.
        floors: For some parameters, others whose least value they must keep up with if it rises.
    """

    interventions: Sequence[Intervention] = ()
    place: Location | None = None
    floors: Mapping[str, Sequence[str]] = field(default_factory=dict)

    @property
    def thresholds(self) -> list[Threshold]:
        return [limit for each in self.interventions for limit in each.schedule.thresholds]

    @property
    def is_unbounded(self) -> bool:
        return any(each.target.is_unbounded for each in self.interventions)

    def names(self, courses: Courses) -> frozenset[str]:
        """The parameters and inputs whose values may be altered."""
        altered = (name for each in self.interventions for name in each.target.names(courses))
        return frozenset([*altered, *self.floors])


class Plan:
    """A scenario on the days of one epidemic from `first_day` on, for one batch after another."""

    def __init__(self, scenario: Scenario, courses: Courses, first_day: int = 0) -> None:
        self.scenario, self.first_day = scenario, first_day
        self.days = np.arange(first_day, courses.timeline.days)
        rollout = courses.timeline.rollout
        alters_uptake = rollout and not scenario.names(courses).isdisjoint(rollout.rate_names)
        self._rollout = rollout if alters_uptake else None
        self._uptake: dict[str, Array] = {}

    def in_force(self, passed: Mapping[Threshold, Array]) -> list[InForce]:
        """When each intervention is in force, given where each threshold is `passed`."""
        return [each.schedule.in_force(self.days, passed) for each in self.scenario.interventions]

    @np.errstate(all="ignore")
    def apply(self, course: Course, in_force: Sequence[InForce]) -> Draft:
        """The course as the interventions leave it."""
        draft = Draft(course, self.first_day)
        pairs = zip(self.scenario.interventions, in_force, strict=True)
        for each, days in sorted(pairs, key=lambda pair: not pair[0].target.comes_first):
            each.target.alter(draft, each.operation, days)
        # Sharing out the doses is slow, and only a threshold makes it differ between batches.
        if self._rollout and (self.scenario.thresholds or not self._uptake):
            self._uptake = self._rollout.rates(*doses_and_orders(draft))
        for name, rates in self._uptake.items():
            draft[name] = rates[self.first_day :]
        for name, others in self.scenario.floors.items():
            least = np.min([draft[other] for other in others], axis=0)
            has_risen = least > np.min([draft.unchanged(other) for other in others], axis=0)
            draft[name] = np.maximum(draft[name], np.where(has_risen, least, 0))
        return draft
