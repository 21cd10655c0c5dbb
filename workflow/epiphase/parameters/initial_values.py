"""Initial values that are expressions of parameters, the population and other initial values."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import sympy

from epiphase.base.arrays import Array
from epiphase.base.errors import InputError
from epiphase.base.origins import ConfigError
from epiphase.model.declaration import POPULATION, TIME
from epiphase.model.expressions import numeric, parse, symbol
from epiphase.model.stratification import joined
from epiphase.model.system import Model
from epiphase.parameters.courses import Course, Courses
from epiphase.settings.priors import Priors

# Brackets cannot occur in a declared name, so this clashes with none.
EVERYONE = symbol("[population]")


def initial_expressions(model: Model, priors: Priors) -> dict[str, sympy.Expr]:
    """Return the people that each expression places, by age group if it names none.

    They are given in `EVERYONE`, the parameters, and the names of the estimated initial values.
    """
    resolver = _Resolver(model, priors)
    computed = [name for name, prior in priors.initial.items() if prior.expression]
    placed: dict[str, sympy.Expr] = {}
    for name in computed:
        for part, people in resolver.placed_by(name).items():
            placed[part] = placed.get(part, 0) + people
    return placed


class _Resolver:
    def __init__(self, model: Model, priors: Priors) -> None:
        self.model, self.priors = model, priors
        self._open: list[str] = []
        self._known: dict[str, dict[str, sympy.Expr]] = {}
        self._sizes = {POPULATION: EVERYONE} | {
            joined(POPULATION, group): share * EVERYONE for group, share in model.age_shares.items()
        }

    def placed_by(self, name: str) -> dict[str, sympy.Expr]:
        prior = self.priors.initial[name]
        if not prior.expression:
            return {name: symbol(name) if prior.value is None else sympy.Float(prior.value)}
        if name in self._open:
            circle = " uses ".join([*self._open[self._open.index(name) :], name])
            raise ConfigError(("initial", name), f"this depends on itself: {circle}.")
        if name not in self._known:
            self._open.append(name)
            self._known[name] = self._by_group(name, self._parsed(name, prior.expression))
            self._open.pop()
        return self._known[name]

    def _parsed(self, name: str, text: str) -> sympy.Expr:
        model, base = self.model, self.model.unstratified
        definitions = {n: d for n, d in base.declaration.definitions.items() if n != POPULATION}
        words = {word for each in self.priors.parameters for word in _stems(each)}
        shared = [
            word for word in words if self.priors.parameters.keys() >= {*model.variants(word)}
        ]
        known = [*self._sizes, *model.names, *self.priors.parameters, *shared, *definitions]
        try:
            expression = parse(text, known)
        except InputError as error:
            raise ConfigError(("initial", name), str(error)) from None
        for own, definition in reversed(definitions.items()):
            expression = expression.xreplace({symbol(own): parse(definition, None)})
        expression = expression.xreplace({symbol(TIME): sympy.S.Zero})
        for used in sorted({each.name for each in expression.free_symbols} - set(known)):
            message = f"a definition in this uses '{used}', which an initial value cannot."
            raise ConfigError(("initial", name), message)
        return expression

    def _by_group(self, name: str, expression: sympy.Expr) -> dict[str, sympy.Expr]:
        """Like a model's flows, an expression is written as if everyone were like one group."""
        model, shares = self.model, self.model.age_shares
        groups = [g for g in shares if model.outputs_of(g) & set(model.members(name))]
        if len(groups) < 2:
            return {name: self._substituted(name, expression, "".join(groups), None)}
        return {
            model.part_in(name, group): shares[group]
            * self._substituted(name, expression, group, shares[group])
            for group in groups
        }

    def _substituted(
        self, name: str, expression: sympy.Expr, group: str, share: float | None
    ) -> sympy.Expr:
        model, meanings = self.model, {}
        for used in expression.free_symbols:
            if used.name in model.names:
                is_whole = not any(
                    model.outputs_of(each) >= set(model.members(used.name))
                    for each in model.age_shares
                )
                if share and is_whole:
                    meanings[used] = self._people(name, model.part_in(used.name, group)) / share
                else:
                    meanings[used] = self._people(name, used.name)
            elif used.name in self._sizes and used.name not in self.priors.parameters:
                meanings[used] = self._sizes[used.name]
            else:
                meanings[used] = symbol(model.name_in(used.name, group))
        return expression.xreplace(meanings)

    def _people(self, user: str, name: str) -> sympy.Expr:
        """Return all who start in a compartment, whichever entries place them there."""
        model, members = self.model, set(self.model.members(name))
        entries = [each for each in self.priors.initial if members & set(model.members(each))]
        if not any(self._whole(each) == self._whole(name) for each in self.priors.initial):
            raise ConfigError(
                ("initial", user),
                f"this uses {self._whole(name)}, which has no initial value of its own. Give it "
                f"one, or use {POPULATION} for the whole population.",
            )
        states = [index for member in members for index in model.stage_indices[member]]
        return sympy.Add(
            *(
                float(model.state_vector({part: 1})[states].sum()) * people
                for entry in entries
                for part, people in self.placed_by(entry).items()
            )
        )

    def _whole(self, name: str) -> str:
        return self.model.whole_of(name)


def _stems(name: str) -> list[str]:
    """Return the names of which this one could be a group's own copy."""
    return [name[:index] for index, letter in enumerate(name) if letter == "_"]


class ComputedStart:
    """What the expressions add to the states of day 0, and its derivatives in both directions.

    The estimated initial values are the first unknowns, as logarithms. A parameter has its value of
    day 0. If an expression is negative, the states are not numbers: the prior is cut off there.
    """

    def __init__(
        self,
        expressions: Mapping[str, sympy.Expr],
        placed: Callable[[Mapping[str, float]], Array],
        estimated: list[str],
        courses: Courses,
        population: float,
    ) -> None:
        self.names, self._estimated = list(expressions), slice(len(estimated))
        self._placed = np.transpose([placed({name: 1}) for name in expressions])
        people = [
            each.xreplace({EVERYONE: sympy.Float(population)}) for each in expressions.values()
        ]
        used = {name.name for each in people for name in each.free_symbols}
        parameters = [name for name in courses.names if name in used]
        self._rows = courses.indices[0, [courses.names.index(name) for name in parameters]]
        arguments = [*map(symbol, estimated), *map(symbol, parameters)]
        self._people = numeric(arguments, people)
        self._slopes = numeric(arguments, [each.diff(by) for each in people for by in arguments])

    def people(self, course: Course) -> Array:
        """The people that each expression places, by [expression, draw]."""
        return self._evaluate(self._people, course)

    def states(self, course: Course) -> Array:
        people = self.people(course)
        return self._placed @ np.where(people < 0, np.nan, people)

    def push(self, course: Course, directions: Array, by_parameter_value: Array) -> Array:
        """One draw's derivatives by [state, direction]."""
        moved = np.concatenate([directions[self._estimated], by_parameter_value[self._rows]])
        return self._placed @ self._jacobian(course)[..., 0] @ moved

    def pull(self, course: Course, by_states: Array, by_parameter_values: Array) -> Array:
        """Add to the derivatives by the parameter values, and return those by the estimated."""
        pulled = np.einsum("ead,ed->ad", self._jacobian(course), self._placed.T @ by_states)
        by_parameter_values[self._rows] += pulled[self._estimated.stop :]
        return pulled[self._estimated]

    def _jacobian(self, course: Course) -> Array:
        """The derivatives by [expression, logarithm or parameter, draw]."""
        slopes = self._evaluate(self._slopes, course)
        slopes = slopes.reshape(len(self.names), len(slopes) // len(self.names), slopes.shape[1])
        slopes[:, self._estimated] *= np.exp(course.values[self._estimated])
        return slopes

    @np.errstate(all="ignore")
    def _evaluate(self, function: Callable[..., Any], course: Course) -> Array:
        estimated = np.exp(course.values[self._estimated])
        values = function(*estimated, *course.parameter_values[self._rows])
        results = np.empty((len(values), course.values.shape[1]))
        for row, value in zip(results, values, strict=True):
            row[:] = value
        return results
