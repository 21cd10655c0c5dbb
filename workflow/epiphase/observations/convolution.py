"""The stage that spreads each day's values by a lag or a stay whose parameters are estimated."""

from itertools import pairwise

import numpy as np

from epiphase.base.arrays import Array
from epiphase.base.origins import ConfigError
from epiphase.observations.delays import EstimatedDelay
from epiphase.observations.stages import DailyParameters, Point, Recording, Stage
from epiphase.parameters.courses import Courses, is_new
from epiphase.solvers.tape import Linear

# With more draws than this for each day, a loop over the days is quicker than one over the draws.
DRAWS_FOR_EACH_DAY = 2


class Convolved:
    """The convolution of a `source`, which has a value for each of the `days` from day 0 on.

    With R(k) for the weight of day k and all later ones, and w(k) = R(k) − R(k + 1), it is
    y(d) = R(d) x(0) + Σ w(k) x(d − k) over k < d. So the days before the run are like its day 0.

    In a fit the parameters are constant. If a scenario changes them, each day's events keep the
    distribution of their own day. The values of days that are not `wanted` may be left at zero.
    """

    def __init__(
        self, source: Stage, delay: EstimatedDelay, days: Array, courses: Courses, wanted: Array
    ) -> None:
        self._wanted = wanted
        self._source, self._delay, self._days = source, delay, len(days)
        # Only on these days can a parameter take another value.
        columns = [courses.names.index(name.name) for name in delay.parameters]
        self._firsts = np.flatnonzero(is_new(courses.indices[(days - 1).clip(min=0)][:, columns]))
        self._parameters = DailyParameters(delay.parameters, days[self._firsts], courses)
        self._first = DailyParameters(delay.parameters, days[:1], courses)
        self._is_named = np.array([moment.is_Symbol for moment in delay.moments])

    def values(self, point: Point) -> Array:
        source, moments = self._source_values(point), self._moments(self._parameters.values(point))
        if point.is_checked and (moments <= 0).any():
            message = "its mean and its standard deviation must stay above 0 days."
            raise ConfigError(self._delay.place, message)
        remaining = self._kernel(point, with_slopes=False)[0]
        if source.shape[1] > DRAWS_FOR_EACH_DAY * self._days:
            spread = _convolve_by_day(remaining, source, self._wanted)
        else:
            spread = _convolve(remaining, source)
        is_changed = np.abs(np.diff(moments, axis=1)).sum(axis=0) > 0
        for draw in np.flatnonzero(is_changed.any(axis=0)):
            changes = np.append(0, np.flatnonzero(is_changed[:, draw]) + 1)
            cohorts = np.zeros((self._days, len(changes)))
            for column, (first, end) in enumerate(pairwise([*self._firsts[changes], self._days])):
                cohorts[first:end, column] = source[first:end, draw]
            mean, sd = moments[:, changes, draw]
            remaining = self._delay.remaining(self._days - 1, mean, sd)[0]
            spread[:, draw] = _convolve(remaining, cohorts).sum(axis=1)
        return spread

    def push(self, point: Point, tangents: Array, directions: Array) -> Array:
        remaining, partials = self._linearised(point)
        by_source = self._source.push(point, tangents, directions)
        derivatives = _convolve(np.broadcast_to(remaining, by_source.shape), by_source)
        self._first.push(partials, directions, derivatives)
        return derivatives

    def record(self, recording: Recording) -> Linear:
        """The weights and the convolution stay in NumPy, as one step of the tape."""
        tape = recording.tape
        source = tape.computed(self._source.record(recording))
        parameters = tape.computed(Linear.stacked(self._first.record(recording)))
        result, key = tape.node(self._days), (self._delay, self._days)
        # All the terms of a series share the weights, which the first of them computes.
        is_first = key not in recording.shared
        kernels = recording.shared.setdefault(key, np.zeros((3, self._days, tape.lanes)))

        def forward() -> None:
            if is_first:
                mean, sd = self._moments(parameters.values)
                kernels[:] = self._delay.remaining(self._days - 1, mean, sd, with_slopes=True)
            result.values[:] = _convolve(kernels[0], source.values)

        def backward() -> None:
            (remaining, *slopes), by_values = kernels, result.by_values
            source.by_values[0] = (remaining * by_values).sum(axis=0)
            source.by_values[1:] = _causal(-np.diff(remaining, axis=0), by_values[:0:-1])[::-1]
            for row, moment in enumerate(np.flatnonzero(self._is_named)):
                partial = _convolve(slopes[moment], source.values)
                parameters.by_values[row] = (partial * by_values).sum(axis=0)

        tape.step(forward, backward)
        return Linear.of(result)

    def _linearised(self, point: Point) -> tuple[Array, list[Array]]:
        """R by [day, draw], and the values' derivatives by each parameter."""
        remaining, *slopes = self._kernel(point, with_slopes=True)
        source = self._source_values(point)
        return remaining, [_convolve(slopes[i], source) for i in np.flatnonzero(self._is_named)]

    def _source_values(self, point: Point) -> Array:
        return point.once(self, lambda: self._source.values(point))

    def _kernel(self, point: Point, *, with_slopes: bool) -> Array:
        """R under the first day's parameters. All the terms of a series share it."""

        def compute() -> Array:
            moments = self._moments(self._first.values(point))[:, 0]
            # The particles of a filter share their parameters, and the weights are costly.
            is_first = is_new(moments.T)
            mean, sd = moments[:, is_first]
            distinct = self._delay.remaining(self._days - 1, mean, sd, with_slopes=with_slopes)
            return distinct if is_first.all() else distinct[..., is_first.cumsum() - 1]

        return point.once((self._delay, self._days, with_slopes), compute)

    def _moments(self, parameters: Array) -> Array:
        """The mean and the standard deviation by [moment, ...]."""
        moments = np.empty((2, *parameters.shape[1:]))
        moments[self._is_named] = parameters
        for index in np.flatnonzero(~self._is_named):
            moments[index] = float(self._delay.moments[index])
        return moments


def _convolve(remaining: Array, source: Array) -> Array:
    """Each column of the `source`, spread by the weights that its own column of R gives."""
    spread = remaining * source[0]
    spread[1:] += _causal(-np.diff(remaining, axis=0), source[1:])
    return spread


def _convolve_by_day(remaining: Array, source: Array, days: Array) -> Array:
    """`_convolve` on some days, for all the columns at once."""
    spread, weights = np.zeros_like(source), -np.diff(remaining, axis=0)
    for day in days:
        recent = np.einsum("kd,kd->d", weights[:day], source[day:0:-1])
        spread[day] = remaining[day] * source[0] + recent
    return spread


def _causal(weights: Array, values: Array) -> Array:
    """The convolution of each pair of columns.

    The sums are direct. Fourier's transform would let the rounding of a peak swamp the first small
    counts, and a later day that is not a number would spoil the earlier ones.
    """
    sums, days = np.empty_like(values), len(values)
    if days:
        lengths = days - (weights[::-1] != 0).argmax(axis=0)
        for column, length in enumerate(lengths):
            sums[:, column] = np.convolve(values[:, column], weights[:length, column])[:days]
    return sums
