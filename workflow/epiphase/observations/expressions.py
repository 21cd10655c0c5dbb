"""Turn the `model` of a series or a survey into a reading, and refuse one that makes no sense."""

from collections.abc import Collection, Sequence

import sympy

from epiphase.base.arrays import Array
from epiphase.base.errors import InputError
from epiphase.base.origins import ConfigError, Location
from epiphase.model.expressions import parse, symbol
from epiphase.model.system import Model
from epiphase.observations.readings import Reading, Reporting, collect_terms
from epiphase.observations.stages import Formula


def read_expression(
    text: str,
    place: Location,
    model: Model,
    parameters: Collection[str],
    *,
    is_stock: bool,
    groups: Collection[str] | None = None,
) -> Reading:
    """The reading of an expression, without a delay. With `groups`, it is of those ages alone."""
    try:
        expression = parse(text, [*model.names, *parameters])
    except InputError as error:
        raise ConfigError(place, f"{error}{_advice(str(error), text)}") from None
    named = [symbol(name) for name in model.names if symbol(name) in expression.free_symbols]
    weights = [expression.diff(name) for name in named]
    is_linear = not any(weight.has(*named) for weight in weights)
    is_linear = is_linear and expression.subs(dict.fromkeys(named, 0)) == 0
    if not named or (is_linear and any(weight.is_number and weight <= 0 for weight in weights)):
        raise ConfigError(
            place,
            "give one compartment or counter, or a sum of them. Each may have a factor, as in "
            "'rho * cases', but no negative one.",
        )
    source = _Source(model, groups, place, is_stock)
    return source.linear(expression) if is_linear else source.nonlinear(expression, named, text)


def states_of(model: Model, outputs: Sequence[str]) -> Array:
    """How much of each state the sum of these compartments or counters holds."""
    return model.totals[[model.outputs.index(name) for name in outputs]].sum(axis=0)


def _advice(error: str, text: str) -> str:
    if not error.startswith("unknown name"):
        return ""
    if "/" in text:
        return " A parameter that the model lacks needs a prior."
    return " A reporting fraction needs a prior." if "*" in text else ""


class _Source:
    """The part of a model that one observation reads."""

    def __init__(
        self, model: Model, groups: Collection[str] | None, place: Location, is_stock: bool
    ) -> None:
        self.model, self.groups, self.place, self.is_stock = model, groups, place, is_stock

    def linear(self, expression: sympy.Expr) -> Reading:
        """Each age group has its own weights, and the groups are added up."""
        total = self.model.summed_over(expression, self.groups)
        outputs = self._outputs_in(total)
        terms = collect_terms(
            ((total.diff(symbol(name)), Reporting()), states_of(self.model, [name]))
            for name in outputs
        )
        return Reading(self.is_stock, outputs, terms)

    def nonlinear(self, expression: sympy.Expr, named: list[sympy.Symbol], text: str) -> Reading:
        """Each compartment and counter is added up over the age groups, before all else."""
        members = {n: self._outputs_in(self.model.summed_over(n, self.groups)) for n in named}
        own = {name: self._parameter(name) for name in expression.free_symbols - set(named)}
        arguments = {name: states_of(self.model, outputs) for name, outputs in members.items()}
        formula = Formula(expression.xreplace(own), arguments, self.place, text)
        outputs = list(dict.fromkeys(name for each in members.values() for name in each))
        return Reading(self.is_stock, outputs, formulas=((formula, Reporting()),))

    def _outputs_in(self, total: sympy.Expr) -> list[str]:
        """The outputs in a sum. For a series of events, nobody may leave them."""
        symbols = total.free_symbols
        if not (outputs := [name for name in self.model.outputs if symbol(name) in symbols]):
            raise ConfigError(self.place, "this is of other ages than the series.")
        for flow in () if self.is_stock else self.model.declaration.flows:
            if flow.source in outputs and flow.target not in outputs:
                raise ConfigError(
                    self.place,
                    f"people leave {flow.source}, so it does not count new events. Use 'kind: "
                    "stock', or add 'counts: [name]' to the flow into it and observe that name.",
                )
        return outputs

    def _parameter(self, name: sympy.Symbol) -> sympy.Symbol:
        """The one parameter or input that a name stands for in all the groups that are read."""
        first, *others = sympy.ordered(self.model.summed_over(name, self.groups).free_symbols)
        if others:
            raise ConfigError(
                self.place,
                f"'{name}' differs between the groups, but a nonlinear expression is applied once "
                f"to their sum. Name one group's, such as '{others[-1]}', or give each group a "
                "series.",
            )
        return first
