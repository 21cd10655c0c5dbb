"""A model's right-hand side as a list of assignments, with the steady ones set apart."""

from collections.abc import Iterable, Mapping

import sympy

from epiphase.model.declaration import POPULATION
from epiphase.model.expressions import symbol
from epiphase.model.system import Model

Assignments = dict[sympy.Symbol, sympy.Expr]


class Program:
    """The `steady` names hold while the parameters do. The `changing` ones use those in `kept`."""

    def __init__(self, model: Model) -> None:
        self.states = model.states
        self.steady: Assignments = {}
        self.changing: Assignments = {}
        self._names: dict[sympy.Expr, sympy.Symbol] = {}
        self._fixed = set(map(symbol, model.parameters))
        for name, expression in model.definitions.items():
            if name == symbol(POPULATION) and model.has_steady_population:
                self.steady[name] = model.expand(expression)
                self._fixed.add(name)
            else:
                self._define(name, expression)
        fluxes = [
            self._name(
                self._name(transition.rate) * transition.source
                if transition.is_per_person
                else transition.rate
            )
            for transition in model.transitions
        ]
        self.slopes = [
            self._name(sympy.Add(*(int(row[index]) * fluxes[index] for index in row.nonzero()[0])))
            for row in model.stoichiometry
        ]
        used = set(self.slopes).union(*(value.free_symbols for value in self.changing.values()))
        self.kept = list(sympy.ordered(used & self._fixed))

    def needed_for(self, wanted: frozenset[int]) -> list[int]:
        """Return the indices of the wanted states, and of all on which their course depends."""
        uses = {name: expression.free_symbols for name, expression in self.changing.items()}
        uses |= {state: {slope} for state, slope in zip(self.states, self.slopes, strict=True)}
        needed = reachable([self.states[index] for index in wanted], uses)
        return [index for index, state in enumerate(self.states) if state in needed]

    def _name(self, expression: sympy.Expr) -> sympy.Symbol:
        if expression not in self._names:
            self._names[expression] = symbol(f"#{len(self._names):05}")
            self._define(self._names[expression], expression)
        return self._names[expression]

    def _define(self, name: sympy.Symbol, expression: sympy.Expr) -> None:
        if expression.free_symbols <= self._fixed:
            self.steady[name] = expression
            self._fixed.add(name)
            return
        if expression.is_Mul:
            # In β·I/N, say, β/N need not be worked out again at every stage.
            fixed, rest = expression.as_independent(*(expression.free_symbols - self._fixed))
            if len(fixed.free_symbols) > 1:
                expression = self._name(fixed) * rest
        self.changing[name] = expression


def reachable(
    names: Iterable[sympy.Symbol], uses: Mapping[sympy.Symbol, Iterable[sympy.Symbol]]
) -> set[sympy.Symbol]:
    """Return some names, and all that they use directly or through others."""
    needed, waiting = set(), list(names)
    while waiting:
        if (name := waiting.pop()) not in needed:
            needed.add(name)
            waiting.extend(uses.get(name, ()))
    return needed
