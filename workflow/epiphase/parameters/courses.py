"""Each parameter's course through time, and its derivatives in both directions.

On its log or logit scale a course is a sum: a level, steps at measures and changes of phase, a
random walk, a season, and coefficients times inputs. All courses are kept in one array of
parameter values, with a row for each run of days that share a value. Arrays are by [unknown, draw]
or [row, draw].
"""

from collections.abc import Callable, Collection
from copy import copy
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from scipy import sparse
from scipy.linalg import helmert

from epiphase.base.arrays import Array
from epiphase.parameters.unknowns import Scaling, Step, Timeline, Unknown, indices
from epiphase.settings.priors import WEEK, Prior, Priors

# An estimated change takes this long, which makes the fit a smooth function of its date.
GRADUAL_DAYS = 4
# By [weekday, contrast]: orthonormal, and each sums to zero.
WEEKDAY_CONTRASTS = helmert(WEEK).T
# Up to this many entries, a dense matrix is quicker than a sparse one.
SMALL_MATRIX = 10_000
# Up to this many steps, a walk is quicker to sum within the design matrix than beforehand.
MOST_UNSUMMED_STEPS = 8
# Stands for no contacts at all, which have no logarithm.
LEAST_FACTOR = 1e-9
# The exponential of a much larger number overflows.
LARGEST_EXPONENT = 700


@dataclass(frozen=True)
class _Gradual:
    """The steps of one parameter, when their dates are unknowns too."""

    rows: slice
    steps: list[int]
    dates: tuple[int, ...]


class Courses:
    """The map from the unknowns' values to the parameter values.

    Attributes:
        names: The parameters, the inputs, and the series' effects of the weekday.
        columns: The position of each among the `names`.
        indices: The row of parameter values that is in force, by [day, name].
        size: The number of rows.
        walks: The unknowns of each walking parameter's steps.
        summed_walks: The long ones among them. The design matrix takes their positions, which keeps
            it sparse, and the steps of the others.
        acted_on: The parameters that measures move.
        measure_unknowns: For each of those, the unknown that is the size of each of its steps.
        date_unknowns: The unknown that is the date of each step, if dates are estimated.
        copied: The rows that are repeated at the end, for interventions to alter day by day.
    """

    def __init__(
        self, names: list[str], priors: Priors, unknowns: list[Unknown], timeline: Timeline
    ) -> None:
        self.names, self.priors, self.unknowns, self.timeline = names, priors, unknowns, timeline
        self.columns = {name: column for column, name in enumerate(names)}
        self.indices = np.zeros((timeline.days, len(names)), int)
        self.dates = indices(unknowns, "date")
        self.walks: dict[str, slice] = {}
        self.summed_walks: list[slice] = []
        self.gradual: list[_Gradual] = []
        self.weekdays: list[slice] = []
        self.size, self.copied = 0, np.zeros(0, int)
        self.date_unknowns = {unknowns[i].step: i for i in self.dates if timeline.date_sd}
        steps = [*timeline.steps, *(scaling.step for scaling in timeline.scalings)]
        scaled = [step.scales for step in steps if step.scales]
        self.acted_on = list(dict.fromkeys([*(priors.interventions or []), *scaled]))
        self.measure_unknowns = {name: self._step_unknowns(name) for name in self.acted_on}
        free = {n: prior for n, prior in priors.parameters.items() if prior.is_free or n in scaled}
        # What is known of a logarithm, for the rows of settings that measures scale.
        self.offsets: list[tuple[slice, Array]] = []
        # Rows with one link lie together: signed values, logarithms, weekdays, logits, the known.
        blocks = [self._add_free(name, prior) for name, prior in free.items() if prior.is_signed]
        blocks += [self._add_constant(index) for index in indices(unknowns, "introduction")]
        blocks += [self._add_keys(name) for name in names if indices(unknowns, "chance", name)]
        self.signed = slice(0, self.size)
        blocks += [
            self._add_free(name, prior)
            for name, prior in free.items()
            if not (prior.is_share or prior.is_signed)
        ]
        blocks += [self._add_weekdays(name) for name in names if indices(unknowns, "weekday", name)]
        first_share = self.size
        blocks += [self._add_free(name, prior) for name, prior in free.items() if prior.is_share]
        self.shares = slice(first_share, self.size)
        # A log-likelihood may be asked of a study in which every parameter is fixed.
        design = sparse.vstack([sparse.csr_array((0, len(unknowns))), *blocks], "csr")
        self.design, self.transposed_design = _quickest(design), _quickest(design.T.tocsr())
        known: dict[str, Any] = {n: p.value for n, p in priors.parameters.items() if n not in free}
        known |= timeline.inputs | _uptake(timeline)
        parameter_values = [self._add_known(*pair) for pair in known.items()]
        self.known = np.concatenate([[], *parameter_values])[:, None]

    def at(self, values: Array) -> "Course":
        return Course(self, values)

    def with_daily_values(self, names: Collection[str]) -> Self:
        """The same courses, in which each of the named ones has a row of its own on every day."""
        courses, origin = copy(self), self.timeline.origin
        courses.indices = self.indices.copy()
        for column, name in enumerate(self.names):
            if name in names:
                rows = self.indices[:origin, column]
                days = np.flatnonzero(~is_new(rows[:, None]))
                courses.indices[days, column] = courses.size + np.arange(len(days))
                courses.copied = np.append(courses.copied, rows[days])
                courses.size += len(days)
        return courses

    def _step_unknowns(self, name: str) -> dict[Step, int]:
        return {
            step: index
            for index, unknown in enumerate(self.unknowns)
            if unknown.step and unknown.kind != "date" and unknown.name == name
            for step in (unknown.step, *unknown.later_steps)
        }

    def _add_free(self, name: str, prior: Prior) -> Any:
        """Return the parameter's rows of the design matrix."""
        timeline, steps = self.timeline, self._step_unknowns(name)
        every_day = np.arange(timeline.days)
        weights = dict.fromkeys(indices(self.unknowns, "level", name), np.ones(timeline.days))
        for index in indices(self.unknowns, "effect", name):
            series = str(self.unknowns[index].part)
            weights[index] = timeline.inputs[series] - prior.effects[series].reference
        waves = prior.season.waves.values() if prior.season else []
        for index, wave in zip(indices(self.unknowns, "season", name), waves, strict=True):
            weights[index] = timeline.wave(*wave)
        is_gradual = bool(steps and timeline.date_sd)
        for step, index in () if is_gradual else steps.items():
            weights[index] = weights.get(index, 0) + has_come(step, every_day)
        progress = (
            timeline.progress(prior.random_walk) if prior.random_walk else np.zeros(timeline.days)
        )
        table = np.reshape(list(weights.values()), (len(weights), timeline.days)).T
        offset = np.zeros(timeline.days)
        for scaling in timeline.scalings:
            if scaling.step.scales == name:
                offset += known_log_factor(scaling, lambda step: has_come(step, every_day))
        if prior.value is not None:
            offset += np.log(max(prior.value, LEAST_FACTOR))
        columns, first_row = [table, progress, offset], self.size
        if is_gradual:
            columns.append(every_day)
        days = self._add(name, np.column_stack(columns))
        if offset.any():
            self.offsets.append((slice(first_row, self.size), offset[days, None]))
        if is_gradual:
            dates = tuple(self.date_unknowns[step] for step in steps)
            self.gradual.append(_Gradual(slice(first_row, self.size), [*steps.values()], dates))
        rows = self._spread(table[days], list(weights))
        if walk := indices(self.unknowns, "walk", name):
            self.walks[name] = slice(walk[0], walk[-1] + 1)
            by_position = _interpolation(progress[days], len(walk))
            if len(walk) <= MOST_UNSUMMED_STEPS:
                return rows + self._spread(by_position @ np.tri(len(walk)), walk)
            self.summed_walks.append(self.walks[name])
            rows += self._spread(by_position, walk)
        return rows

    def _add_constant(self, unknown: int) -> Any:
        days = self._add(self.unknowns[unknown].name, np.zeros((self.timeline.days, 1)))
        return self._spread(np.ones((len(days), 1)), [unknown])

    def _add_keys(self, name: str) -> Any:
        days = self._add(name, np.arange(self.timeline.days)[:, None])
        return self._spread(sparse.eye_array(len(days)), indices(self.unknowns, "chance", name))

    def _add_weekdays(self, name: str) -> Any:
        weekdays = (self.timeline.date_of(0).weekday() + np.arange(self.timeline.days)) % WEEK
        self.indices[:, self.names.index(name)] = self.size + weekdays
        self.weekdays.append(slice(self.size, self.size + WEEK))
        self.size += WEEK
        return self._spread(WEEKDAY_CONTRASTS, indices(self.unknowns, "weekday", name))

    def _add_known(self, name: str, values: Any) -> Array:
        by_day = np.broadcast_to(values, self.timeline.days)
        return by_day[self._add(name, by_day[:, None])]

    def _add(self, name: str, by_day: Array) -> Array:
        """Give a row to each day that differs from the one before, and return those days.

        Every day ahead gets one, which a scenario may alter by itself.
        """
        is_first = is_new(by_day)
        is_first[self.timeline.origin :] = True
        self.indices[:, self.columns[name]] = self.size + is_first.cumsum() - 1
        self.size += int(is_first.sum())
        return np.flatnonzero(is_first)

    def _spread(self, weights: Any, columns: list[int]) -> Any:
        picks = sparse.eye_array(len(self.unknowns), format="csr")[columns]
        return sparse.csr_array(weights) @ picks


class Course:
    """The `parameter_values` for some `values` of the unknowns, and their derivatives there."""

    def __init__(self, courses: Courses, values: Array) -> None:
        self.courses, self.values = courses, values
        self._progress: dict[tuple[int, ...], tuple[Array, Array]] = {}
        levels, shares = self._levels(values), courses.shares
        for rows, offset in courses.offsets:
            levels[rows] += offset
        self.parameter_values = parameter_values = np.empty((courses.size, values.shape[1]))
        logarithms = slice(courses.signed.stop, shares.start)
        parameter_values[courses.signed] = levels[courses.signed]
        np.exp(levels[logarithms], out=parameter_values[logarithms])
        # This is the inverse of the logit, and several times as quick as SciPy's.
        odds_against = np.exp(np.minimum(-levels[shares], LARGEST_EXPONENT))
        np.divide(1, 1 + odds_against, out=parameter_values[shares])
        first_copy = shares.stop + len(courses.known)
        parameter_values[shares.stop : first_copy] = courses.known
        for week in courses.weekdays:
            parameter_values[week] /= parameter_values[week].mean(axis=0)
        if len(courses.copied):
            parameter_values[first_copy:] = parameter_values[courses.copied]

    def progress(self, step: Step, days: Array) -> Array:
        """How much of a step has come on the `days`, by [day, draw]. Its date may be estimated."""
        if (date := self.courses.date_unknowns.get(step)) is None:
            return has_come(step, days)
        return _smoothstep(_elapsed_share(days + 0.5 - self.values[date]))

    def walk(self, name: str) -> Array:
        """Where a parameter's walk stands on its log or logit scale, by [day, draw]."""
        walk, steps = self.courses.priors.parameters[name].random_walk, self.courses.walks[name]
        progress = self.courses.timeline.progress(walk) if walk else np.zeros(0)
        return _interpolation(progress, steps.stop - steps.start) @ self.values[steps].cumsum(
            axis=0
        )

    def push(self, directions: Array) -> Array:
        """The derivatives of the parameter values in each direction, for one draw."""
        levels = self._levels(directions)
        for part in self.courses.gradual:
            by_date = self._in_force(part)[1][..., 0] * self.values[part.steps, 0]
            levels[part.rows] += by_date @ directions[list(part.dates)]
        known = np.zeros((len(self.courses.known), directions.shape[1]))
        return np.concatenate([self._through_links(levels), known])

    def pull(self, by_parameter_values: Array) -> Array:
        """Turn a number's derivatives by the parameter values into those by the unknowns."""
        courses = self.courses
        by_levels = self._through_links(by_parameter_values[: courses.shares.stop])
        by_values = courses.transposed_design @ by_levels
        for walk in courses.summed_walks:
            by_values[walk] = by_values[walk][::-1].cumsum(axis=0)[::-1]
        for part in courses.gradual:
            by_steps, by_dates = (
                np.einsum("dcn,dn->cn", weights, by_levels[part.rows])
                for weights in self._in_force(part)
            )
            np.add.at(by_values, part.steps, by_steps)
            by_values[list(part.dates)] += by_dates * self.values[part.steps]
        return by_values

    def _levels(self, values: Array) -> Array:
        courses = self.courses
        positions = values.copy() if courses.summed_walks else values
        for walk in courses.summed_walks:
            values[walk].cumsum(axis=0, out=positions[walk])
        levels = courses.design @ positions
        for part in courses.gradual:
            levels[part.rows] += np.einsum(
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
        if part.dates not in self._progress:
            days = np.arange(0.5, len(self.courses.indices))[:, None, None]
            done = _elapsed_share(days - self.values[list(part.dates)])
            self._progress[part.dates] = _smoothstep(done), 6 / GRADUAL_DAYS * done * (done - 1)
        return self._progress[part.dates]


def has_come(step: Step, days: Array) -> Array:
    """1 on the days whose middle lies after a step's given day, and 0 on the others."""
    return (days + 0.5 > step.day).astype(float)


def known_log_factor(scaling: Scaling, in_force: Callable[[Step], Array]) -> Array:
    """The logarithm of a known factor, given the share of each step that is `in_force`."""
    share = own = in_force(scaling.step)
    for lifting in scaling.liftings:
        share = np.minimum(share, own - in_force(lifting)).clip(min=0)
    return np.log(np.maximum(1 + share * ((scaling.step.factor or 0) - 1), LEAST_FACTOR))


def is_new(by_day: Array) -> Array:
    """Whether a day's row differs from that of the day before."""
    return np.append(True, (by_day[1:] != by_day[:-1]).any(axis=1))


def _elapsed_share(since: Array) -> Array:
    """The share of a gradual step's days that has passed, so many days `since` their middle."""
    return (since / GRADUAL_DAYS + 0.5).clip(0, 1)


def _smoothstep(share: Array) -> Array:
    return share**2 * (3 - 2 * share)


def _uptake(timeline: Timeline) -> dict[str, Array]:
    if not (rollout := timeline.rollout):
        return {}
    doses = {name: timeline.inputs[name][:, None] for name in rollout.series}
    return {name: rates[:, 0] for name, rates in rollout.rates(doses).items()}


def _interpolation(progress: Array, steps: int) -> Any:
    """The weights of a walk's positions after each step. Before the first, it stands at 0."""
    taken = np.minimum(progress.astype(int), steps - 1)
    part, days = progress - taken, np.arange(len(progress))
    entries = np.append(1 - part, part), (np.tile(days, 2), np.append(taken, taken + 1))
    return sparse.csr_array(entries, (len(progress), steps + 1))[:, 1:]


def _quickest(matrix: Any) -> Any:
    return matrix.toarray() if np.prod(matrix.shape) <= SMALL_MATRIX else matrix
