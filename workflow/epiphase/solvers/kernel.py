"""Call a model's compiled Runge–Kutta scheme on NumPy arrays."""

import ctypes
import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import Any

import numpy as np

from epiphase.base.arrays import Array, aligned_zeros
from epiphase.model.system import Model
from epiphase.solvers.looped_schemes import ForwardScheme, work_size
from epiphase.solvers.loops import LoopedProgram, is_looped
from epiphase.solvers.machine_code import LANES
from epiphase.solvers.runge_kutta import TABLEAU, Scheme


@dataclass(frozen=True)
class Grid:
    """The times to report, and for each interval between them its steps and row of parameters."""

    times: Array
    steps: Array
    rows: Array

    @classmethod
    def of(cls, times: Any, step: float, rows: Any = 0) -> "Grid":
        """Return a grid with steps of at most `step`, which land on every one of the times."""
        times = np.ascontiguousarray(times, dtype=float)
        steps = np.maximum(np.ceil(np.diff(times) / step - 1e-9), 1).astype(np.int64)
        return cls(times, steps, np.broadcast_to(rows, steps.shape).astype(np.int64))


def integrate(model: Model, grid: Grid, state: Array, parameters: Array) -> Array:
    """Return states by [time, state], from parameters by [parameter] or [row, parameter]."""
    return integrate_each(model, grid, np.asarray(state)[None], np.atleast_2d(parameters)[None])[0]


def integrate_each(model: Model, grid: Grid, starts: Array, parameters: Array) -> Array:
    """Make many runs on one grid. The arguments of `integrate` and the result gain a first axis."""
    parameters = np.ascontiguousarray(parameters, dtype=float)
    _check(model, grid, parameters[0])
    states = np.empty((len(parameters), len(grid.times), len(model.states)))
    states[:, 0] = starts
    compiled = _compiled(model, frozenset())
    function, further = compiled.function, compiled.further_arguments()
    # A run without derivatives has no blocks, and none of their four arrays.
    last = [0] * 5 + [array.ctypes.data for array in further]
    *shared, rates, results = _addresses(grid, parameters, states)
    for run in range(len(states)):
        function(
            *shared, rates + run * parameters[0].nbytes, results + run * states[0].nbytes, *last
        )
    return states


class Sensitivities:
    """A run with derivatives that can be repeated without allocating anything.

    Fill `states[0]`, `parameters`, `tangents[0]` and `directions`, then call it. `needed` says how
    many of the unknowns, counted from the first, matter by each row of parameters. With `wanted`,
    the derivatives of other states may be left at zero.
    """

    def __init__(
        self,
        model: Model,
        grid: Grid,
        unknowns: int,
        needed: Array,
        wanted: frozenset[int] | None = None,
    ) -> None:
        wanted = wanted or frozenset(range(len(model.states)))
        blocks, compiled = math.ceil(unknowns / LANES), _compiled(model, wanted)
        self.parameters = np.zeros((len(needed), len(model.parameters)))
        _check(model, grid, self.parameters)
        self.states = np.zeros((len(grid.times), len(model.states)))
        directions = aligned_zeros(*self.parameters.shape, blocks * LANES)
        tangents = aligned_zeros(*self.states.shape, blocks * LANES)
        self.directions, self.tangents = directions[..., :unknowns], tangents[..., :unknowns]
        # By [time and state, unknown], with zeros to fill the last block. Unlike a view of
        # `tangents`, it can be multiplied without a copy.
        self.padded_tangents = tangents.reshape(self.states.size, -1)
        blocks_needed = np.ceil(needed[grid.rows] / LANES).astype(np.int64)
        active = np.maximum.accumulate(blocks_needed).clip(0, blocks)
        work = aligned_zeros(blocks, compiled.work_size, LANES)
        buffers = active, directions, tangents, work, *compiled.further_arguments()
        # The addresses are good only for as long as these live.
        self._owners = (grid, compiled, buffers)
        self._call = partial(
            compiled.function, *_addresses(grid, self.parameters, self.states, blocks, *buffers)
        )

    def __call__(self) -> None:
        self._call()


def needed_unknowns(state_derivatives: Array, parameter_derivatives: Array) -> Array:
    """Return for each row of parameters the count of unknowns up to the last one that matters."""
    matters = parameter_derivatives.any(axis=1) | state_derivatives.any(axis=0)
    return (matters * np.arange(1, matters.shape[1] + 1)).max(axis=1)


def integrate_with_derivatives(
    model: Model,
    grid: Grid,
    state: Array,
    parameters: Array,
    state_derivatives: Array,
    parameter_derivatives: Array,
) -> tuple[Array, Array]:
    """Return states by [time, state], and their derivatives by [time, state, unknown].

    The last two arguments say how the start, by [state, unknown], and the parameters, by
    [row, parameter, unknown], depend on the unknowns. Unknowns cost nothing before they first
    matter, provided that they are ordered by that time.
    """
    parameters, unknowns = np.atleast_2d(parameters), state_derivatives.shape[1]
    directions = np.broadcast_to(parameter_derivatives, (*parameters.shape, unknowns))
    run = Sensitivities(model, grid, unknowns, needed_unknowns(state_derivatives, directions))
    run.states[0], run.tangents[0] = state, state_derivatives
    run.parameters[:], run.directions[:] = parameters, directions
    run()
    return run.states, run.tangents


def _check(model: Model, grid: Grid, parameters: Array) -> None:
    # Machine code checks no bounds, so nothing of the wrong shape may reach it.
    rows_exist = grid.rows.min(initial=0) >= 0 and grid.rows.max(initial=0) < len(parameters)
    if parameters.shape[1:] != (len(model.parameters),) or not rows_exist:
        raise ValueError(f"parameters of shape {parameters.shape} do not fit the model and grid")


def _addresses(grid: Grid, *arguments: Array | int) -> list[int]:
    everything = (len(grid.steps), grid.times, grid.steps, grid.rows, *arguments)
    return [value.ctypes.data if isinstance(value, np.ndarray) else value for value in everything]


@dataclass(frozen=True)
class _Compiled:
    function: Callable[..., None]
    engine: Any
    work_size: int
    tables: tuple[Array, ...] = ()

    def further_arguments(self) -> tuple[Array, ...]:
        """Return what a scheme that loops takes last: space for its values, and its tables."""
        return (np.zeros(self.work_size), *self.tables) if self.tables else ()


@lru_cache(maxsize=64)
def _compiled(model: Model, wanted: frozenset[int]) -> _Compiled:
    tables: tuple[Array, ...] = ()
    if is_looped(model):
        program = LoopedProgram(model, frozenset(range(len(model.states))))
        writer = ForwardScheme(program, LANES if wanted else 1, has_tangents=bool(wanted)).writer
        size, tables = work_size(program), (TABLEAU, *program.tables.values())
    else:
        scheme = Scheme(model, wanted)
        writer, size = scheme.writer, scheme.work_size
    engine, address = writer.compile()
    types = [
        ctypes.c_void_p if argument.type.is_pointer else ctypes.c_int64
        for argument in writer.arguments.values()
    ]
    return _Compiled(ctypes.CFUNCTYPE(None, *types)(address), engine, size, tables)
