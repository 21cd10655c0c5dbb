"""One continuous epidemic, as a function of unknowns `z` whose prior is standard normal.

docs/reference/estimate.md has the formulas.
"""

from collections.abc import Callable, Iterable, Mapping
from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from epiphase.base.arrays import Array
from epiphase.base.origins import ConfigError
from epiphase.inference.processes import Process
from epiphase.inference.soundness import Soundness
from epiphase.model.evaluation import flow_rates
from epiphase.model.infection import INFECTIONS, infection_counters, infects_once
from epiphase.model.stratification import joined
from epiphase.model.system import Model
from epiphase.observations.assembly import Observations
from epiphase.observations.likelihoods.counts import Counts
from epiphase.observations.readings import Reader, Reading
from epiphase.parameters.courses import Course, Courses, is_new
from epiphase.parameters.initial_values import ComputedStart, initial_expressions
from epiphase.parameters.marginals import Marginals
from epiphase.parameters.unknowns import Timeline, indices, list_unknowns
from epiphase.settings.priors import Priors
from epiphase.solvers.kernel import Grid
from epiphase.solvers.machine_code import LANES

# States that are in memory at once, over the days and draws of a batch.
BATCH_ENTRIES = 500_000
ROUNDING = 1e-11
# A coarse step takes an empty compartment a little below zero: by less than this share of the
# most that any but the first has held so far. That does no harm.
HARMLESS_DIP = 0.02
# One that has held at least so many people is also overdrawn beyond this share of its own most.
FILLED_PEOPLE, HARMLESS_OWN_DIP = 10, 0.1
Key = TypeVar("Key")


class Epidemic:
    """A model with the courses of its parameters, which can be run for any draws of the unknowns.

    Draws are by [draw, unknown]. Their `values`, on their own scales, are by [unknown, draw].
    """

    def __init__(
        self,
        model: Model,
        priors: Priors,
        observations: Observations,
        timeline: Timeline,
        population: float,
        steps_per_day: int,
        process: Process,
    ) -> None:
        self.model, self.priors, self.timeline = model, priors, timeline
        self.readings, weekdays = observations.readings, observations.weekday_effects
        self.population, self.steps_per_day = population, steps_per_day
        self.process, introduction, own = process, timeline.introduction, process.unknowns(timeline)
        self.solved_model = process.solved_model(model, timeline, steps_per_day, priors.parameters)
        names = [*self.solved_model.parameters, *priors.parameters, *timeline.inputs, *weekdays]
        self.names = list(dict.fromkeys([*names, *(unknown.name for unknown in own)]))
        self.unknowns = list_unknowns(priors, timeline, weekdays) + own
        self.marginals = Marginals([unknown.prior for unknown in self.unknowns])
        self.courses = Courses(self.names, priors, self.unknowns, timeline)
        self.actual = Layout(self, self.courses)
        # Those who start in a compartment are taken from the first. Their unknowns come first.
        seeded = [self.unknowns[index].name for index in indices(self.unknowns, "initial")]
        self.seeded = slice(len(seeded))
        self.seeds = np.reshape([self.placed({n: 1}) for n in seeded], (-1, len(model.states))).T
        known = {n: prior.value for n, prior in priors.initial.items() if prior.value is not None}
        self.unseeded = self.placed(known, population)
        self.computed = self.arrival = None
        if expressions := initial_expressions(model, priors):
            self.computed = ComputedStart(
                expressions, self.placed, seeded, self.courses, population
            )
        if introduction:
            self.arrival = process.arrival(self, introduction.value or introduction.arguments[1])
        self.read_states = observations.states_read
        self.infects_once = infects_once(model)

    def placed(self, people: Mapping[str, float], population: float = 0) -> Array:
        """The state in which so many are placed. People come from the first compartment."""
        model = self.model
        state = model.state_vector({model.first: population})
        for name, count in people.items():
            taken = dict.fromkeys(model.taken_from(name), -count)
            state += model.state_vector({name: count} | taken)
        if self.timeline.introduction:
            self.count_as_infections(state)
        return self.vaccinated(state)

    def vaccinated(self, state: Array) -> Array:
        """A state after the doses that took effect before the run."""
        return state if self._vaccinating is None else self._vaccinating @ state

    @cached_property
    def _vaccinating(self) -> Any:
        rollout = self.timeline.rollout
        return self.model.vaccinating(rollout.first_shares) if rollout else None

    def count_as_infections(self, state: Array) -> None:
        """Add first cases that arrive during the run to its infections, by [state, ...]."""
        for counter, infected in infection_counters(self.model).items():
            state[self.model.stage_indices[counter]] += state[infected].sum(axis=0)

    @property
    def group_sizes(self) -> dict[str, float]:
        """The people in each age group, if there are any."""
        return {name: self.population * share for name, share in self.model.age_shares.items()}

    @property
    def centre(self) -> Array:
        """The priors' centre, with fewer first cases if the population has no room for them."""
        centre, seeded = np.zeros(len(self.unknowns)), self.seeded
        first = self.model.first_states
        wanted = -self.seeds[first] @ np.exp(self.marginals.means[seeded])
        if (room := (self.unseeded[first][wanted > 0] / wanted[wanted > 0]).min(initial=2)) <= 1:
            centre[seeded] = np.log(room / 2) / self.marginals.sds[seeded]
        return centre

    @property
    def at_centre(self) -> "Run":
        return self.without_chance.run(self.centre[None])

    @cached_property
    def without_chance(self) -> "Epidemic":
        """The epidemic with the same unknowns, in which all that is random takes its mean."""
        if (process := self.process.without_chance) is self.process:
            return self
        other = copy(self)
        other.process, other.solved_model = (
            process,
            process.solved_model(
                self.model, self.timeline, self.steps_per_day, self.priors.parameters
            ),
        )
        other.actual = Layout(other, self.courses)
        return other

    def with_leaps(self, steps_per_day: int) -> "Epidemic":
        """The epidemic with other steps of a Markov process, whose equations do not hold them."""
        other = copy(self)
        vars(other).pop("without_chance", None)
        other.steps_per_day, other.actual = steps_per_day, copy(self.actual)
        other.actual.epidemic = other
        return other

    def values(self, draws: Array) -> Array:
        return self.marginals.values(draws.T)

    def first_states(self, course: Course) -> Array:
        """The solver's start by [state, draw]. It holds even first cases that come later."""
        return self.process.rounded(self, self.mean_first_states(course), course.parameter_values)

    def mean_first_states(self, course: Course) -> Array:
        """The start before any rounding to whole people."""
        states = self.unseeded[:, None] + self.seeds @ np.exp(course.values[self.seeded])
        return states + self.computed.states(course) if self.computed else states

    def pull_to_values(self, course: Course, by_start: Array, by_parameters: Array) -> Array:
        """Turn a number's derivatives by the solver's start and parameters into those by values."""
        by_seeded = self.seeds.T @ by_start * np.exp(course.values[self.seeded])
        if self.computed:
            by_seeded += self.computed.pull(course, by_start, by_parameters)
        by_values = course.pull(by_parameters)
        by_values[self.seeded] = by_seeded
        return by_values

    def check_computed_start(self, area: str) -> None:
        """Refuse expressions that give no possible start at the priors' centre."""
        if not self.computed:
            return
        course, model = self.courses.at(self.values(self.centre[None])), self.model
        where = f"at the priors' centre in {area}"
        for name, (people,) in zip(self.computed.names, self.computed.people(course), strict=True):
            if not 0 <= people < np.inf:
                entry = name if name in self.priors.initial else model.whole_of(name)
                message = f"{where} this puts {people:,.4g} people in {name}."
                raise ConfigError(("initial", entry), message)
        if self.mean_first_states(course)[model.first_states].min() < 0:
            message = f"{where} more people start outside {model.first} than there are."
            raise ConfigError(("initial",), message)

    def phase_parameters(self, draws: Array) -> Array:
        """The parameters on each phase's first day, by [draw, phase, name]."""
        return self.parameters_on(draws, self.timeline.phase_days)

    @cached_property
    def sudden_courses(self) -> Courses:
        """The courses in which a step is complete on its given day, even if dates are estimated."""
        if not self.timeline.date_sd:
            return self.courses
        return Courses(self.names, self.priors, self.unknowns, replace(self.timeline, date_sd=None))

    def parameters_on(self, draws: Array, days: list[int]) -> Array:
        """The parameters by [draw, day, name]. A step counts as complete from its given day."""
        courses = self.sudden_courses
        batches = (courses.at(self.values(batch)).parameter_values for batch in self.batches(draws))
        return np.concatenate([np.moveaxis(each[courses.indices[days]], -1, 0) for each in batches])

    def run(self, draws: Array) -> "Run":
        """Solve all the draws at once, whether or not they come out sound."""
        with np.errstate(over="ignore", invalid="ignore"):
            course = self.courses.at(self.values(draws))
            parameter_values, starts = course.parameter_values, self.first_states(course).T
        states = self.actual.solve(starts, parameter_values, np.arange(self.timeline.days))
        return Run(self.actual, draws, parameter_values, states)

    def collect(self, read: Callable[["Run"], dict[Key, Array]], draws: Array) -> dict[Key, Array]:
        """What `read` takes from each draw's run. Runs come in batches, to bound the memory."""
        soundness = Soundness(len(draws))

        def read_batch(batch: Array) -> dict[Key, Array]:
            soundness.check(run := self.run(batch))
            return read(run)

        return gather(map(read_batch, self.batches(draws)), len(draws))

    def by_day(self, read: Callable[["Run"], Array], draws: Array) -> Array:
        """Collect one array. Several by [draw, day] at once could fill the memory."""
        return self.collect(lambda run: {"": read(run)}, draws)[""]

    def batches(self, draws: Array, entries: int = BATCH_ENTRIES) -> list[Array]:
        """The solver takes its draws in blocks, and a batch holds whole ones."""
        size = LANES * max(entries // (self.timeline.days * len(self.model.states) * LANES), 1)
        return [draws[first : first + size] for first in range(0, len(draws), size)]


def gather(batches: Iterable[dict[Key, Array]], draws: int) -> dict[Key, Array]:
    """Join each name's arrays along their first axis, without holding them twice."""
    gathered: dict[Key, Array] = {}
    filled: dict[Key, int] = {}
    for batch in batches:
        for name, part in batch.items():
            if name not in gathered:
                gathered[name], filled[name] = np.empty((draws, *part.shape[1:])), 0
            gathered[name][filled[name] : filled[name] + len(part)] = part
            filled[name] += len(part)
    return gathered


class Layout:
    """Where the solver and the series find each day's parameters among the parameter values."""

    def __init__(self, epidemic: Epidemic, courses: Courses) -> None:
        self.epidemic, self.courses, timeline = epidemic, courses, epidemic.timeline
        self.daily_indices = courses.indices[:, : len(epidemic.model.parameters)]
        # The rows of the solver's parameters by day, and by each run of days that share them.
        self.solver_indices = courses.indices[:, : len(epidemic.solved_model.parameters)]
        is_first = is_new(self.solver_indices)
        self.indices = self.solver_indices[is_first]
        days = np.arange(timeline.days + 1)
        self.grid = Grid.of(days, 1 / epidemic.steps_per_day, is_first.cumsum() - 1)

    @cached_property
    def reader(self) -> Reader:
        """The reader of every series."""
        return self.reader_of(self.epidemic.readings.values())

    def reader_of(self, readings: Iterable[Reading]) -> Reader:
        """A reader of these readings on every day."""
        days = self.epidemic.timeline.days
        return Reader([(r, Counts.every_day(r.is_stock, days)) for r in readings], self.courses)

    def solve(
        self, starts: Array, parameter_values: Array, days: Array, halvings: int = 0
    ) -> Array:
        """The states by [draw, day, state], before and after each of some consecutive `days`.

        The solver takes the fit's own steps, halved so many times.
        """
        epidemic = self.epidemic
        states = epidemic.process.solve(self, starts, parameter_values, days, halvings)
        if (arrival := epidemic.arrival) and days[0] == 0:
            with np.errstate(invalid="ignore"):
                arrival.hide(np.moveaxis(states, 0, -1), parameter_values[arrival.row])
        return states


@dataclass
class Run:
    """Some draws, solved. All arrays but the `parameter_values` are by [draw, day, ...]."""

    layout: Layout
    draws: Array
    parameter_values: Array
    states: Array

    @property
    def epidemic(self) -> Epidemic:
        return self.layout.epidemic

    @cached_property
    def outputs(self) -> Array:
        with np.errstate(invalid="ignore", over="ignore"):
            firsts = [stages[0] for stages in self.epidemic.model.stage_indices.values()]
            return np.add.reduceat(self.states, firsts, axis=-1)

    @cached_property
    def series(self) -> dict[str, Array]:
        return self.read(self.layout.reader, self.epidemic.readings)

    def read(self, reader: Reader, readings: Mapping[Key, Reading]) -> dict[Key, Array]:
        """Each reading's stock, or its running total of events."""
        draws = len(self.states)
        with np.errstate(all="ignore"):
            daily = reader.expected(self.states.reshape(draws, -1).T, self.parameter_values)
        parts = zip(readings.items(), np.split(daily, len(readings)), strict=True)
        return {name: (part if r.is_stock else part.cumsum(axis=0)).T for (name, r), part in parts}

    @property
    def ever_infected(self) -> Array:
        """The running total of infections, with the first cases."""
        return self.counted_with_first_cases(INFECTIONS)

    def counted_with_first_cases(self, counter: str) -> Array:
        """The running total of one of the model's `infection_counters`."""
        model = self.epidemic.model
        seeded = self.states[:, :1, infection_counters(model)[counter]].sum(axis=-1)
        return seeded + self.states[..., model.stage_indices[counter][0]]

    @property
    def infections(self) -> Array:
        """The infections that results count. A window's lead only stands in for earlier waves."""
        return self.infections_in("")

    def infections_in(self, label: str) -> Array:
        """The infections that results count in one age group, strain or place."""
        timeline = self.epidemic.timeline
        infected = self.counted_with_first_cases(joined(INFECTIONS, label))
        return infected - infected[:, [timeline.first_day]] if timeline.is_window else infected

    @property
    def infects_too_many(self) -> bool:
        epidemic = self.epidemic
        most = (1 + ROUNDING) * epidemic.population if epidemic.infects_once else np.inf
        return bool(self.ever_infected.max() > most)

    def overdrawn(self) -> list[str]:
        """Say which compartment goes well below zero and when, for each draw in which one does."""
        if self.states.min() >= 0:
            return []
        model, faults = self.epidemic.model, []
        compartments, is_later = (
            model.compartments,
            ~np.isin(model.compartments, model.members(model.first)),
        )
        suspects = replace(self, states=self.states[(self.states < 0).any(axis=(1, 2))])
        people = suspects.outputs[..., : len(compartments)]
        for run in people[(people < 0).any(axis=(1, 2))]:
            most = np.fmax.accumulate(run[:, is_later].max(axis=1))[:, None]
            own_most = np.fmax.accumulate(run)
            is_drained = (own_most >= FILLED_PEOPLE) & (run < -HARMLESS_OWN_DIP * own_most)
            is_overdrawn = is_drained | (run < -HARMLESS_DIP * most)
            if len(days := np.flatnonzero(is_overdrawn.any(axis=1))):
                date = self.epidemic.timeline.date_of(int(days[0]) - 1)
                worst = np.where(is_overdrawn[days[0]], run[days[0]], 0).argmin()
                faults.append(f"{compartments[worst]} goes negative by {date}")
        return faults

    def runs_backward(self, days: Array) -> Array:
        """Whether a flow's rate is negative on any of these days, by [draw, flow]."""
        # A compartment's harmless dip below zero must not pass for a negative rate.
        states = self.states[:, days].clip(0)
        with np.errstate(all="ignore"):
            rates = flow_rates(self.epidemic.model)(days, states, self.parameters(days))
        return rates.min(axis=1) < -ROUNDING

    def parameters(self, days: Array) -> Array:
        """The model's parameters that are in force from each of these days to the next."""
        return self.parameter_values.T[:, self.layout.daily_indices[days]]

    def course(self, name: str) -> Array:
        courses = self.layout.courses
        return self.parameter_values[courses.indices[:, courses.names.index(name)]].T
