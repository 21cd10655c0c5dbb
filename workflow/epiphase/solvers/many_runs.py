"""Solve a model for many draws, of which one vector instruction serves eight."""

from functools import lru_cache

import numpy as np

from epiphase.base.arrays import Array, aligned_zeros
from epiphase.model.system import Model
from epiphase.solvers.adjoint import ARGUMENTS, DailyScheme, spans_of
from epiphase.solvers.kernel import Grid, integrate_each
from epiphase.solvers.loops import is_looped
from epiphase.solvers.machine_code import LANES
from epiphase.solvers.program import Program
from epiphase.solvers.routines import Cells, Compiled, Kind, Value
from epiphase.solvers.runge_kutta import TABLEAU, Values

OWN_ARGUMENTS: dict[str, Kind] = {
    name: ARGUMENTS[name]
    for name in ("spans", "steps", "edges", "entries", "nodes", "parameters", "states")
} | {"blocks": "count", "first_day": "count"}


def solve_days(
    model: Model, starts: Array, parameters: Array, entries: Array, first_day: int, steps: int
) -> Array:
    """Return the states by [draw, day, state], before and after each of some consecutive days.

    `starts` are by [draw, state] and `parameters` by [entry, draw]. `entries` says, by [day,
    parameter], which of those is in force. Each day takes so many `steps`.
    """
    edges, entries = spans_of(model, entries, len(parameters))
    draws, days = len(starts), int(edges[-1])
    if is_looped(model):
        rows = np.arange(len(entries)).repeat(np.diff(edges))
        grid = Grid.of(first_day + np.arange(days + 1), 1 / steps, rows)
        return integrate_each(model, grid, starts, parameters.T[:, entries])
    padding = (0, 0), (0, -draws % LANES)
    if draws % LANES:
        parameters = np.pad(parameters, padding, "edge")
    # In memory the draws are the last axis, which also suits the products that read the states.
    states = aligned_zeros(days + 1, len(model.states), parameters.shape[1])
    states[0] = np.pad(starts.T, padding, "edge")
    arguments = {"spans": len(entries), "steps": steps, "edges": edges, "entries": entries}
    arguments |= {"blocks": states.shape[-1] // LANES, "first_day": first_day, "nodes": TABLEAU}
    arguments |= {"parameters": np.ascontiguousarray(parameters, float), "states": states}
    _compiled(model).bind(arguments)()
    return states.transpose(2, 0, 1)[:draws]


@lru_cache(maxsize=64)
def _compiled(model: Model) -> Compiled:
    scheme = _Scheme(model, Program(model), frozenset(range(len(model.states))), LANES)
    scheme.write_blocks()
    return scheme.compile()


class _Scheme(DailyScheme):
    arguments = OWN_ARGUMENTS

    def write_blocks(self) -> None:
        blocks, states, parameters = self.count("blocks"), self.states, self.parameter_values
        for block in self.range(0, blocks):
            self.states = states.after(block).every(blocks)
            self.parameter_values = parameters.after(block).every(blocks)
            self.write_forward()

    def _changing(
        self, day: Value, step: Value, stage: Value, steady: Values, state: Cells
    ) -> Values:
        return super()._changing(day + self.count("first_day"), step, stage, steady, state)
