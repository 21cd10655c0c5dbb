"""The stages from a run to an expected count, with their derivatives in both modes.

A stage takes its input from the stages before it. A typical chain picks the `States` of some
days, has them `Weighted` by a reporting fraction, and has those days `Summed` into counts.
Values are by [row, draw], where a row is a day or a count.
"""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any, Protocol, Self, TypeVar

import numpy as np
import sympy
from scipy import sparse

from epiphase.base.arrays import Array
from epiphase.base.origins import ConfigError, Location
from epiphase.model.expressions import numeric
from epiphase.parameters.courses import Courses
from epiphase.solvers.tape import Linear, Node, Tape

# A formula may lie this far below zero by rounding alone.
ROUNDING = 1e-9
Result = TypeVar("Result")
# The model's `t`. No declared name has brackets, so a parameter called t is not mistaken for it.
ELAPSED_DAYS = sympy.Symbol("[t]")
UNWEIGHTED = sympy.Symbol("[unweighted]")


@dataclass(frozen=True)
class Point:
    """The states and parameter values of some draws.

    A search or a sampler may try a point at which a formula is senseless. A point that gives a
    result `is_checked`, and such a formula then raises an error.
    """

    states: Array
    parameter_values: Array
    is_checked: bool = False
    _memory: dict[Hashable, Any] = field(
        default_factory=dict, init=False, repr=False, compare=False
    )

    def once(self, key: Hashable, compute: Callable[[], Result]) -> Result:
        """Compute something of this point only once. Neither it nor the point may then change."""
        if key not in self._memory:
            self._memory[key] = compute()
        return self._memory[key]


@dataclass(frozen=True)
class Formula:
    """An expression that is not linear in the states.

    Attributes:
        expression: A function of the arguments, and of parameters and inputs.
        arguments: For each compartment or counter that is named, how much of each state it holds.
        levels: The arguments that stand for how many there are, even in a series of events.
        steady: The levels that never change, as a closed population. A lag leaves them as they are.
        state_count: The number of the model's states.
        place: Where the settings give the expression.
        text: The expression as the settings give it.
        least: The least value that makes sense in the series' unit.
    """

    expression: sympy.Expr
    arguments: dict[sympy.Symbol, Array]
    levels: frozenset[sympy.Symbol]
    steady: frozenset[sympy.Symbol]
    state_count: int
    place: Location
    text: str
    least: float = 0.0

    @property
    def parameters(self) -> list[sympy.Symbol]:
        others = self.expression.free_symbols - self.arguments.keys() - {ELAPSED_DAYS}
        return list(sympy.ordered(others))

    @property
    def symbols(self) -> list[sympy.Symbol]:
        """The arguments, the parameters and inputs, and the time if that is used."""
        time = [ELAPSED_DAYS] if self.expression.has(ELAPSED_DAYS) else []
        return [*self.arguments, *self.parameters, *time]

    @property
    def states_read(self) -> Array:
        return sum(self.arguments.values(), np.zeros(self.state_count))

    def times(self, factor: sympy.Expr) -> Self:
        return replace(self, expression=factor * self.expression)


@dataclass(frozen=True)
class Recording:
    """A tape, with its nodes for the states and the parameter values of all chains.

    Stages that need the same costly array keep it in `shared`.
    """

    tape: Tape
    states: Node
    parameter_values: Node
    shared: dict[Hashable, Array] = field(default_factory=dict)


class Stage(Protocol):
    def values(self, point: Point) -> Array: ...

    def push(self, point: Point, tangents: Array, directions: Array) -> Array:
        """Forward mode, for one draw: the values' derivatives by [row, direction].

        `tangents` are the states' derivatives, and `directions` those of the parameter values.
        """

    def record(self, recording: Recording) -> Linear:
        """Reverse mode: put the stage on a tape, and return its values there."""


@dataclass(frozen=True)
class States:
    """A matrix times the states of all days."""

    matrix: Any

    def values(self, point: Point) -> Array:
        return self.matrix @ point.states

    def push(self, point: Point, tangents: Array, directions: Array) -> Array:
        return (self.matrix @ tangents)[:, : directions.shape[1]]

    def record(self, recording: Recording) -> Linear:
        return Linear({recording.states: self.matrix})


@dataclass(frozen=True)
class Known:
    """Values by [row] that are the same in every draw."""

    numbers: Array

    def values(self, point: Point) -> Array:
        return np.repeat(self.numbers[:, None], point.states.shape[1], axis=1).astype(float)

    def push(self, point: Point, tangents: Array, directions: Array) -> Array:
        return np.zeros((len(self.numbers), directions.shape[1]))

    def record(self, recording: Recording) -> Linear:
        return recording.tape.constant(self.numbers)


class Parameter:
    """The values of a parameter or an input on some days."""

    def __init__(self, name: sympy.Symbol, days: Array, courses: Courses) -> None:
        self._days, self._parameters = days, DailyParameters([name], days, courses)

    def values(self, point: Point) -> Array:
        return self._parameters.values(point)[0]

    def push(self, point: Point, tangents: Array, directions: Array) -> Array:
        derivatives = np.zeros((len(self._days), directions.shape[1]))
        self._parameters.push([np.ones(1)], directions, derivatives)
        return derivatives

    def record(self, recording: Recording) -> Linear:
        return self._parameters.record(recording)[0]


@dataclass(frozen=True)
class Summed:
    """A matrix times the values of another stage, which is how a delay or a window acts."""

    matrix: Any
    source: Stage

    @classmethod
    def over(cls, weights: Any, daily: Callable[[Array], Stage]) -> Self:
        """The sums with `weights` by [row, day]. Only days that have a weight are computed."""
        days = np.unique(weights.nonzero()[1])
        return cls(weights[:, days].sorted_indices(), daily(days))

    def values(self, point: Point) -> Array:
        return self.matrix @ self.source.values(point)

    def push(self, point: Point, tangents: Array, directions: Array) -> Array:
        return self.matrix @ self.source.push(point, tangents, directions)

    def record(self, recording: Recording) -> Linear:
        return self.source.record(recording).mapped(self.matrix)


class Weighted:
    """The values of another stage, times an expression of the parameters on their days."""

    def __init__(self, source: Stage, weight: sympy.Expr, days: Array, courses: Courses) -> None:
        names = tuple(sympy.ordered(weight.free_symbols))
        self._source, self._weight = source, _Function(weight, names)
        self._parameters = DailyParameters(names, days, courses)

    def values(self, point: Point) -> Array:
        (weight, *_), unweighted = self._factors(point)
        return weight * unweighted

    def push(self, point: Point, tangents: Array, directions: Array) -> Array:
        (weight, *partials), unweighted = self._factors(point)
        derivatives = weight * self._source.push(point, tangents, directions)
        self._parameters.push([each * unweighted for each in partials], directions, derivatives)
        return derivatives

    def record(self, recording: Recording) -> Linear:
        arguments = dict(zip(self._weight.names, self._parameters.record(recording), strict=True))
        arguments[UNWEIGHTED] = self._source.record(recording)
        return recording.tape.formula(self._weight.expression * UNWEIGHTED, arguments)

    def _factors(self, point: Point) -> tuple[list[Array], Array]:
        """The weight with its partial derivatives, and the source's values."""

        def compute() -> tuple[list[Array], Array]:
            return self._weight(*self._parameters.values(point)), self._source.values(point)

        return point.once(self, compute)


class Evaluated:
    """A formula of other stages' values, row by row. Each row ends on one of the `days`."""

    def __init__(
        self, sources: Mapping[sympy.Symbol, Stage], formula: Formula, days: Array
    ) -> None:
        self._sources, self._formula, self._days = list(sources.values()), formula, days
        self._function = _Function(formula.expression, tuple(sources))
        self._is_amount = [name in formula.arguments for name in sources]

    def values(self, point: Point) -> Array:
        arguments, (values, *_) = self._evaluated(point)
        values = values + np.zeros((len(self._days), point.states.shape[1]))
        if point.is_checked:
            self._check(values, arguments)
        return values

    def push(self, point: Point, tangents: Array, directions: Array) -> Array:
        derivatives = np.zeros((len(self._days), directions.shape[1]))
        for partial, source in zip(self._partials(point), self._sources, strict=True):
            derivatives += partial * source.push(point, tangents, directions)
        return derivatives

    def record(self, recording: Recording) -> Linear:
        formula, tape = self._formula, recording.tape
        if not self._sources:
            return tape.constant(np.full(len(self._days), float(formula.expression)))
        named = zip(self._function.names, self._sources, strict=True)
        arguments = {name: source.record(recording) for name, source in named}
        return tape.formula(formula.expression, arguments, formula.arguments.keys())

    def _evaluated(self, point: Point) -> tuple[list[Array], list[Array]]:
        """The arguments, and the formula's value with its partial derivatives."""

        def compute() -> tuple[list[Array], list[Array]]:
            arguments = self._arguments(point)
            return arguments, self._function(*arguments)

        return point.once(self, compute)

    def _arguments(self, point: Point) -> list[Array]:
        # The solver may take an empty compartment a little below zero, where it has no root.
        pairs = zip(
            (source.values(point) for source in self._sources), self._is_amount, strict=True
        )
        return [np.maximum(values, 0) if is_amount else values for values, is_amount in pairs]

    def _partials(self, point: Point) -> list[Array]:
        arguments, (_, *partials) = self._evaluated(point)
        triples = zip(partials, arguments, self._is_amount, strict=True)
        return [
            np.where(values > 0, partial, 0) if is_amount else partial
            for partial, values, is_amount in triples
        ]

    def _check(self, values: Array, arguments: list[Array]) -> None:
        is_senseless = ~(np.isfinite(values) & (values >= self._formula.least - ROUNDING))
        # A run that has blown up is no fault of the formula, and has an error of its own.
        is_senseless &= np.isfinite(arguments).all(axis=0)
        if not is_senseless.any():
            return
        row, draw = np.argwhere(is_senseless)[0]
        named = zip(self._function.names, arguments, strict=True)
        where = ", ".join(
            f"{name.name.strip('[]')} = {each[row, draw]:.4g}" for name, each in named
        )
        fault, advice = (
            (
                f"is negative ({values[row, draw]:.3g})",
                "Narrow the priors, or use max(…, 0). For an excess, set its 'unit'.",
            )
            if np.isfinite(values[row, draw])
            else ("is not a finite number", "A divisor that can be 0 needs a small number added.")
        )
        raise ConfigError(
            self._formula.place,
            f"{self._formula.text} {fault} on day {self._days[row]} of a run of the model, where "
            f"{where}. {advice}",
        )


class DailyParameters:
    """The values that some parameters and inputs have on some days."""

    def __init__(self, names: Sequence[sympy.Symbol], days: Array, courses: Courses) -> None:
        columns = [courses.names.index(name.name) for name in names]
        # A count is read at the end of its day, which is the start of the next.
        self._indices = courses.indices[np.maximum(days - 1, 0)][:, columns].T

    def values(self, point: Point) -> Array:
        """The values by [name, day, draw]."""
        return point.parameter_values[self._indices]

    def push(self, partials: Sequence[Array], directions: Array, derivatives: Array) -> None:
        for partial, indices in zip(partials, self._indices, strict=True):
            derivatives += partial * directions[indices]

    def record(self, recording: Recording) -> list[Linear]:
        node = recording.parameter_values
        picks = sparse.eye_array(len(node.values), format="csr")
        return [Linear({node: picks[indices]}) for indices in self._indices]


class _Function:
    """Gives an expression's value, followed by its partial derivatives by `names`."""

    def __init__(self, expression: sympy.Expr, names: tuple[sympy.Symbol, ...]) -> None:
        self.expression, self.names, self._has_power = expression, names, expression.has(sympy.Pow)

    def __call__(self, *arguments: Array) -> list[Array]:
        with np.errstate(all="ignore"):
            value, *partials = _with_partials(self.expression, self.names)(*arguments)
        if self._has_power:
            # Where an input of 0 is raised to a power, nothing moves, but the formula has 0 · ∞.
            partials = [np.where(np.isfinite(partial), partial, 0) for partial in partials]
        return [value, *partials]


@lru_cache(maxsize=256)
def _with_partials(
    expression: sympy.Expr, names: tuple[sympy.Symbol, ...]
) -> Callable[..., list[Array]]:
    return numeric(names, [expression, *map(expression.diff, names)])
