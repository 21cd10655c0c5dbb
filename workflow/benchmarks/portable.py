"""A posterior as plain arrays and expressions, from which a peer can write it in its own terms."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import sympy
from scipy import sparse

from epiphase.base.arrays import Array
from epiphase.base.errors import InputError
from epiphase.inference.posterior import Posterior
from epiphase.model.declaration import TIME
from epiphase.model.expressions import symbol
from epiphase.observations.likelihoods.correlated import CorrelatedErrors
from epiphase.solvers.program import Program


@dataclass(frozen=True)
class Series:
    """One series, whose counts are `reading` times the states of all days.

    Its correlations are dense matrices.
    """

    reading: Any
    errors: CorrelatedErrors
    smooth: Array
    rough: Array
    least_variance: Array


class Portable:
    """The parameter values are `design` times the unknowns' values, through their links.

    The `known` values follow them.
    """

    def __init__(self, posterior: Posterior) -> None:
        self.posterior, self.epidemic = posterior, posterior.epidemic
        epidemic, courses = self.epidemic, self.epidemic.courses
        errors = [
            each for each in posterior.likelihoods.values() if isinstance(each, CorrelatedErrors)
        ]
        if (
            len(errors) < len(posterior.likelihoods)
            or posterior.reader.stages
            or epidemic.marginals.splines
            or posterior.scales.splines
            or symbol(TIME)
            in epidemic.model.names_behind(*(t.flux for t in epidemic.model.transitions))
        ):
            raise InputError(
                "the peers are written for the default likelihood and priors given as a range, "
                "without reporting fractions, weekdays, nonlinear series, surveys or rates that "
                "use t."
            )
        self.design = sparse.csr_array(courses.design).toarray()
        for walk in courses.summed_walks:
            self.design[:, walk] = self.design[:, walk][:, ::-1].cumsum(axis=1)[:, ::-1]
        self.is_share = np.arange(len(self.design)) >= courses.shares.start
        self.known = courses.known[:, 0]
        self.indices, self.rows = epidemic.actual.indices, epidemic.actual.grid.rows
        self.program = Program(epidemic.model)
        self.carried = self.program.needed_for(epidemic.read_states)
        size = len(epidemic.model.states)
        columns = (size * np.arange(len(self.rows) + 1)[:, None] + self.carried).ravel()
        self.series = [
            Series(
                posterior.reader.matrix[rows][:, columns],
                each,
                *each.correlations(each.counts.ends[:, None] - each.counts.ends),
                each.known_variance(each.counts),
            )
            for each, rows in zip(errors, posterior.rows, strict=True)
        ]

    @property
    def steady(self) -> tuple[list[sympy.Symbol], Any, list[sympy.Expr]]:
        """The arguments, steps and results of what holds while the parameters do."""
        model = self.epidemic.model
        arguments = [*map(symbol, model.parameters), *model.states]
        return _needed(arguments, self.program.steady, self.program.kept)

    @property
    def slopes(self) -> tuple[list[sympy.Symbol], Any, list[sympy.Expr]]:
        """The same for the right-hand side, of the states that the counts depend on."""
        program = self.program
        arguments = [*(program.states[index] for index in self.carried), *program.kept]
        return _needed(arguments, program.changing, [program.slopes[i] for i in self.carried])


def _needed(
    arguments: list[sympy.Symbol], assignments: dict[sympy.Symbol, sympy.Expr], results: list[Any]
) -> tuple[list[sympy.Symbol], Any, list[sympy.Expr]]:
    """Drop the unused steps, and give the rest names that any language accepts."""
    used = set(results)
    for name, expression in reversed(assignments.items()):
        used |= expression.free_symbols if name in used else set()
    names = {name: symbol(f"v{index}") for index, name in enumerate([*arguments, *assignments])}
    steps = [(names[n], e.xreplace(names)) for n, e in assignments.items() if n in used]
    return [names[name] for name in arguments], steps, [names[name] for name in results]
