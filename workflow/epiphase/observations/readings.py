"""What a series reads off the model: a weighted sum of outputs, on the days of its counts.

A weight can hold parameters, such as a reporting fraction, and applies day by day. States are by
[day and state, draw], and cells are those of `Courses`.
"""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, Self

import numpy as np
import sympy
from scipy import sparse

from epiphase.base.arrays import Array
from epiphase.base.errors import InputError
from epiphase.model.expressions import numeric, parse, symbol
from epiphase.model.system import Model
from epiphase.observations.likelihoods.counts import Counts
from epiphase.parameters.courses import Courses
from epiphase.settings.estimate import Observed


@dataclass(frozen=True)
class Reading:
    """`terms` gives, for each weight, how much of each state it applies to.

    `opening` gives the same for the states of day 0, which are added on every day.
    """

    is_stock: bool
    outputs: list[str]
    terms: dict[sympy.Expr, Array]
    weekday: str | None
    opening: dict[sympy.Expr, Array] = field(default_factory=dict)

    @classmethod
    def of(
        cls,
        name: str,
        observed: Observed,
        model: Model,
        parameters: Collection[str],
        groups: Collection[str] | None = None,
    ) -> Self:
        """With `groups`, it is of those ages alone."""
        total = parse(str(observed.model), [*model.names, *parameters])
        outputs = [symbol(n) for n in model.names if symbol(n) in total.free_symbols]
        weights = [total.diff(output) for output in outputs]
        is_linear = not any(weight.has(*outputs) for weight in weights)
        if not (outputs and is_linear and total.subs(dict.fromkeys(outputs, 0)) == 0) or any(
            weight.is_number and weight <= 0 for weight in weights
        ):
            raise InputError(
                "give one compartment or counter, or a sum of them. Each may have a factor, as "
                "in 'rho * cases'."
            )
        weekday = f"{name}.weekday" if observed.weekday else None
        terms: dict[sympy.Expr, Array] = {}
        total = model.summed_over(total, groups)
        if not (outputs := [symbol(n) for n in model.outputs if symbol(n) in total.free_symbols]):
            raise InputError("this is of other ages than the series.")
        for output in outputs:
            weight = total.diff(output)
            number, rest = (weight, sympy.S.One) if weight.is_number else (1, weight)
            rest *= symbol(weekday) if weekday else 1
            states = float(number) * model.totals[model.outputs.index(output.name)]
            terms[rest] = terms.get(rest, 0) + states
        return cls(observed.kind == "stock", [output.name for output in outputs], terms, weekday)

    @classmethod
    def sum_of(cls, parts: Sequence[Self]) -> Self:
        terms: dict[sympy.Expr, Array] = {}
        for part in parts:
            for weight, states in part.terms.items():
                terms[weight] = terms.get(weight, 0) + states
        return cls(parts[0].is_stock, [name for p in parts for name in p.outputs], terms, None)

    @property
    def states_read(self) -> Array:
        return np.abs([*self.terms.values(), *self.opening.values()]).sum(axis=0)

    def matrix(self, weight: sympy.Expr, counts: Counts, days: int) -> Any:
        """From the states of all days to one weight's part of each count."""
        picks = counts.expected(sparse.eye_array(days + 1, format="csr"))
        states = self.terms.get(weight, 0 * self.states_read)
        matrix = sparse.kron(picks, sparse.csr_array(states[None]), "csr")
        if weight in self.opening:
            first_day = np.outer(np.ones(len(counts.ends)), np.arange(days + 1) == 0)
            matrix += sparse.kron(
                sparse.csr_array(first_day), sparse.csr_array(self.opening[weight][None]), "csr"
            )
        return matrix

    @property
    def names(self) -> set[str]:
        return {str(name) for weight in self.terms for name in weight.free_symbols}


class Reader:
    """From a run to what each count should be, for all the series in a row."""

    def __init__(self, series: Iterable[tuple[Reading, Counts]], courses: Courses) -> None:
        self.weighted: list[_Weighted] = []
        blocks, first = [], 0
        for reading, counts in series:
            blocks.append(reading.matrix(sympy.S.One, counts, len(courses.indices)))
            rows = slice(first, first := first + len(counts.ends))
            self.weighted += [
                _Weighted(weight, reading, counts, rows, courses)
                for weight in reading.terms
                if weight != 1
            ]
        # The part that needs no parameter.
        self.matrix = sparse.vstack(blocks, "csr")

    def expected(self, states: Array, parameter_values: Array) -> Array:
        expected = self.matrix @ states
        for term in self.weighted:
            expected[term.rows] += term.expected(states, parameter_values)
        return expected

    def push(
        self, states: Array, parameter_values: Array, tangents: Array, directions: Array
    ) -> Array:
        """For one draw, from the derivatives of states and cells to those of the counts."""
        width = directions.shape[1]
        derivatives = (self.matrix @ tangents)[:, :width]
        for term in self.weighted:
            weight, *partials = term.weight(parameter_values)
            daily, read = weight * (term.matrix @ tangents)[:, :width], term.matrix @ states
            for partial, places in zip(partials, term.indices, strict=True):
                daily += partial * read * directions[places]
            derivatives[term.rows] += term.pooling @ daily
        return derivatives


class _Weighted:
    """One term with parameters in its weight. Its days are weighted, then pooled into counts."""

    def __init__(
        self, weight: sympy.Expr, reading: Reading, counts: Counts, rows: slice, courses: Courses
    ) -> None:
        self._weight, self._has_power, self.rows = weight, weight.has(sympy.Pow), rows
        daily, owners = counts.by_day()
        self.matrix = reading.matrix(weight, daily, len(courses.indices))
        self.pooling = _gathering(owners, len(counts.ends))
        self._owners, self._transposed = owners, self.matrix.T.tocsr()
        columns = [courses.names.index(name.name) for name in sympy.ordered(weight.free_symbols)]
        # A count is read at the end of its day, which is the start of the next.
        self.indices = courses.indices[np.maximum(daily.ends - 1, 0)][:, columns].T
        self._scatter = [_gathering(places, courses.size) for places in self.indices]

    def weight(self, parameter_values: Array) -> list[Array]:
        """By [day, draw], followed by its partial derivatives."""
        with np.errstate(all="ignore"):
            weight, *partials = _with_partials(self._weight)(*parameter_values[self.indices])
        if self._has_power:
            # Where an input of 0 is raised to a power, nothing moves, but the formula has 0 · ∞.
            partials = [np.where(np.isfinite(partial), partial, 0) for partial in partials]
        return [weight, *partials]

    def expected(self, states: Array, parameter_values: Array) -> Array:
        return self.pooling @ (self.weight(parameter_values)[0] * (self.matrix @ states))

    def pull(
        self,
        states: Array,
        parameter_values: Array,
        by_expected: Array,
        by_states: Array,
        by_parameter_values: Array,
    ) -> None:
        """Add to a number's derivatives by states and cells what comes through this term."""
        weight, *partials = self.weight(parameter_values)
        by_daily = by_expected[self.rows][self._owners]
        by_states += self._transposed @ (weight * by_daily)
        by_weight = by_daily * (self.matrix @ states)
        for partial, scatter in zip(partials, self._scatter, strict=True):
            by_parameter_values += scatter @ (partial * by_weight)


@lru_cache(maxsize=64)
def _with_partials(weight: sympy.Expr) -> Callable[..., list[Array]]:
    names = list(sympy.ordered(weight.free_symbols))
    return numeric(names, [weight, *map(weight.diff, names)])


def _gathering(targets: Array, size: int) -> Any:
    """The matrix that adds each entry to its target."""
    entries = np.ones(len(targets)), (targets, np.arange(len(targets)))
    return sparse.csr_array(entries, (size, len(targets)))
