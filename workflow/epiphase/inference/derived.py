"""Compute a study's derived quantities, draw by draw."""

import keyword
import re
from collections.abc import Mapping
from datetime import date
from graphlib import CycleError, TopologicalSorter

import numpy as np
import sympy

from epiphase.base.arrays import Array
from epiphase.base.errors import InputError
from epiphase.base.origins import ConfigError
from epiphase.inference.epidemic import Run
from epiphase.inference.quantities import R0, basic_reproduction, outcome_name
from epiphase.inference.study import Study
from epiphase.model.expressions import FUNCTIONS, numeric, parse
from epiphase.observations.names import defined_names, meaning_of
from epiphase.observations.stages import ELAPSED_DAYS
from epiphase.settings.names import QUANTITIES

# A model or a study may use the first spelling for something of its own.
BASIC_NUMBER = ("R0", R0)
_DEFINITION = "a definition of the model"
GROWTH_RATES = ("growth_rate_initial", "growth_rate_latest")


def parse_derived(study: Study) -> dict[str, sympy.Expr]:
    """Check the derived quantities, and return each one's expression after those that it uses."""
    given = study.definition.derived
    if not given:
        return {}
    meanings, expressions = _meanings(study), {}
    for name, derived in given.items():
        if meaning := meanings.get(name) or _result_called(study, name):
            raise ConfigError(("derived", name), f"{meaning} has this name; choose another.")
        if name in ("pi", *FUNCTIONS) or keyword.iskeyword(name):
            raise ConfigError(("derived", name), "this name is reserved; choose another.")
        try:
            expressions[name] = parse(derived.expression, [*meanings, *BASIC_NUMBER, *given])
        except InputError as error:
            raise ConfigError(("derived", name), str(error)) from None
        expressions[name] = _written_out(study, name, expressions[name])
    uses = {
        name: sorted(used.name for used in expression.free_symbols if used.name in given)
        for name, expression in expressions.items()
    }
    try:
        return {name: expressions[name] for name in TopologicalSorter(uses).static_order()}
    except CycleError as error:
        circle = error.args[1][::-1]
        message = f"this depends on itself: {' uses '.join(circle)}."
        raise ConfigError(("derived", circle[0]), message) from None


def _written_out(study: Study, name: str, expression: sympy.Expr) -> sympy.Expr:
    """Put each definition's formula in its place, as in a series."""
    model, place, meanings = study.model, ("derived", name), _meanings(study)
    defined = [each for each in expression.free_symbols if meanings.get(each.name) == _DEFINITION]
    written = {each: meaning_of(each.name, model, place) for each in defined}
    for definition, formula in written.items():
        for used in sorted(set(map(str, formula.free_symbols)) & {*model.unstratified.parameters}):
            if model.variants(used) != [used]:
                message = f"'{definition}' uses '{used}', which differs between the groups."
                raise ConfigError(place, message)
    return expression.xreplace(written)


class DerivedQuantities:
    """Reads a study's derived quantities off a run, in the order in which they were given."""

    def __init__(self, study: Study) -> None:
        self._study = study
        expressions = parse_derived(study)
        self._arguments = {name: sorted(e.free_symbols, key=str) for name, e in expressions.items()}
        self._functions = {
            name: numeric(self._arguments[name], [expression])
            for name, expression in expressions.items()
        }

    @np.errstate(all="ignore")
    def __call__(self, run: Run) -> dict[str, Array]:
        values: dict[str, Array] = {}
        for name, function in self._functions.items():
            moment = self._moment(name)
            (value,) = function(
                *(self._value(n.name, run, values, *moment) for n in self._arguments[name])
            )
            values[name] = value * np.ones(len(run.draws))
            if not np.isfinite(values[name]).all():
                raise ConfigError(
                    ("derived", name),
                    "this is not a finite number in every draw. Look for a division by 0, or the "
                    "root or the logarithm of a negative number.",
                )
        return {name: values[name] for name in self._study.definition.derived}

    def _moment(self, name: str) -> tuple[int, int]:
        """The time at which the states are read, and the day whose parameters go with them."""
        study, day = self._study, self._study.definition.derived[name].day
        if day == "first":
            return study.settings.lead_days, study.settings.lead_days
        time = study.day(day if isinstance(day, date) else study.phases[-1].end)
        return time, time - 1

    def _value(
        self, name: str, run: Run, derived: Mapping[str, Array], time: int, day: int
    ) -> Array:
        model = self._study.model
        if name in derived:
            return derived[name]
        if name in model.names:
            return _sum(run, model.members(name), time)
        if name == ELAPSED_DAYS.name:
            return np.full(len(run.draws), float(time))
        if name in run.epidemic.names:
            return run.course(name)[:, day]
        return basic_reproduction(run)


def _sum(run: Run, outputs: list[str], time: int) -> Array:
    return run.outputs[:, time, [*map(run.epidemic.model.outputs.index, outputs)]].sum(axis=-1)


def _meanings(study: Study) -> dict[str, str]:
    """Return the names that an expression may use, each with what it is."""
    model = study.model
    kinds = {
        _DEFINITION: defined_names(model),
        "a compartment or counter": model.names,
        "a parameter": study.priors.parameters,
        "an input": study.inputs,
    }
    return {name: kind for kind, names in kinds.items() for name in names}


def _result_called(study: Study, name: str) -> str | None:
    rows = {R0, *GROWTH_RATES, "attack_rate_percent", *study.definition.observed}
    rows |= {outcome_name(own, series.kind) for own, series in study.series.items()}
    rows |= {f"attack_rate_percent_{group}" for group in study.model.age_shares}
    rows |= {f"r_{phase.tag}" for phase in study.phases if phase.tag}
    rows |= {f"r_{measure.tag}" for measure in study.listed_measures if measure.tag}
    return "a series or a result" if name in rows or re.fullmatch(QUANTITIES, name) else None
