"""What a survey reads off an epidemic."""

from collections.abc import Collection

import sympy

from epiphase.base.arrays import Array
from epiphase.base.errors import InputError
from epiphase.model.expressions import symbol
from epiphase.model.infection import INFECTIONS, infected_people, infects_once
from epiphase.model.system import Model
from epiphase.observations.readings import Reading
from epiphase.settings.estimate import Observed
from epiphase.settings.surveys import Survey


def read_survey(survey: Survey, model: Model, parameters: Collection[str]) -> Reading:
    """The people who would test positive, rightly or not, if all were tested."""
    if not (survey.model or infects_once(model)):
        raise InputError(
            "this model has births or reinfection, so its infections are no share of its people. "
            "Say who tests positive, as in 'model: R'."
        )
    true = Reading.of(
        "", Observed(model=survey.model or INFECTIONS, kind="stock"), model, parameters
    )
    if not all(set(true.outputs) & model.outputs_of(group) for group in model.age_shares):
        raise InputError("a survey is taken to be of all ages, so name no group.")
    sensitivity, specificity = (
        symbol(each) if isinstance(each, str) else sympy.Float(each)
        for each in (survey.sensitivity, survey.specificity)
    )

    def people(names: list[str]) -> Array:
        return model.totals[[model.outputs.index(name) for name in names]].sum(axis=0)

    youden = sensitivity + specificity - 1
    first_cases = people([] if survey.model else infected_people(model))
    terms = _by_weight([(youden * weight, states) for weight, states in true.terms.items()])
    opening = _by_weight([(youden, first_cases), (1 - specificity, people(model.compartments))])
    return Reading(
        True, true.outputs, dict.fromkeys(opening, 0 * first_cases) | terms, None, opening
    )


def _by_weight(parts: list[tuple[sympy.Expr, Array]]) -> dict[sympy.Expr, Array]:
    """A weight that is a number goes into its states."""
    terms: dict[sympy.Expr, Array] = {}
    for weight, states in parts:
        number, rest = (float(weight), sympy.S.One) if weight.is_number else (1, weight)
        terms[rest] = terms.get(rest, 0) + number * states
    return terms
