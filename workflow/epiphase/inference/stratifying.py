"""Split a study's model as its settings ask, and give each part its priors."""

import re
from collections.abc import Collection

from epiphase.base.errors import suggest
from epiphase.base.origins import ConfigError, require
from epiphase.model.mixing import Mixing
from epiphase.model.stratification import (
    AGAINST_INFECTION,
    AGAINST_SEVERE,
    Strata,
    added_parameters,
    contacts_in,
    joined,
)
from epiphase.model.stratified import Stratified
from epiphase.model.system import Model
from epiphase.settings.ages import Ages
from epiphase.settings.measures import Measure
from epiphase.settings.priors import Priors
from epiphase.settings.study import StudySettings
from epiphase.settings.vaccination import Vaccination


def split_model(
    model: Model, settings: StudySettings, mixing: Mixing, inherited: Priors, events: list[str]
) -> tuple[Model, Priors, Priors, list[str]]:
    """The model, its inherited and given priors, and the names that an observation may use."""
    given, inputs = settings.priors, settings.inputs
    if not (settings.ages or settings.vaccination):
        names = [*model.parameters, *inherited.parameters, *given.parameters, *inputs]
        return model, inherited, given, names
    texts = [str(settings.observed[name].model) for name in settings.fitted]
    factors = {word for text in texts for word in re.findall(r"\w+", text)}
    named, weights = [*given.parameters, *inputs], factors - set(model.outputs)
    model = stratify(model, mixing, settings.ages, settings.vaccination, named, weights, events)
    check_used(model, given)
    inherited, given = split_priors(model, inherited), split_priors(model, given)
    known = {*model.parameters, *inherited.parameters, *given.parameters, *inputs}
    names = [*known, *(name for name in factors if known >= set(model.variants(name)))]
    return model, inherited, given, names


def stratify(
    model: Model,
    mixing: Mixing,
    ages: Ages | None,
    vaccination: Vaccination | None,
    named: Collection[str],
    weighting: Collection[str] = (),
    event_inputs: Collection[str] = (),
) -> Stratified:
    """A group has its own parameter if that is `separate`, or if one such as `f_old` is `named`.

    Parameters that are only `weighting` a series may differ too.
    """
    parameters = [*model.declaration.parameters, *added_parameters(bool(ages), vaccination)]
    for name in vaccination.severe if vaccination else []:
        place = ("vaccination", "severe")
        require(place, name, model.declaration.parameters, "the model has no parameter")
    separate, groups = (ages.separate, ages.groups) if ages else ([], {})
    for name in separate:
        require(("ages", "separate"), name, [*parameters, *weighting], "the model has no parameter")
    own = {
        (name, group)
        for name in (*parameters, *model.declaration.inputs, *weighting)
        for group in groups
        if name in separate or joined(name, group) in set(named) - set(model.parameters)
    }
    return Stratified(model, Strata(mixing, own, vaccination, ages, event_inputs))


def split_priors(model: Stratified, priors: Priors) -> Priors:
    """A prior without a group serves those that have none."""
    parameters = {
        variant: prior
        for name, prior in priors.parameters.items()
        for variant in model.variants(name)
    }
    parameters |= {n: prior for n, prior in priors.parameters.items() if n in model.variants(n)}
    acted_on = priors.interventions and [v for n in priors.interventions for v in model.variants(n)]
    return priors.model_copy(update={"parameters": parameters, "interventions": acted_on})


def check_used(model: Stratified, given: Priors) -> None:
    for name in given.parameters:
        variants = model.variants(name)
        if name not in variants and given.parameters.keys() >= set(variants):
            raise ConfigError(("priors", name), "every group has its own, so nothing uses this.")


def check_efficacies(priors: Priors, model: Model) -> None:
    for name in (*model.variants(AGAINST_INFECTION), *model.variants(AGAINST_SEVERE)):
        prior = priors.parameters.get(name)
        if prior and not prior.stays_within_one:
            remedy = "add 'share: true'" if prior.value is None else "it lies between 0 and 1"
            raise ConfigError(("priors", name), f"an efficacy is a share: {remedy}.")


def check_settings(measures: list[Measure], model: Model, priors: Priors) -> None:
    """Of contacts, that measures name."""
    settings = (
        [*model.strata.mixing.contacts] if isinstance(model, Stratified) and model.groups else []
    )
    for index, measure in enumerate(measures):
        if measure.setting is None:
            continue
        if measure.setting not in settings:
            hint = suggest(measure.setting, settings) if settings else "It needs 'ages' too."
            raise ConfigError(
                ("measures", index, "setting"),
                f"no contact matrix has the setting '{measure.setting}'. {hint}",
            )
        prior = priors.parameters[name := contacts_in(measure.setting)]
        if prior.is_share or prior.is_signed:
            message = "a measure scales this, so it cannot be a share, or be negative."
            raise ConfigError(("priors", name), message)
