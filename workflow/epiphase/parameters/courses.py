"""Each parameter's course through time, and its derivatives in both directions.

On its log or logit scale a course is a sum: a level, steps at measures and changes of phase, a
random walk, and coefficients times inputs. It is kept as cells, one for each run of days with the
same value. Arrays are by [unknown, draw] or [cell, draw].
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse
from scipy.linalg import helmert
from scipy.special import expit

from epiphase.base.arrays import Array
from epiphase.parameters.unknowns import Step, Timeline, Unknown, indices
from epiphase.settings.priors import WEEK, Prior, Priors
from epiphase.settings.vaccination import Order

# An estimated change takes this long, which makes the fit a smooth function of its date.
GRADUAL_DAYS = 4
# By [weekday, contrast]: orthonormal, and each sums to zero.
WEEKDAY_CONTRASTS = helmert(WEEK).T
# Up to this many entries, a dense matrix is quicker than a sparse one.
SMALL_MATRIX = 10_000
# Stands for no contacts at all, which have no logarithm.
LEAST_FACTOR = 1e-9


@dataclass(frozen=True)
class Scenario:
    """Measures, counted from 0, that never happen; and days by which all come later.

    People bring about the share `unprompted` of the removed steps by themselves. Without `walks`,
    these stand still. The run's `doses` may be withheld, or follow another `order` of the groups.
    """

    removed: tuple[int, ...] = ()
    shift: float = 0
    unprompted: float = 0
    walks: bool = True
    doses: bool = True
    order: Order | None = None

    def weight(self, step: Step) -> float:
        return self.unprompted if step.measure in self.removed else 1

    def delay(self, step: Step) -> float:
        return 0 if step.measure is None else self.shift

    def in_force(self, step: Step, days: int) -> Array:
        """How much of a step is, on each day."""
        return self.weight(step) * (np.arange(0.5, days) > step.day + self.delay(step))

    def rollout_of(self, timeline: Timeline) -> tuple[dict[str, Array], list[tuple[Order, Array]]]:
        """The doses and the orders, as `Rollout` takes them."""
        names = timeline.rollout.turns if timeline.rollout else {}
        doses = {name: self.doses * timeline.inputs[name][:, None] for name in names}
        return doses, [] if self.order is None else [(self.order, np.array(True))]

    def log_factor(self, name: str, timeline: Timeline) -> Array:
        """Of all the known factors on a parameter, on each day."""
        factor, days = np.zeros(timeline.days), timeline.days
        for scaling in timeline.scalings:
            if (step := scaling.step).scales == name:
                lifted = np.max(
                    [0 * factor, *(self.in_force(s, days) for s in scaling.liftings)], 0
                )
                share = (self.in_force(step, days) - lifted).clip(min=0)
                factor += np.log(np.maximum(1 + share * ((step.factor or 0) - 1), LEAST_FACTOR))
        return factor


@dataclass(frozen=True)
class _Gradual:
    """One parameter's steps, when their dates are unknowns too."""

    parameter_values: slice
    steps: list[int]
    dates: tuple[int, ...]
    delays: tuple[float, ...]
    weights: Array


class Courses:
    """`places` says which cell is in force, by [day, name].

    Besides parameters and inputs, a name can be that of a series' effect of the weekday.
    """

    # The cells of parameters that may be negative. An older pickle has none.
    signed = slice(0, 0)

    def __init__(
        self,
        names: list[str],
        priors: Priors,
        unknowns: list[Unknown],
        timeline: Timeline,
        scenario: Scenario,
    ) -> None:
        self.names, self._unknowns, self._timeline = names, unknowns, timeline
        self.indices = np.zeros((timeline.days, len(names)), int)
        self.dates = indices(unknowns, "date")
        self.walks: dict[str, slice] = {}
        self.gradual: list[_Gradual] = []
        self.weekdays: list[slice] = []
        self.size = 0
        # Cells with one link lie together: signed values, logarithms, weekdays, logits, the known.
        scaled = [step.scales for step in (*timeline.steps, *(s.step for s in timeline.scalings))]
        free = {n: prior for n, prior in priors.parameters.items() if prior.is_free or n in scaled}
        acted_on = dict.fromkeys([*(priors.interventions or []), *scaled], scenario)
        # What is known of a logarithm, for the cells of settings that measures scale.
        self.offsets: list[tuple[slice, Array]] = []
        blocks = [
            self._add_free(n, prior, Scenario()) for n, prior in free.items() if prior.is_signed
        ]
        self.signed = slice(0, self.size)
        blocks += [
            self._add_free(name, prior, acted_on.get(name, Scenario()))
            for name, prior in free.items()
            if not (prior.is_share or prior.is_signed)
        ]
        blocks += [self._add_weekdays(name) for name in names if indices(unknowns, "weekday", name)]
        first_share = self.size
        blocks += [
            self._add_free(name, prior, acted_on.get(name, Scenario()))
            for name, prior in free.items()
            if prior.is_share
        ]
        self.shares = slice(first_share, self.size)
        design = sparse.vstack(blocks, "csr")
        self.design, self.transposed_design = _quickest(design), _quickest(design.T.tocsr())
        known: dict[str, Any] = {n: p.value for n, p in priors.parameters.items() if n not in free}
        known |= timeline.inputs | _uptake(timeline, scenario)
        parameter_values = [self._add_known(*pair) for pair in known.items()]
        self.known = np.concatenate([[], *parameter_values])[:, None]

    def at(self, values: Array) -> "Course":
        return Course(self, values)

    def _add_free(self, name: str, prior: Prior, scenario: Scenario) -> Any:
        """The rows of the design matrix, which takes a walk's positions and not its steps."""
        timeline = self._timeline
        steps = {
            index: unknown.step
            for index, unknown in enumerate(self._unknowns)
            if unknown.step and unknown.kind != "date" and unknown.name == name
        }
        weights = dict.fromkeys(indices(self._unknowns, "level", name), np.ones(timeline.days))
        for index in indices(self._unknowns, "effect", name):
            series = str(self._unknowns[index].part)
            weights[index] = timeline.inputs[series] - prior.effects[series].reference
        is_gradual = bool(steps and timeline.date_sd)
        if steps and not is_gradual:
            weights |= {i: scenario.in_force(step, timeline.days) for i, step in steps.items()}
        progress = (
            timeline.progress(prior.random_walk) if prior.random_walk else np.zeros(timeline.days)
        )
        table = np.reshape(list(weights.values()), (len(weights), timeline.days)).T
        offset = scenario.log_factor(name, timeline)
        offset += 0 if prior.value is None else np.log(max(prior.value, LEAST_FACTOR))
        first_cell = self.size
        days = self._add(
            name, np.column_stack([table, progress, offset, np.arange(len(table)) * is_gradual])
        )
        if offset.any():
            self.offsets.append((slice(first_cell, self.size), offset[days, None]))
        if is_gradual:
            dates = {self._unknowns[index].step: index for index in self.dates}
            self.gradual.append(
                _Gradual(
                    slice(first_cell, self.size),
                    list(steps),
                    tuple(dates[step] for step in steps.values()),
                    tuple(map(scenario.delay, steps.values())),
                    np.array([[scenario.weight(step)] for step in steps.values()]),
                )
            )
        rows = self._spread(table[days], list(weights))
        if walk := indices(self._unknowns, "walk", name):
            self.walks[name] = slice(walk[0], walk[-1] + 1)
            rows += self._spread(_interpolation(progress[days], len(walk)), walk) * scenario.walks
        return rows

    def _add_weekdays(self, name: str) -> Any:
        weekdays = (self._timeline.date_of(0).weekday() + np.arange(self._timeline.days)) % WEEK
        self.indices[:, self.names.index(name)] = self.size + weekdays
        self.weekdays.append(slice(self.size, self.size + WEEK))
        self.size += WEEK
        return self._spread(WEEKDAY_CONTRASTS, indices(self._unknowns, "weekday", name))

    def _add_known(self, name: str, values: Any) -> Array:
        by_day = np.broadcast_to(values, self._timeline.days)
        return by_day[self._add(name, by_day[:, None])]

    def _add(self, name: str, by_day: Array) -> Array:
        """Give a cell to each day that differs from the one before, and return those days.

        Every day ahead gets one, which a scenario may alter by itself.
        """
        is_first = is_new(by_day)
        is_first[self._timeline.origin :] = True
        self.indices[:, self.names.index(name)] = self.size + is_first.cumsum() - 1
        self.size += int(is_first.sum())
        return np.flatnonzero(is_first)

    def _spread(self, weights: Any, columns: list[int]) -> Any:
        picks = sparse.eye_array(len(self._unknowns), format="csr")[columns]
        return sparse.csr_array(weights) @ picks


class Course:
    """The `cells` for some values of the unknowns, and the derivative there."""

    def __init__(self, courses: Courses, values: Array) -> None:
        self.courses, self._values = courses, values
        self._progress: dict[object, tuple[Array, Array]] = {}
        levels, shares = self._levels(values), courses.shares
        for rows, offset in courses.offsets:
            levels[rows] += offset
        self.parameter_values = parameter_values = np.empty((courses.size, values.shape[1]))
        logarithms = slice(courses.signed.stop, shares.start)
        parameter_values[courses.signed] = levels[courses.signed]
        np.exp(levels[logarithms], out=parameter_values[logarithms])
        expit(levels[shares], out=parameter_values[shares])
        parameter_values[shares.stop :] = courses.known
        for week in courses.weekdays:
            parameter_values[week] /= parameter_values[week].mean(axis=0)

    def push(self, directions: Array) -> Array:
        """The cells' derivatives in each direction, for one draw."""
        levels = self._levels(directions)
        for part in self.courses.gradual:
            by_date = self._in_force(part)[1][..., 0] * self._values[part.steps, 0]
            levels[part.parameter_values] += by_date @ directions[list(part.dates)]
        known = np.zeros((len(self.courses.known), directions.shape[1]))
        return np.concatenate([self._through_links(levels), known])

    def pull(self, by_parameter_values: Array) -> Array:
        """From a number's derivatives by the cells to those by the unknowns' values."""
        courses = self.courses
        by_levels = self._through_links(by_parameter_values[: courses.shares.stop])
        by_values = courses.transposed_design @ by_levels
        for walk in courses.walks.values():
            by_values[walk] = by_values[walk][::-1].cumsum(axis=0)[::-1]
        for part in courses.gradual:
            by_steps, by_dates = (
                np.einsum("dcn,dn->cn", weights, by_levels[part.parameter_values])
                for weights in self._in_force(part)
            )
            by_values[part.steps] += by_steps
            by_values[list(part.dates)] += by_dates * self._values[part.steps]
        return by_values

    def _levels(self, values: Array) -> Array:
        courses = self.courses
        positions = values.copy() if courses.walks else values
        for walk in courses.walks.values():
            values[walk].cumsum(axis=0, out=positions[walk])
        levels = courses.design @ positions
        for part in courses.gradual:
            levels[part.parameter_values] += np.einsum(
                "dc...,c...->d...", self._in_force(part)[0], values[part.steps]
            )
        return levels

    def _through_links(self, changes: Array) -> Array:
        """The inverse links' Jacobian is symmetric, so this serves both directions."""
        shares = self.courses.shares
        linked = changes * self.parameter_values[: shares.stop]
        linked[self.courses.signed] = changes[self.courses.signed]
        linked[shares] *= 1 - self.parameter_values[shares]
        for week in self.courses.weekdays:
            linked[week] -= self.parameter_values[week] * linked[week].mean(axis=0)
        return linked

    def _in_force(self, part: _Gradual) -> tuple[Array, Array]:
        """How far each change has come by [day, change, draw], and its derivative by the date."""
        if (key := (part.dates, part.delays)) not in self._progress:
            days = np.arange(0.5, len(self.courses.indices))[:, None, None]
            since = days - self._values[list(part.dates)] - np.array(part.delays)[:, None]
            # The smoothstep polynomial.
            done = (since / GRADUAL_DAYS + 0.5).clip(0, 1)
            self._progress[key] = (
                done**2 * (3 - 2 * done),
                6 / GRADUAL_DAYS * done * (done - 1),
            )
        done, by_date = self._progress[key]
        weights = part.weights
        return (done, by_date) if (weights == 1).all() else (done * weights, by_date * weights)


def is_new(by_day: Array) -> Array:
    """Whether a day's row differs from that of the day before."""
    return np.append(True, (by_day[1:] != by_day[:-1]).any(axis=1))


def _uptake(timeline: Timeline, scenario: Scenario) -> dict[str, Array]:
    if not (rollout := timeline.rollout):
        return {}
    return {n: rates[:, 0] for n, rates in rollout.rates(*scenario.rollout_of(timeline)).items()}


def _interpolation(progress: Array, steps: int) -> Any:
    """The weights of a walk's positions after each step. Before the first, it stands at 0."""
    taken = np.minimum(progress.astype(int), steps - 1)
    part, days = progress - taken, np.arange(len(progress))
    entries = np.append(1 - part, part), (np.tile(days, 2), np.append(taken, taken + 1))
    return sparse.csr_array(entries, (len(progress), steps + 1))[:, 1:]


def _quickest(matrix: Any) -> Any:
    return matrix.toarray() if np.prod(matrix.shape) <= SMALL_MATRIX else matrix
