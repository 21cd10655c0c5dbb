"""The Runge–Kutta scheme by the day, and its reverse-mode derivative (the discrete adjoint).

One pass backward gives the exact gradient of a number by all parameters of all days, so its cost
does not depend on how many there are. Only each day's state is kept; the stages between are
computed again on the way back.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
import sympy

from epiphase.base.arrays import Array, aligned_zeros
from epiphase.model.declaration import TIME
from epiphase.model.expressions import symbol
from epiphase.model.system import Model
from epiphase.solvers.looped_schemes import AdjointScheme, work_size
from epiphase.solvers.loops import LoopedProgram, is_looped
from epiphase.solvers.program import Assignments, Program
from epiphase.solvers.routines import Cells, Compiled, Index, Kind, Routine, Value
from epiphase.solvers.runge_kutta import STAGES, TABLEAU, Values

ARGUMENTS: dict[str, Kind] = {
    "spans": "count",  # of days with the same parameters
    "steps": "count",  # in a day
    "edges": "integers",  # [span + 1]: each one's first day
    "entries": "integers",  # [span, parameter]: where in `parameters`
    "nodes": "shared",  # [stage + 1], then the weights by [stage]
    "parameters": "lanes",
    "states": "lanes",  # [day + 1, state]
    "stages": "lanes",  # [step, stage, state] of one day
    "by_states": "lanes",
    "by_parameters": "lanes",
    "work": "lanes",  # only for a scheme that loops
}
Adjoints = dict[sympy.Symbol, Value]


class Adjoint:
    """Runs of a model side by side, which can be repeated without allocating anything.

    `entries` says, by [day, parameter], which of the `count` entries of `parameters` is in force.
    Fill those and `states[0]`, and go `forward`. Then put the derivatives of some number into
    `by_states` and `by_parameters`, and go `backward`, which adds all that follows through later
    days to `by_states[0]` and `by_parameters`. States that no `wanted` one depends on stay zero.
    """

    def __init__(
        self,
        model: Model,
        wanted: frozenset[int],
        entries: Array,
        count: int,
        steps: int,
        lanes: int,
    ) -> None:
        edges, spanned = spans_of(model, entries, count)
        self.parameters, self.by_parameters = (aligned_zeros(count, lanes) for _ in range(2))
        self.states, self.by_states = (
            aligned_zeros(len(entries) + 1, len(model.states), lanes) for _ in range(2)
        )
        compiled = _compiled(model, wanted, lanes)
        arguments = (
            vars(self)
            | compiled.tables
            | {
                "work": aligned_zeros(compiled.work_size, lanes),
                "spans": len(spanned),
                "steps": steps,
                "edges": edges,
                "entries": spanned,
                "nodes": TABLEAU,
                "stages": aligned_zeros(steps, STAGES, len(model.states), lanes),
            }
        )
        self.forward = compiled.forward.bind(arguments)
        self.backward = compiled.backward.bind(arguments)


def check_entries(model: Model, entries: Array, count: int) -> None:
    """Machine code checks no bounds, so nothing of the wrong shape may reach it."""
    exist = entries.min(initial=0) >= 0 and entries.max(initial=-1) < count
    if entries.shape[1] != len(model.parameters) or not exist:
        raise ValueError("the entries of the parameters do not fit the model")


def spans_of(model: Model, entries: Array, count: int) -> tuple[Array, Array]:
    """Return the edges of the spans of days with the same entries, and the entries of each."""
    check_entries(model, entries, count)
    firsts = np.flatnonzero(np.append(True, (entries[1:] != entries[:-1]).any(axis=1)))
    edges = np.append(firsts, len(entries)).astype(np.int64)
    return edges, np.ascontiguousarray(entries[firsts], np.int64)


class _Passes(NamedTuple):
    forward: Compiled
    backward: Compiled
    tables: dict[str, Array]
    work_size: int


@lru_cache(maxsize=16)
def _compiled(model: Model, wanted: frozenset[int], lanes: int) -> _Passes:
    schemes: list[DailyScheme] | list[AdjointScheme]
    if is_looped(model):
        loops = LoopedProgram(model, wanted)
        schemes = [AdjointScheme(loops, lanes, ARGUMENTS) for _ in range(2)]
        tables, size = loops.tables, 2 * work_size(loops)
    else:
        program = Program(model)
        schemes = [DailyScheme(model, program, wanted, lanes) for _ in range(2)]
        tables, size = {}, 0
    schemes[0].write_forward()
    schemes[1].write_backward()
    return _Passes(schemes[0].compile(), schemes[1].compile(), tables, size)


class DailyScheme(Routine):
    """Writes either pass. A subclass may arrange the days otherwise, with further `arguments`."""

    arguments = ARGUMENTS

    def __init__(self, model: Model, program: Program, wanted: frozenset[int], lanes: int) -> None:
        super().__init__(lanes, self.arguments)
        self.program, self.size = program, len(model.states)
        self.parameters = [symbol(name) for name in model.parameters]
        self.carried = program.needed_for(wanted)
        self.states, self.edges = self.cells("states"), self.cells("edges")
        self.parameter_values = self.cells("parameters")
        self.nodes, self.weights = self.cells("nodes"), self.cells("nodes").after(STAGES + 1)
        self.steps = self.count("steps")
        self.step = 1 / self.real(self.steps)

    def write_forward(self) -> None:
        state = self.variables(self.size)
        self._copy(self.states, state)
        for span in self.range(0, self.count("spans")):
            self._advance_span(span, state)

    def write_backward(self) -> None:
        by_state = self.zeros(self.size)
        for span in self.backward(0, self.count("spans")):
            self._reverse_span(span, by_state)
        self._add(by_state, self.cells("by_states"))

    def _advance_span(self, span: Value, state: Cells) -> None:
        steady = self._steady(span)
        for day in self.range(self.edges[span], self.edges[span + 1]):
            self._advance_day(day, state, steady, keep_stages=False)
            self._copy(state, self.states.after((day + 1) * self.size))

    def _reverse_span(self, span: Value, by_state: Cells) -> None:
        program, steady = self.program, self._steady(span)
        state, by_kept = self.variables(self.size), self.zeros(len(program.kept))
        for day in self.backward(self.edges[span], self.edges[span + 1]):
            self._add(self.cells("by_states").after((day + 1) * self.size), by_state)
            self._copy(self.states.after(day * self.size), state)
            self._advance_day(day, state, steady, keep_stages=True)
            for step in self.backward(0, self.steps):
                self._reverse_step(day, step, steady, by_state, by_kept)
        seeds = {name: by_kept[index] for index, name in enumerate(program.kept)}
        self._scatter(span, self._chain_back(program.steady, dict(steady), seeds))

    def _steady(self, span: Value) -> Values:
        """Compute all that does not change during a span. A steady N is that of the first day."""
        known = {
            name: self.parameter_values[entry].raw for name, entry in self._entries(span).items()
        }
        return self._evaluate(self.program.steady, known, self.states)

    def _advance_day(self, day: Value, state: Cells, steady: Values, *, keep_stages: bool) -> None:
        trial, total = self.variables(self.size), self.variables(self.size)
        for step in self.range(0, self.steps):
            self._copy(state, trial)
            self._copy(state, total)
            for stage in self.range(0, STAGES):
                if keep_stages:
                    self._copy(trial, self._stage(step, stage))
                known = self._changing(day, step, stage, steady, trial)
                weight, next_node = self._coefficients(stage)
                for index in self.carried:
                    slope = self.value(known[self.program.slopes[index]])
                    total[index] += weight * slope
                    trial[index] = state[index] + next_node * slope
            self._copy(total, state)

    def _reverse_step(
        self, day: Value, step: Value, steady: Values, by_state: Cells, by_kept: Cells
    ) -> None:
        program = self.program
        by_end, by_trial = self.variables(self.size), self.variables(self.size)
        self._copy(by_state, by_end)
        for index in self.carried:
            by_trial[index] = 0
        for stage in self.backward(0, STAGES):
            known = self._changing(day, step, stage, steady, self._stage(step, stage))
            weight, next_node = self._coefficients(stage)
            adjoints = {name: by_kept[index] for index, name in enumerate(program.kept)}
            for index in self.carried:
                by_slope = weight * by_end[index] + next_node * by_trial[index]
                _accumulate(adjoints, program.slopes[index], by_slope)
            adjoints = self._chain_back(program.changing, known, adjoints)
            for index, name in enumerate(program.kept):
                by_kept[index] = adjoints[name]
            for index in self.carried:
                by_trial[index] = adjoints.get(program.states[index], 0)
            self._add(by_trial, by_state)

    def _scatter(self, span: Value, adjoints: Adjoints) -> None:
        by_parameters, by_states = self.cells("by_parameters"), self.cells("by_states")
        for name, entry in self._entries(span).items():
            if name in adjoints:
                by_parameters[entry] += adjoints[name]
        for index, name in enumerate(self.program.states):
            if name in adjoints:
                by_states[index] += adjoints[name]

    def _chain_back(self, assignments: Assignments, known: Values, adjoints: Adjoints) -> Adjoints:
        for name, expression in reversed(assignments.items()):
            if name in adjoints:
                for variable in sympy.ordered(expression.free_symbols):
                    partial = self.writer.evaluate(expression.diff(variable), known)
                    _accumulate(adjoints, variable, self.value(partial) * adjoints[name])
        return adjoints

    def _changing(
        self, day: Value, step: Value, stage: Value, steady: Values, state: Cells
    ) -> Values:
        time = self.real(day) + (self.real(step) + self.nodes[stage]) * self.step
        known = {name: steady[name] for name in self.program.kept} | {symbol(TIME): time.raw}
        return self._evaluate(self.program.changing, known, state)

    def _evaluate(self, assignments: Assignments, known: Values, state: Cells) -> Values:
        """What nothing comes to use is dropped by the compiler."""
        known |= {name: state[index].raw for index, name in enumerate(self.program.states)}
        for name, expression in assignments.items():
            known[name] = self.writer.evaluate(expression, known)
        return known

    def _coefficients(self, stage: Value) -> tuple[Value, Value]:
        return self.step * self.weights[stage], self.step * self.nodes[stage + 1]

    def _entries(self, span: Value) -> dict[sympy.Symbol, Index]:
        entries = self.cells("entries").after(span * len(self.parameters))
        return {name: entries[index] for index, name in enumerate(self.parameters)}

    def _stage(self, step: Value, stage: Value) -> Cells:
        return self.cells("stages").after((step * STAGES + stage) * self.size)

    def _copy(self, source: Cells, target: Cells) -> None:
        for index in self.carried:
            target[index] = source[index]

    def _add(self, source: Cells, target: Cells) -> None:
        for index in self.carried:
            target[index] += source[index]


def _accumulate(adjoints: Adjoints, name: sympy.Symbol, term: Value) -> None:
    adjoints[name] = adjoints[name] + term if name in adjoints else term
