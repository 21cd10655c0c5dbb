"""Which of a study's parameters are shares, and so end at 1, whether or not their priors say so."""

from collections.abc import Iterator

import sympy

from epiphase.inference.study import Study
from epiphase.model.expressions import parse
from epiphase.model.system import Model


def share_names(study: Study) -> set[str]:
    """Return the parameters that are declared or used as shares, as p is in a factor 1 − p."""
    priors, model = study.priors.parameters, study.model
    used = [name for survey, _ in study.surveys for name in survey.parameters]
    used += _complemented(model.unstratified)
    used += [name for each in model.stratifications for name in each.proportions]
    implied = {variant for name in used for variant in model.variants(name)}
    return {
        name
        for name, prior in priors.items()
        if prior.is_share or (name in implied and not prior.is_signed and (prior.value or 0) <= 1)
    }


def _complemented(model: Model) -> Iterator[str]:
    """Yield each p of a factor such as 1 − p − q, which would turn a rate negative above 1."""
    pending = [parse(flow.expression, None) for flow in model.declaration.flows]
    unvisited = dict(model.definitions)
    while pending:
        for factor in sympy.Mul.make_args(pending.pop()):
            if factor in unvisited:
                pending.append(unvisited.pop(factor))
            elif factor.is_Add:
                terms = factor.as_coefficients_dict()
                whole = terms.pop(sympy.S.One, 0)
                if whole > 0 and all(weight < 0 for weight in terms.values()):
                    yield from (
                        term.name
                        for term, weight in terms.items()
                        if term.is_Symbol and (whole + weight).is_zero
                    )
