"""What each count should be, with its derivatives by every unknown: the Jacobian.

Least squares needs it whole. It costs unknowns times days, and the sampler does without it.
"""

import numpy as np

from epiphase.base.arrays import Array
from epiphase.inference.epidemic import Epidemic
from epiphase.observations.readings import Reader
from epiphase.observations.stages import Point
from epiphase.solvers.kernel import Sensitivities

# Unknowns that are carried through the solver together, which bounds the memory.
MOST_AT_ONCE = 64


class ForwardMode:
    """Carries the derivatives by the unknowns through the solver, beside the states."""

    def __init__(self, epidemic: Epidemic, reader: Reader) -> None:
        self._epidemic, self._reader = epidemic, reader
        self._first_days = np.array([unknown.day for unknown in epidemic.unknowns])
        # The derivatives of a parameter that is known stay 0, and need not be copied.
        is_estimated = epidemic.actual.indices < epidemic.courses.shares.stop
        self._estimated = np.flatnonzero(is_estimated.any(axis=0))
        self._estimated_rows = epidemic.actual.indices[:, self._estimated]
        self._last: tuple[bytes, Sensitivities, Array] | None = None

    def differentiate(self, point: Array, free: Array | None = None) -> tuple[Array, Array]:
        """The expected counts, and their derivatives by [count, unknown] for those `free`."""
        epidemic, indices = self._epidemic, self._epidemic.actual.indices
        free = np.arange(len(point)) if free is None else free
        values, slopes = epidemic.marginals.values_and_slopes(point[:, None])
        course = epidemic.courses.at(values)
        start = epidemic.first_states(course)[:, 0]
        if start[epidemic.model.first_states].min() < 0:
            # More first cases than people: the prior is cut off here.
            start[:] = np.nan
        seeds, parts = epidemic.seeds * np.exp(values[epidemic.seeded, 0]), []
        for first in range(0, len(free), MOST_AT_ONCE):
            run, picks = self._laid_out(free[first : first + MOST_AT_ONCE])
            directions = slopes * picks
            by_parameter_value = course.push(directions)
            run.states[0], run.tangents[0] = start, seeds @ directions[epidemic.seeded]
            if epidemic.computed:
                run.tangents[0] += epidemic.computed.push(course, directions, by_parameter_value)
            run.parameters[:] = course.parameter_values[indices, 0]
            run.directions[:, self._estimated] = by_parameter_value[self._estimated_rows]
            run()
            if arrival := epidemic.arrival:
                time = course.parameter_values[arrival.row]
                arrival.push(start, time, run.tangents, by_parameter_value[arrival.row])
                arrival.hide(run.states[..., None], time)
            solved = Point(run.states.reshape(-1, 1), course.parameter_values)
            parts.append(self._reader.push(solved, run.padded_tangents, by_parameter_value))
        derivatives = parts[0] if len(parts) == 1 else np.hstack(parts)
        return self._reader.expected_at(solved)[:, 0], derivatives

    def _laid_out(self, free: Array) -> tuple[Sensitivities, Array]:
        """A run for these unknowns, and their unit vectors. The last one is used again."""
        if self._last is None or self._last[0] != free.tobytes():
            epidemic, grid = self._epidemic, self._epidemic.actual.grid
            last_days = np.flatnonzero(np.diff(grid.rows, append=-1))
            matters = self._first_days[free] <= last_days[:, None]
            needed = (matters * np.arange(1, len(free) + 1)).max(axis=1)
            run = Sensitivities(
                epidemic.solved_model, grid, len(free), needed, epidemic.read_states
            )
            picks = (np.arange(len(self._first_days))[:, None] == free).astype(float)
            self._last = free.tobytes(), run, picks
        return self._last[1:]
