"""How a model's states move on from day to day: by differential equations, or by chance.

Chance is one more unknown for each day, the key of that day's random numbers. So a draw of the
unknowns decides its whole path under either process, and all that is computed from draws, such as
counterfactuals and forecasts, need not know which process it has.
"""

from abc import ABC, abstractmethod
from collections.abc import Collection
from typing import TYPE_CHECKING

import numpy as np

from epiphase.base.arrays import Array
from epiphase.inference.arrival import Arrival, SuddenArrival
from epiphase.model.chance import TRANSMISSION_NOISE, with_transmission_noise
from epiphase.model.introduction import leaping_from_introduction, waiting_for_introduction
from epiphase.model.system import Model
from epiphase.parameters.unknowns import PATH, Timeline, Unknown, chance_unknowns
from epiphase.solvers.leaping import Paths, whole_people
from epiphase.solvers.many_runs import solve_days

if TYPE_CHECKING:
    from epiphase.inference.epidemic import Epidemic, Layout


class Process(ABC):
    """A member of the family of processes.

    Attributes:
        can_die_out: Whether the number infected can reach exactly zero.
        arrival: The class that keeps the first cases out of the states until they arrive.
        optional_parameters: The parameters that the process uses if they are given a prior.
        most_step_error_percent: A fit is flagged if shorter steps move a series by more.
    """

    can_die_out = False
    arrival: type[Arrival]
    optional_parameters: frozenset[str] = frozenset()
    most_step_error_percent: float

    @property
    def without_chance(self) -> "Process":
        """The same process, with everything that is random replaced by its mean."""
        return self

    def unknowns(self, timeline: Timeline) -> list[Unknown]:
        """The unknowns that the process adds to those of the parameters."""
        return []

    def rounded(self, epidemic: "Epidemic", states: Array, parameter_values: Array) -> Array:
        """The start that the process takes for some first states, both by [state, draw]."""
        return states

    @abstractmethod
    def solved_model(
        self, model: Model, timeline: Timeline, steps_per_day: int, given: Collection[str]
    ) -> Model:
        """The model as the solver takes it, where the parameters with a prior are `given`."""

    @abstractmethod
    def solve(
        self, layout: "Layout", starts: Array, parameter_values: Array, days: Array, halvings: int
    ) -> Array:
        """The states by [draw, day, state], before and after each of some consecutive `days`."""


class DifferentialEquations(Process):
    arrival = Arrival
    most_step_error_percent = 0.5

    def solved_model(
        self, model: Model, timeline: Timeline, steps_per_day: int, given: Collection[str]
    ) -> Model:
        return waiting_for_introduction(model, steps_per_day) if timeline.introduction else model

    def solve(
        self, layout: "Layout", starts: Array, parameter_values: Array, days: Array, halvings: int
    ) -> Array:
        epidemic, entries = layout.epidemic, layout.solver_indices[days]
        steps = epidemic.steps_per_day * 2**halvings
        return solve_days(epidemic.solved_model, starts, parameter_values, entries, days[0], steps)


class _MeanLeaps(Process):
    """The steps of the Markov process, in which each random number of people is its mean."""

    arrival = SuddenArrival
    optional_parameters = frozenset([TRANSMISSION_NOISE])
    most_step_error_percent = 10
    _is_random = False

    def unknowns(self, timeline: Timeline) -> list[Unknown]:
        return chance_unknowns(timeline)

    def solved_model(
        self, model: Model, timeline: Timeline, steps_per_day: int, given: Collection[str]
    ) -> Model:
        return leaping_from_introduction(model) if timeline.introduction else model

    def solve(
        self, layout: "Layout", starts: Array, parameter_values: Array, days: Array, halvings: int
    ) -> Array:
        """Shorter steps would use other random numbers, so the steps are never halved."""
        epidemic, courses, count = layout.epidemic, layout.courses, len(starts)
        paths = Paths(epidemic.solved_model, count, is_random=self._is_random)
        keys = courses.indices[:, courses.names.index(PATH)]
        states = np.empty((count, len(days) + 1, starts.shape[1]))
        states[:, 0], paths.states[:, :count] = starts, starts.T
        for index, day in enumerate(days.tolist(), start=1):
            paths.keys[:count] = parameter_values[keys[day]]
            paths.parameters[:, :count] = parameter_values[layout.solver_indices[day]]
            paths.advance(day, day + 1, epidemic.steps_per_day, day, day)
            states[:, index] = paths.states[:, :count].T
        return states


class MarkovProcess(_MeanLeaps):
    """Whole people, each of whom takes each flow at a random time with the flow's rate."""

    can_die_out = True
    _is_random = True

    @property
    def without_chance(self) -> Process:
        return _MeanLeaps()

    def rounded(self, epidemic: "Epidemic", states: Array, parameter_values: Array) -> Array:
        courses = epidemic.courses
        keys = parameter_values[courses.indices[0, courses.names.index(PATH)]]
        return whole_start(epidemic, states, keys)

    def solved_model(
        self, model: Model, timeline: Timeline, steps_per_day: int, given: Collection[str]
    ) -> Model:
        waiting = super().solved_model(model, timeline, steps_per_day, given)
        return with_transmission_noise(waiting, given)


def whole_start(epidemic: "Epidemic", states: Array, keys: Array) -> Array:
    """Round first states by [state, path] to whole people. One with too few people is NaN."""
    model = epidemic.model
    people = slice(model.stage_indices[model.compartments[-1]][-1] + 1)
    changes = np.zeros_like(states)
    changes[people] = whole_people(states[people], keys) - states[people]
    if epidemic.timeline.introduction:
        epidemic.count_as_infections(changes)
    # Adding the changes leaves errors of rounding, which would keep a compartment from being empty.
    whole = (states + changes).round(6)
    return np.where(states[model.first_states].min(axis=0) < 0, np.nan, whole)


PROCESSES: dict[str, Process] = {
    "deterministic": DifferentialEquations(),
    "stochastic": MarkovProcess(),
}
