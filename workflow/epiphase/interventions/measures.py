"""Interventions on measures: lift them, delay them, impose them sooner, or repeat their steps.

The operations only record what is asked of each measure. `_Shares` then works out how much of each
step is in force on each day, so that no step is counted twice, or taken away before it has come.
Arrays are by [day, draw], where a single column or a number stands for all.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np

from epiphase.base.arrays import Array
from epiphase.interventions.draft import Draft
from epiphase.interventions.operations import Operation
from epiphase.interventions.schedules import InForce
from epiphase.interventions.targets import Target
from epiphase.parameters.courses import LEAST_FACTOR, Courses, has_come, known_log_factor
from epiphase.parameters.unknowns import Step


@dataclass(frozen=True)
class Status:
    """What interventions have asked of one measure. Each lift has the share that it leaves."""

    delay: Array | float = 0
    lifts: tuple[tuple[InForce, float], ...] = ()
    impositions: tuple[InForce, ...] = ()
    repeats: Array | int = 0


AS_FITTED = Status()


@dataclass(frozen=True)
class Lift:
    """Undo as much of a measure's step as has come, but for the share that is `unprompted`.

    A lift also suspends the impositions that began before it.
    """

    unprompted: float = 0

    def __call__(self, before: Status, in_force: InForce) -> Status:
        return replace(before, lifts=(*before.lifts, (in_force, self.unprompted)))


@dataclass(frozen=True)
class Delay:
    """Let a measure come so many days later, or sooner if they are negative."""

    days: float

    def __call__(self, before: Status, in_force: InForce) -> Status:
        return replace(before, delay=before.delay + self.days * in_force.is_on)


@dataclass(frozen=True)
class Impose:
    """Put a measure in force, unless it is so already. Its own date then adds nothing.

    An easing that comes later still eases it. After an easing, the step is taken anew.
    """

    def __call__(self, before: Status, in_force: InForce) -> Status:
        return replace(before, impositions=(*before.impositions, in_force))


@dataclass(frozen=True)
class Repeat:
    """Take a measure's step once more, on top of whatever is in force."""

    def __call__(self, before: Status, in_force: InForce) -> Status:
        return replace(before, repeats=before.repeats + in_force.is_on)


@dataclass(frozen=True)
class Measures(Target[Status]):
    """The `chosen` measures, counted from 0.

    `easings` gives the measures that each easing lifts. It goes when they have all gone.
    """

    chosen: Sequence[int]
    easings: Mapping[int, Sequence[int]]

    def names(self, courses: Courses) -> list[str]:
        return courses.acted_on

    def alter(self, draft: Draft, operation: Operation[Status], in_force: InForce) -> None:
        statuses, earlier_shifts = draft.notes.get(Measures, ({}, {}))
        statuses = statuses | {
            measure: operation(statuses.get(measure, AS_FITTED), in_force)
            for measure in self.chosen
        }
        shifts = self._estimated_shifts(draft, statuses)
        for name, shift in self._known_shifts(draft, statuses).items():
            shifts[name] = shifts.get(name, 0) + shift
        for name, shift in shifts.items():
            draft.shift(name, shift - earlier_shifts.get(name, 0))
        draft.notes[Measures] = statuses, shifts

    def _estimated_shifts(self, draft: Draft, statuses: dict[int, Status]) -> dict[str, Array]:
        """How far the estimated steps take each parameter from its fitted course."""
        course, shifts = draft.course, {}
        shares = _Shares(draft, statuses, self.easings, course.progress)
        changes = {
            step: shares.of(step) - course.progress(step, draft.days) + shares.status(step).repeats
            for step in draft.courses.timeline.steps
            if shares.is_altered(step.measure)
        }
        for name, steps in draft.courses.measure_unknowns.items():
            if altered := [step for step in steps if step in changes]:
                weights = np.array(np.broadcast_arrays(*(changes[step] for step in altered)))
                sizes = course.values[[steps[step] for step in altered]]
                if weights.shape[-1] == 1:
                    shifts[name] = weights[..., 0].T @ sizes
                else:
                    shifts[name] = np.einsum("sdn,sn->dn", weights, sizes)
        return shifts

    def _known_shifts(self, draft: Draft, statuses: dict[int, Status]) -> dict[str, Array]:
        """The same for steps by a known factor, which are sudden even if dates are estimated."""
        shares = _Shares(draft, statuses, self.easings, has_come)
        shifts: dict[str, Array] = {}
        for scaling in draft.courses.timeline.scalings:
            name, factor = str(scaling.step.scales), max(scaling.step.factor or 0, LEAST_FACTOR)
            shifts[name] = shifts.get(name, 0) + (
                known_log_factor(scaling, shares.of)
                - known_log_factor(scaling, lambda step: has_come(step, draft.days))
                + shares.status(scaling.step).repeats * np.log(factor)
            )
        return shifts


class _Shares:
    """How much of each step is in force, given how far its `progress` has brought it by a day."""

    def __init__(
        self,
        draft: Draft,
        statuses: Mapping[int, Status],
        easings: Mapping[int, Sequence[int]],
        progress: Callable[[Step, Array], Array],
    ) -> None:
        self._days, self._statuses, self._easings = draft.days, statuses, easings
        self._progress = progress
        steps = draft.courses.timeline.steps
        self._steps = {step.measure: step for step in steps if step.measure is not None}

    def status(self, step: Step) -> Status:
        return AS_FITTED if step.measure is None else self._statuses.get(step.measure, AS_FITTED)

    def is_altered(self, measure: int | None) -> bool:
        return measure is not None and (
            measure in self._statuses or any(map(self.is_altered, self._easings.get(measure, ())))
        )

    def of(self, step: Step) -> Array:
        """The share of a step that is in force. It is 2 if the step is taken anew once eased."""
        share = self._on_its_date(step)
        for began in self._impositions(step):
            eased = [self._has_come_before(e, began) * self.of(e) for e in self._easings_of(step)]
            imposed = np.isfinite(began) * (1 + _largest(eased))
            if lifted := self._lifted_by(step):
                # An easing cannot come before the measures that it lifts.
                imposed = imposed * _largest([self._is_in_force(each) for each in lifted])
            share = np.maximum(share, imposed)
        return share

    def _on_its_date(self, step: Step) -> Array:
        """The share that is in force without any imposition of this measure."""
        return self._kept(step) * self._progress(step, self._days - self.status(step).delay)

    def _is_in_force(self, step: Step) -> Array:
        return _largest([self._on_its_date(step), *map(np.isfinite, self._impositions(step))])

    def _kept(self, step: Step) -> Array | float:
        """The share of a step that no lift takes away. An easing needs something left to ease."""
        kept: list[Array | float] = [1.0]
        kept += [np.where(in_force.is_on, left, 1) for in_force, left in self.status(step).lifts]
        if lifted := self._lifted_by(step):
            imposed_before = [
                ~self._has_come_before(step, began)
                for each in lifted
                for began in self._impositions(each)
            ]
            kept.append(_largest([*map(self._kept, lifted), *imposed_before]))
        return reduce(np.minimum, kept)

    def _impositions(self, step: Step) -> list[Array]:
        """For each imposition, the day on which it began. That is infinite where it is off."""
        status, impositions = self.status(step), []
        for imposition in status.impositions:
            began = imposition.began
            for lift, _ in status.lifts:
                began = np.where(lift.is_on & (lift.began > began), np.inf, began)
            impositions.append(began)
        return impositions

    def _has_come_before(self, step: Step, day: Array) -> Array:
        return has_come(step, day - 1 - self.status(step).delay) > 0

    def _lifted_by(self, step: Step) -> list[Step]:
        lifted = () if step.measure is None else self._easings.get(step.measure, ())
        return [self._steps[measure] for measure in lifted]

    def _easings_of(self, step: Step) -> list[Step]:
        return [self._steps[e] for e, lifted in self._easings.items() if step.measure in lifted]


def _largest(shares: Sequence[Array | float]) -> Array:
    return reduce(np.maximum, shares, np.zeros(1))
