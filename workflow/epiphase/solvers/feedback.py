"""Solve a model while feedback on one parameter keeps the number infected near a reference.

The days are cut at knots. With e(k) for the logarithm of the infected at knot k less its reference,
the correction at the next knot is that of a proportional–integral controller:

    c(k + 1) = −gain(k) e(k) − Σ integral_gain(j) e(j) over j ≤ k − damping(k) c(k)

Between knots the correction is interpolated. The parameter is multiplied by its exponential.
"""

from functools import lru_cache

import numpy as np

from epiphase.base.arrays import Array, aligned_zeros
from epiphase.model.system import Model
from epiphase.solvers.adjoint import ARGUMENTS, DailyScheme, check_entries
from epiphase.solvers.program import Program
from epiphase.solvers.routines import Cells, Compiled, Kind, Value
from epiphase.solvers.runge_kutta import STAGES, TABLEAU
from epiphase.solvers.special_functions import logarithm

FEEDBACK_ARGUMENTS: dict[str, Kind] = {
    "knot_count": "count",
    "knot_days": "integers",  # [knot + 1], and then the day after the run
    "column": "count",  # of the parameter that is corrected
    "inverse_spacing": "shared",
    "gains": "shared",  # [knot]
    "integral_gains": "shared",  # [knot]
    "dampings": "shared",  # [knot]
    "errors": "lanes",  # [knot]
    "corrections": "lanes",  # [knot + 1]
    "by_errors": "lanes",
    "by_corrections": "lanes",
}


class Feedback:
    """Runs side by side, which are used like those of `Adjoint`. All gains begin as 0.

    The knots are `spacing` days apart from the day `first`, after which the parameter in that
    `column` must have an entry of its own on every day. Before going `forward`, fill `errors` with
    minus the references. That pass corrects `parameters` in place. Before going `backward`, fill
    `by_corrections`, and put zeros into `by_parameters` and `by_states[0]`.
    """

    def __init__(
        self,
        model: Model,
        entries: Array,
        count: int,
        steps: int,
        lanes: int,
        *,
        column: int,
        first: int,
        spacing: int,
    ) -> None:
        check_entries(model, entries, count)
        days, size = len(entries), len(model.states)
        self.knot_days = np.append(np.arange(first, days - 1, spacing), days).astype(np.int64)
        knots = len(self.knot_days) - 1
        self.gains, self.integral_gains, self.dampings = np.zeros((3, knots))
        self.parameters, self.by_parameters = (aligned_zeros(count, lanes) for _ in range(2))
        self.states, self.by_states = (aligned_zeros(days + 1, size, lanes) for _ in range(2))
        self.errors, self.by_errors = (aligned_zeros(knots, lanes) for _ in range(2))
        self.corrections, self.by_corrections = (aligned_zeros(knots + 1, lanes) for _ in range(2))
        arguments = vars(self) | {
            "spans": days,
            "steps": steps,
            "edges": np.arange(days + 1, dtype=np.int64),
            "entries": np.ascontiguousarray(entries, np.int64),
            "nodes": TABLEAU,
            "stages": aligned_zeros(steps, STAGES, size, lanes),
            "work": aligned_zeros(0, lanes),
            "knot_count": knots,
            "column": column,
            "inverse_spacing": np.array([1 / spacing]),
        }
        self.forward, self.backward = (each.bind(arguments) for each in _compiled(model, lanes))


def infected_states(model: Model) -> list[int]:
    return [index for name in model.infected for index in model.stage_indices[name]]


@lru_cache(maxsize=8)
def _compiled(model: Model, lanes: int) -> tuple[Compiled, Compiled]:
    program, infected = Program(model), frozenset(infected_states(model))
    forward, backward = (_Scheme(model, program, infected, lanes) for _ in range(2))
    forward.write_forward()
    backward.write_backward()
    return forward.compile(), backward.compile()


class _Scheme(DailyScheme):
    """Every day is a span of its own."""

    arguments = ARGUMENTS | FEEDBACK_ARGUMENTS

    def __init__(self, model: Model, program: Program, wanted: frozenset[int], lanes: int) -> None:
        super().__init__(model, program, wanted, lanes)
        self.infected, self.knot_days = sorted(wanted), self.cells("knot_days")
        self.gains, self.dampings = self.cells("gains"), self.cells("dampings")
        self.integral_gains = self.cells("integral_gains")
        self.inverse_spacing = self.cells("inverse_spacing")[0]

    def write_forward(self) -> None:
        state, factor, integral = self.variables(self.size), self.variables(1), self.zeros(1)
        errors, corrections = self.cells("errors"), self.cells("corrections")
        self._copy(self.states, state)
        for day in self.range(0, self.knot_days[0]):
            self._advance_span(day, state)
        for knot in self.range(0, self.count("knot_count")):
            errors[knot] += logarithm(self._total_infected(state))
            integral[0] += self.integral_gains[knot] * errors[knot]
            before = corrections[knot]
            after = 0 - integral[0] - self.gains[knot] * errors[knot] - self.dampings[knot] * before
            corrections[knot + 1], factor[0] = after, before.exp()
            daily_ratio = ((after - before) * self.inverse_spacing).exp()
            for day in self.range(self.knot_days[knot], self.knot_days[knot + 1]):
                self.parameter_values[self._corrected_entry(day)] *= factor[0]
                factor[0] *= daily_ratio
                self._advance_span(day, state)

    def write_backward(self) -> None:
        by_state, by_corrections = self.zeros(self.size), self.cells("by_corrections")
        by_integral = self.zeros(1)
        for knot in self.backward(0, self.count("knot_count")):
            first = self.knot_days[knot]
            for day in self.backward(first, self.knot_days[knot + 1]):
                self._reverse_span(day, by_state)
                entry = self._corrected_entry(day)
                by_logarithm = self.cells("by_parameters")[entry] * self.parameter_values[entry]
                later_part = by_logarithm * self.real(day - first) * self.inverse_spacing
                by_corrections[knot + 1] += later_part
                by_corrections[knot] += by_logarithm - later_part
            by_corrections[knot] -= self.dampings[knot] * by_corrections[knot + 1]
            by_integral[0] -= by_corrections[knot + 1]
            by_error = self.integral_gains[knot] * by_integral[0]
            by_error -= self.gains[knot] * by_corrections[knot + 1]
            self.cells("by_errors")[knot] = by_error
            by_infected = by_error / self._total_infected(self.states.after(first * self.size))
            for index in self.infected:
                by_state[index] += by_infected
        for day in self.backward(0, self.knot_days[0]):
            self._reverse_span(day, by_state)
        self._add(by_state, self.cells("by_states"))

    def _total_infected(self, state: Cells) -> Value:
        first, *others = (state[index] for index in self.infected)
        return sum(others, first)

    def _corrected_entry(self, day: Value) -> Value:
        return self.cells("entries")[day * len(self.parameters) + self.count("column")]
