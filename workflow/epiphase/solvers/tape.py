"""Record a computation on arrays of all chains once, and then replay it forward and in reverse.

A replay allocates nothing, and is a short list of calls of machine code. Linear steps are not
replayed one by one: their matrices are multiplied together as they are recorded.
"""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import Any, Self

import sympy
from scipy import sparse

from epiphase.base.arrays import Array, aligned_zeros
from epiphase.solvers.routines import Compiled, Kind, Routine, Value
from epiphase.solvers.sparse_product import adding_product

FORMULA_ARGUMENTS: dict[str, Kind] = {
    "rows": "count",
    "arguments": "lanes",  # [argument, row]
    "results": "lanes",  # [row]
    "by_arguments": "lanes",
    "by_results": "lanes",
}


@dataclass(frozen=True, eq=False)
class Node:
    """Some values by [row, lane], and the derivatives of the final number by them."""

    values: Array
    by_values: Array


@dataclass(frozen=True)
class Linear:
    """A sum of sparse matrices, each times the values of a node."""

    terms: dict[Node, Any]

    @classmethod
    def of(cls, node: Node) -> Self:
        return cls({node: sparse.eye_array(len(node.values), format="csr")})

    @classmethod
    def stacked(cls, parts: Collection[Self]) -> Self:
        """The rows of the parts, one below the other."""

        def block(part: Self, node: Node) -> Any:
            return part.terms.get(node, sparse.csr_array((part.rows, len(node.values))))

        nodes = dict.fromkeys(node for part in parts for node in part.terms)
        return cls({n: sparse.vstack([block(part, n) for part in parts], "csr") for n in nodes})

    @property
    def rows(self) -> int:
        return int(next(iter(self.terms.values())).shape[0])

    def mapped(self, matrix: Any) -> Self:
        """A sparse `matrix` times these values."""
        return type(self)({node: matrix @ own for node, own in self.terms.items()})


class Tape:
    """`backward` adds to the `by_values` of the nodes that it was given, and sets all others."""

    def __init__(self, lanes: int) -> None:
        self.lanes, self._one = lanes, Node(aligned_zeros(1, lanes) + 1, aligned_zeros(1, lanes))
        self._forward: list[Callable[[], None]] = []
        self._backward: list[Callable[[], None]] = []

    def forward(self) -> None:
        for call in self._forward:
            call()

    def backward(self) -> None:
        for call in self._backward:
            call()

    def constant(self, numbers: Array) -> Linear:
        return Linear({self._one: sparse.csr_array(numbers[:, None].astype(float))})

    def node(self, rows: int) -> Node:
        """A new node. Its derivatives are set to zero whenever the tape goes forward."""
        node = Node(aligned_zeros(rows, self.lanes), aligned_zeros(rows, self.lanes))
        self._forward.append(partial(node.by_values.fill, 0))
        return node

    def step(self, forward: Callable[[], None], backward: Callable[[], None]) -> None:
        self._forward.append(forward)
        self._backward.insert(0, backward)

    def add(self, linear: Linear, target: Node) -> None:
        for node, matrix in linear.terms.items():
            self.step(
                adding_product(matrix, node.values, target.values),
                adding_product(matrix.T, target.by_values, node.by_values),
            )

    def computed(self, linear: Linear) -> Node:
        node = self.node(linear.rows)
        self._forward.append(partial(node.values.fill, 0))
        self.add(linear, node)
        return node

    def formula(
        self,
        expression: sympy.Expr,
        arguments: Mapping[sympy.Symbol, Linear],
        never_negative: Collection[sympy.Symbol] = (),
    ) -> Linear:
        """An expression of the arguments, row by row. Some count as 0 where they are negative."""
        given = self.computed(Linear.stacked(arguments.values()))
        result = self.node(len(given.values) // len(arguments))
        arrays = {"arguments": given.values, "by_arguments": given.by_values}
        arrays |= {"results": result.values, "by_results": result.by_values}
        passes = _compiled(expression, tuple(arguments), frozenset(never_negative), self.lanes)
        self.step(*(each.bind({"rows": len(result.values), **arrays}) for each in passes))
        return Linear.of(result)


@lru_cache(maxsize=256)
def _compiled(
    expression: sympy.Expr,
    names: tuple[sympy.Symbol, ...],
    never_negative: frozenset[sympy.Symbol],
    lanes: int,
) -> tuple[Compiled, Compiled]:
    forward, backward = (Routine(lanes, FORMULA_ARGUMENTS) for _ in range(2))

    def read(routine: Routine, row: Value) -> dict[sympy.Symbol, Value]:
        cells, rows = routine.cells("arguments"), routine.count("rows")
        given = {name: cells[index * rows + row] for index, name in enumerate(names)}
        return {n: each.at_least(0) if n in never_negative else each for n, each in given.items()}

    for row in forward.range(0, forward.count("rows")):
        known = {name: value.raw for name, value in read(forward, row).items()}
        forward.cells("results")[row] = forward.value(forward.writer.evaluate(expression, known))
    for row in backward.range(0, rows := backward.count("rows")):
        given = read(backward, row)
        known = {name: value.raw for name, value in given.items()}
        for index, name in enumerate(names):
            slope = backward.value(backward.writer.evaluate(expression.diff(name), known))
            if expression.has(sympy.Pow):
                # Where 0 is raised to a power, nothing moves, but the formula has 0 · ∞.
                slope = slope.or_zero_unless(slope.is_finite())
            if name in never_negative:
                slope = slope.or_zero_unless(given[name].is_positive())
            by_result = backward.cells("by_results")[row]
            backward.cells("by_arguments")[index * rows + row] = slope * by_result
    return forward.compile(), backward.compile()
