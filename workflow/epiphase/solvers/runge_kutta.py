"""Write the classical Runge–Kutta scheme for one model, with or without its derivatives.

Derivatives are carried forward through every operation of the scheme, so they are exact for the
numbers that it returns (forward-mode automatic differentiation). They come in blocks of `LANES`
directions, one vector instruction each.
"""

from collections.abc import Iterator
from functools import reduce
from itertools import islice

import numpy as np
import sympy
from llvmlite import ir

from epiphase.model.declaration import TIME
from epiphase.model.expressions import symbol
from epiphase.model.system import Model
from epiphase.solvers.machine_code import INTEGER, REAL, VECTOR, Writer
from epiphase.solvers.program import Assignments, Program

NODES = [0.0, 0.5, 0.5, 1.0]
WEIGHTS = [1 / 6, 1 / 3, 1 / 3, 1 / 6]
STAGES = len(NODES)
# The nodes by [stage + 1] and then the weights, for code that reads them from memory.
TABLEAU = np.array([*NODES, 0, *WEIGHTS])
ARGUMENTS = {
    "intervals": INTEGER,
    "times": REAL.as_pointer(),  # [interval + 1]
    "steps": INTEGER.as_pointer(),  # [interval]
    "rows": INTEGER.as_pointer(),  # [interval]: the row of parameters in force
    "parameters": REAL.as_pointer(),  # [row, parameter]
    "states": REAL.as_pointer(),  # [interval + 1, state]
    "blocks": INTEGER,
    "active_blocks": INTEGER.as_pointer(),  # [interval]: later blocks are still all zero
    "directions": VECTOR.as_pointer(),  # [row, parameter, block]
    "tangents": VECTOR.as_pointer(),  # [interval + 1, state, block]
    "work": VECTOR.as_pointer(),  # [block, Scheme.work_size]
}
Values = dict[sympy.Expr, ir.Value]
Copies = dict[int, list[ir.Value]]


class Scheme:
    """A step keeps three copies of each state: at its start, as a stage's trial, and the sum.

    Derivatives are carried for the states in `wanted` and those that they depend on, if any.
    """

    def __init__(self, model: Model, wanted: frozenset[int]) -> None:
        self.model, self.program = model, Program(model)
        self.parameters = [symbol(name) for name in model.parameters]
        self.carried = self.program.needed_for(wanted)
        self.work_size = 3 * len(self.carried) + len(self.program.kept)
        self.writer = writer = Writer(ARGUMENTS)
        self.given = writer.arguments
        self.copies = [[writer.alloca(REAL) for _ in range(3)] for _ in model.states]
        for address, copies in zip(self._state_addresses(INTEGER(0)), self.copies, strict=True):
            self._copy(address, *copies)
        for block in self._blocks(self.given["blocks"]):
            addresses = self._tangent_addresses(INTEGER(0), block)
            for state, copies in self._work(block)[0].items():
                self._copy(addresses[state], *copies)
        with writer.loop(self.given["intervals"]) as interval:
            self._write_interval(interval)

    def _write_interval(self, interval: ir.Value) -> None:
        writer, given = self.writer, self.given
        following = writer.add(interval, INTEGER(1))
        begin, end = writer.get(given["times"], interval), writer.get(given["times"], following)
        steps = writer.get(given["steps"], interval)
        step = writer.fdiv(writer.fsub(end, begin), writer.sitofp(steps, REAL))
        active = writer.get(given["active_blocks"], interval) if self.carried else None
        constants = self._write_steady(interval)
        with writer.loop(steps) as number:
            with writer.loop(STAGES) as stage:
                elapsed = writer.fadd(writer.sitofp(number, REAL), writer.choose(stage, NODES))
                known = constants | {symbol(TIME): writer.fadd(begin, writer.fmul(elapsed, step))}
                weight = writer.fmul(step, writer.choose(stage, WEIGHTS))
                next_node = writer.fmul(step, writer.choose(stage, [*NODES[1:], 0.0]))
                self._write_stage(known, weight, next_node, active)
            self._end_step(dict(enumerate(self.copies)), self._state_addresses(following))
            for block in self._blocks(active):
                self._end_step(self._work(block)[0], self._tangent_addresses(following, block))

    def _write_steady(self, interval: ir.Value) -> Values:
        """Compute all that does not change during an interval. A steady N is the first one."""
        writer, given = self.writer, self.given
        row = writer.get(given["rows"], interval)
        values = writer.address(given["parameters"], row, len(self.parameters))
        known = {name: writer.get(values, index) for index, name in enumerate(self.parameters)}
        self._assign(self.program.steady, known, self._state_addresses(INTEGER(0)))
        is_first = writer.icmp_signed("==", interval, INTEGER(0))
        before = writer.select(is_first, interval, writer.sub(interval, INTEGER(1)))
        is_new = writer.icmp_signed("!=", row, writer.get(given["rows"], before))
        with writer.if_then(writer.or_(is_first, is_new)):
            factors = self._factors(self.program.steady, dict(known))
            for block in self._blocks(given["blocks"]):
                directions = self._addresses("directions", row, block, len(self.parameters))
                addresses = [*directions, *self._tangent_addresses(INTEGER(0), block)]
                names = [*self.parameters, *self.model.states]
                tangents = self._chain(factors, dict(zip(names, addresses, strict=True)))
                for name, address in self._work(block)[1].items():
                    writer.store(tangents.get(name, VECTOR(None)), address, align=8)
        return {name: known[name] for name in self.program.kept}

    def _write_stage(
        self, known: Values, weight: ir.Value, next_node: ir.Value, active: ir.Value
    ) -> None:
        program = self.program
        self._assign(program.changing, known, [trial for _, trial, _ in self.copies])
        self._advance(dict(enumerate(self.copies)), known, weight, next_node)
        factors = self._factors(program.changing, known)
        weight, next_node = self.writer.broadcast(weight), self.writer.broadcast(next_node)
        for block in self._blocks(active):
            copies, kept = self._work(block)
            trials = {self.model.states[state]: trial for state, (_, trial, _) in copies.items()}
            self._advance(copies, self._chain(factors, kept | trials), weight, next_node)

    def _assign(self, assignments: Assignments, known: Values, states: list[ir.Value]) -> None:
        known |= dict(zip(self.model.states, map(self.writer.load, states), strict=True))
        for name, expression in assignments.items():
            known[name] = self.writer.evaluate(expression, known)

    def _factors(self, assignments: Assignments, known: Values) -> dict[sympy.Symbol, Values]:
        """Return each assignment's partial derivatives, which are the same for all directions."""
        return {
            name: {
                variable: self.writer.broadcast(
                    self.writer.evaluate(expression.diff(variable), known)
                )
                for variable in sympy.ordered(expression.free_symbols)
            }
            for name, expression in assignments.items()
            if self.carried
        }

    def _chain(self, factors: dict[sympy.Symbol, Values], addresses: Values) -> Values:
        writer = self.writer
        tangents = {name: writer.load(address, align=8) for name, address in addresses.items()}
        for name, partials in factors.items():
            terms = [
                writer.times(f, tangents[variable])
                for variable, f in partials.items()
                if variable in tangents
            ]
            if terms:
                tangents[name] = reduce(writer.plus, terms)
        return tangents

    def _advance(
        self, copies: Copies, values: Values, weight: ir.Value, next_node: ir.Value
    ) -> None:
        writer = self.writer
        for state, (start, trial, total) in copies.items():
            slope = values.get(self.program.slopes[state], weight.type(None))
            for source, target, factor in ((total, total, weight), (start, trial, next_node)):
                value = writer.plus(writer.load(source, align=8), writer.times(factor, slope))
                writer.store(value, target, align=8)

    def _end_step(self, copies: Copies, output: list[ir.Value]) -> None:
        for state, (start, trial, total) in copies.items():
            self._copy(total, start, trial, output[state])

    def _blocks(self, count: ir.Value) -> Iterator[ir.Value]:
        """Write the body of the `for` as a loop over blocks, or not at all without derivatives."""
        if self.carried:
            with self.writer.loop(count) as block:
                yield block

    def _state_addresses(self, time: ir.Value) -> list[ir.Value]:
        row = self.writer.address(self.given["states"], time, len(self.copies))
        return [self.writer.address(row, state) for state in range(len(self.copies))]

    def _tangent_addresses(self, time: ir.Value, block: ir.Value) -> list[ir.Value]:
        return self._addresses("tangents", time, block, len(self.copies))

    def _addresses(self, array: str, row: ir.Value, block: ir.Value, count: int) -> list[ir.Value]:
        """Return the addresses of one row and block, in an array by [row, item, block]."""
        writer, blocks = self.writer, self.given["blocks"]
        first = writer.address(
            writer.address(self.given[array], row, writer.mul(blocks, INTEGER(count))), block
        )
        return [writer.address(first, index, blocks) for index in range(count)]

    def _work(self, block: ir.Value) -> tuple[Copies, Values]:
        """Return one block's tangents: the copies for carried states, and the steady names'."""
        work = self.writer.address(self.given["work"], block, self.work_size)
        addresses = (self.writer.address(work, index) for index in range(self.work_size))
        copies = {state: list(islice(addresses, 3)) for state in self.carried}
        return copies, dict(zip(self.program.kept, addresses, strict=True))

    def _copy(self, source: ir.Value, *targets: ir.Value) -> None:
        value = self.writer.load(source, align=8)
        for target in targets:
            self.writer.store(value, target, align=8)
