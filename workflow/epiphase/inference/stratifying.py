"""Split a study's model as its settings ask, and give each part its priors."""

import re
from collections.abc import Collection

from epiphase.base.errors import suggest
from epiphase.base.origins import ConfigError, require
from epiphase.model.age_groups import AgeGroups, contacts_in
from epiphase.model.doses import Doses
from epiphase.model.mixing import Mixing
from epiphase.model.stratification import Stratification, joined
from epiphase.model.stratified import stratify_with
from epiphase.model.system import Model
from epiphase.settings.ages import Ages
from epiphase.settings.lags import parameters_of
from epiphase.settings.measures import Measure
from epiphase.settings.priors import Priors
from epiphase.settings.study import StudySettings


def split_model(
    model: Model, settings: StudySettings, mixing: Mixing, inherited: Priors, events: list[str]
) -> tuple[Model, Priors, Priors, list[str]]:
    """Return the model, its inherited and given priors, and the names that observations may use."""
    given, inputs = settings.priors, settings.inputs
    texts = [str(settings.observed[name].model) for name in settings.modelled]
    texts += [word for n, s in settings.observed.items() for word in parameters_of(s.entry(n), s)]
    texts += [start.expression or "" for start in given.initial.values()]
    factors = {word for text in texts for word in re.findall(r"\w+", text)}
    stratifications: list[Stratification] = []
    if settings.vaccination:
        for name in settings.vaccination.severe:
            place = ("vaccination", "severe")
            require(place, name, model.declaration.parameters, "the model has no parameter")
        stratifications.append(Doses(settings.vaccination))
    if settings.ages:
        named, weights = [*given.parameters, *inputs], factors - set(model.outputs)
        by_age = age_groups(model, settings.ages, mixing, named, weights, stratifications)
        stratifications.insert(0, by_age)
    if not stratifications:
        names = [*model.parameters, *inherited.parameters, *given.parameters, *inputs]
        return model, inherited, given, names
    model = stratify_with(model, *stratifications, event_inputs=events)
    check_used(model, given)
    inherited, given = split_priors(model, inherited), split_priors(model, given)
    known = {*model.parameters, *inherited.parameters, *given.parameters, *inputs}
    names = [*known, *(name for name in factors if known >= set(model.variants(name)))]
    return model, inherited, given, names


def age_groups(
    model: Model,
    ages: Ages,
    mixing: Mixing,
    named: Collection[str] = (),
    weighting: Collection[str] = (),
    others: Collection[Stratification] = (),
) -> AgeGroups:
    """Return the stratification by age, with the parameters and inputs that each group owns.

    A group has its own parameter if that is `separate`, or if one such as `f_old` is `named`. That
    also holds for those that are only `weighting` a series, and those that the `others` add. The
    inputs that the others add are always derived for each group.
    """
    declared = model.declaration
    added = [name for each in (AgeGroups(ages, mixing), *others) for name in each.parameters]
    parameters = [*declared.parameters, *added, *weighting]
    for name in ages.separate:
        require(("ages", "separate"), name, parameters, "the model has no parameter")
    separate = [*ages.separate, *(name for each in others for name in each.inputs)]
    new_names = set(named) - set(model.parameters)
    own = {
        (name, group)
        for name in (*parameters, *declared.inputs, *separate)
        for group in ages.groups
        if name in separate or joined(name, group) in new_names
    }
    return AgeGroups(ages, mixing, own)


def split_priors(model: Model, priors: Priors) -> Priors:
    """A prior without a group serves those that have none."""
    parameters = {
        variant: prior
        for name, prior in priors.parameters.items()
        for variant in model.variants(name)
    }
    parameters |= {n: prior for n, prior in priors.parameters.items() if n in model.variants(n)}
    acted_on = priors.interventions and [v for n in priors.interventions for v in model.variants(n)]
    return priors.model_copy(update={"parameters": parameters, "interventions": acted_on})


def check_used(model: Model, given: Priors) -> None:
    for name in given.parameters:
        variants = model.variants(name)
        if name not in variants and given.parameters.keys() >= set(variants):
            raise ConfigError(("priors", name), "every group has its own, so nothing uses this.")


def check_proportions(priors: Priors, model: Model) -> None:
    """Refuse a prior that reaches beyond 1 for a proportion that a stratification has added."""
    for each in model.stratifications:
        for whole in (name for name in each.parameters if name in each.proportions):
            for name in model.variants(whole):
                prior = priors.parameters.get(name)
                if prior and not prior.stays_within_one:
                    is_fixed = prior.value is not None
                    remedy = "it lies between 0 and 1" if is_fixed else "add 'share: true'"
                    message = f"{each.proportions[whole]} is a share: {remedy}."
                    raise ConfigError(("priors", name), message)


def check_settings(measures: list[Measure], model: Model, priors: Priors) -> None:
    """Check the settings of contacts that measures name."""
    settings = [*model.mixing.contacts] if model.ages else []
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
