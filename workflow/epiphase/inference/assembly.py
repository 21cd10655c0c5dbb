"""Put a study together from a model and settings, and check that they fit each other."""

import math
import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from epiphase.base.errors import InputError
from epiphase.base.origins import ConfigError, Origins
from epiphase.inference.consistency import check_distributions, check_inputs, check_surveys, require
from epiphase.inference.readings import Reading
from epiphase.inference.stratifying import (
    check_efficacies,
    check_settings,
    check_used,
    split_priors,
    stratify,
)
from epiphase.inference.study import Study
from epiphase.inference.surveys import read_survey
from epiphase.model.infection import (
    counting_infections,
    infected_people,
    infection_flows,
    missing_link,
)
from epiphase.model.mixing import NO_AGES, Mixing
from epiphase.model.system import Model
from epiphase.settings.ages import AGED, Ages
from epiphase.settings.estimate import Estimate, Input, Observed
from epiphase.settings.measures import Measure
from epiphase.settings.phases import Phase
from epiphase.settings.priors import NORMAL_95, Prior, Priors, Scale, Walk
from epiphase.settings.surveys import Survey
from epiphase.settings.vaccination import Vaccination

# Wide enough for a school and for a country.
SEED = Prior(range=(0.1, 10_000), source="Vague.")
SLOW_WALK_DAYS = 21
# A walk that may shrink to nothing hands a slow drift to whichever measure lies nearest.
DRIFT_BESIDE_MEASURES = Scale(
    range=(0.05, 0.3), source="Some drift is assumed, so that no measure is credited with it."
)


def assemble(
    model: Model,
    settings: Mapping[str, Any],
    defaults: Path | None,
    period: Phase | None = None,
    mixing: Mapping[str, Mixing] | None = None,
) -> Study:
    """`settings` is the config's slice, and `defaults` the model's own file of priors.

    A study without phases needs its `period`, and one with ages the `mixing` of each area.
    """
    if not model.infected:
        raise InputError(f"{model.origin}: a fit needs a compartment marked 'infected: true'.")
    if not infection_flows(model):
        raise InputError(f"{model.origin}: a fit needs a flow into an infected compartment.")
    if name := missing_link(model):
        place = Origins([str(model.path)]).locate(("compartments", name))
        raise InputError(
            f"{place}: all transmission passes through {name}, so R would come out as 0. "
            "Mark it 'infected: true'."
        )
    observed = {
        name: Observed(**series)
        for name, series in settings["observed"].items()
        if series.get("model")
    }
    inputs = {name: Input(**series) for name, series in settings.get("inputs", {}).items()}
    events = [name for name in model.declaration.inputs if _counts_events(name, inputs)]
    model = counting_infections(model).in_days(events)
    keys = [field.alias or name for name, field in Priors.model_fields.items()]
    given = Priors(**{key: settings[key] for key in keys if key in settings})
    inherited = Priors.read(defaults) if defaults else Priors()
    names = [*model.parameters, *inherited.parameters, *given.parameters, *inputs]
    ages = Ages(**settings["ages"]) if settings.get("ages") else None
    vaccination = Vaccination(**settings["vaccination"]) if settings.get("vaccination") else None
    seed = inherited.initial or {infected_people(model)[0]: SEED}
    if ages or vaccination:
        factors = {
            word for each in observed.values() for word in re.findall(r"\w+", str(each.model))
        }
        first = next(iter((mixing or {}).values()), NO_AGES)
        named, weights = [*given.parameters, *inputs], factors - set(model.outputs)
        model = stratify(model, first, ages, vaccination, named, weights, events)
        check_used(model, given)
        inherited, given = split_priors(model, inherited), split_priors(model, given)
        known = {*model.parameters, *inherited.parameters, *given.parameters, *inputs}
        names = [*known, *(name for name in factors if known >= set(model.variants(name)))]
    if vaccination:
        for name in vaccination.series_among(inputs):
            lag = inputs[name].lag_days + vaccination.delay_days
            inputs[name] = inputs[name].model_copy(update={"lag_days": lag})
    readings = {name: _read(model, name, each, names, ages) for name, each in observed.items()}
    sums = _sums(observed)
    readings |= {
        name: Reading.sum_of([readings[n] for n, part in observed.items() if part.part_of == name])
        for name in sums
    }
    surveys = [Survey(**survey) for survey in settings.get("surveys", [])]
    surveyed = [(s, _read_survey(model, index, s, names)) for index, s in enumerate(surveys)]
    every_reading = [*readings.values(), *(reading for _, reading in surveyed)]
    weighting = {name for reading in every_reading for name in reading.names}
    priors = _complete(model, inherited, given, seed, weighting - inputs.keys())
    phases = [Phase(**phase) for phase in settings.get("phases") or []]
    measures = [Measure(**measure) for measure in settings.get("measures", [])]
    unmeasured = None
    if period and not phases:
        unmeasured = _walking(priors, inherited, given, has_measures=False)
        phases, priors = [period], _walking(priors, inherited, given, bool(measures))
    check_surveys(model, priors, surveys)
    check_inputs(model, priors, inputs, weighting, vaccination)
    check_settings(measures, model, priors)
    if vaccination:
        check_efficacies(priors, model)
    check_distributions(priors, observed)
    estimate = Estimate(**settings.get("estimate", {}))
    study = Study(model, priors, observed, readings, phases, inputs, estimate, measures, surveyed)
    return replace(
        study,
        priors_without_measures=unmeasured,
        last_days=settings.get("last_days"),
        sums=sums,
        ages=ages,
        mixing=mixing or {},
        vaccination=vaccination,
    )


def _counts_events(name: str, inputs: Mapping[str, Input]) -> bool:
    return any(part.counts_events for own, part in inputs.items() if name in (own, part.part_of))


def _sums(observed: Mapping[str, Observed]) -> dict[str, Observed]:
    sums: dict[str, Observed] = {}
    for name, part in observed.items():
        if part.part_of:
            label, has_ages, _ = part.label.partition(AGED)
            whole = Observed(kind=part.kind, label=label if has_ages else part.part_of)
            if (sums.setdefault(part.part_of, whole).kind == "stock") != (part.kind == "stock"):
                raise ConfigError(("observed", name, "part_of"), "stocks and events do not add up.")
    return sums


def _complete(
    model: Model, defaults: Priors, given: Priors, seed: dict[str, Prior], weighting: set[str]
) -> Priors:
    """A parameter that is only `weighting` a series, as a reporting fraction is, needs no model."""
    declared = model.declaration.parameters
    priors = {
        n: Prior(value=parameter.value, may_be_negative=parameter.value < 0)
        for n, parameter in declared.items()
        if parameter.value is not None
    }
    priors |= defaults.parameters | given.parameters
    initial = _seeded(model, given.initial, seed)
    extra = [name for name in priors if name in weighting and name not in model.parameters]
    names = [*declared, *extra]
    for name in priors:
        if name in model.patterns:
            raise ConfigError(
                ("priors", name),
                f"in a model with groups, {model.patterns[name]} Give a prior for each, or add "
                f"'shared: [{name}]' to the model.",
            )
        require(("priors", name), name, names, "the model has no parameter")
    if missing := [name for name in names if name not in priors]:
        message = f"give a prior or a value for {', '.join(missing)}, as in {{range: [0.1, 2]}}."
        raise ConfigError(("priors",), message)
    for name, prior in initial.items():
        seedable = list(filter(model.is_seedable, model.names))
        require(("initial", name), name, seedable, "there is no seedable compartment")
        if prior.is_signed:
            raise ConfigError(("initial", name), "a number of people cannot be negative.")
        if prior.is_share or prior.change or prior.drifts:
            raise ConfigError(
                ("initial", name), "a start is a number of people, and cannot change."
            )
    free = [name for name in names if priors[name].is_free]
    if not free:
        raise ConfigError(("priors",), "every parameter is fixed, so there is nothing to estimate.")
    changing = [name for name in free if priors[name].change and name in declared]
    inherited = [name for name in defaults.interventions or changing if name in changing]
    interventions = inherited if given.interventions is None else given.interventions
    for name in interventions:
        if name in extra:
            raise ConfigError(("interventions",), f"'{name}' acts on the counts, not the epidemic.")
        require(("interventions",), name, changing, "no prior has a 'change' for")
    if given.sensitivity:
        require(("sensitivity",), given.sensitivity, free, "no prior has a range for")
        if priors[given.sensitivity].is_signed:
            message = "this test multiplies a prior, so it needs a parameter that is positive."
            raise ConfigError(("sensitivity",), message)
    positive = [name for name in free if not priors[name].is_signed]
    sensitivity = given.sensitivity or (
        defaults.sensitivity if defaults.sensitivity in positive else None
    )
    ordered = {name: priors[name] for name in names}
    return Priors(
        priors=ordered, initial=initial, interventions=interventions, sensitivity=sensitivity
    )


def _walking(priors: Priors, defaults: Priors, given: Priors, has_measures: bool) -> Priors:
    """Without phases, what is said to change follows a walk, unless it is told not to.

    Weekly walks of all would be too many. Beside measures, what they do not act on walks slowly.
    Otherwise, of the defaults' changes only those of interventions count.
    """
    changes = {name: prior.change for name, prior in priors.parameters.items() if prior.change}
    if has_measures:
        walks = {name: _slow_walk(change) for name, change in changes.items()}
        walks |= dict.fromkeys(priors.interventions or [], Walk(sd=DRIFT_BESIDE_MEASURES))
    else:
        names = [*(defaults.interventions or changes), *given.parameters.keys() & changes]
        walks = dict.fromkeys(names, Walk())
    walking = {
        name: prior.model_copy(update={"walk": walks[name]})
        for name, prior in priors.parameters.items()
        if name in walks and prior.is_free and prior.walk is None and not prior.is_signed
    }
    return priors.model_copy(update={"parameters": priors.parameters | walking})


def _slow_walk(change: float) -> Walk:
    source = f"95 % of the steps are within a factor of {change:g}."
    return Walk(days=SLOW_WALK_DAYS, sd=Scale(value=math.log(change) / NORMAL_95, source=source))


def _seeded(model: Model, given: dict[str, Prior], default: dict[str, Prior]) -> dict[str, Prior]:
    """A start that places only the uninfected, such as the immune, keeps the default seed."""
    placed = {member for name in given for member in model.members(name)}
    return given if placed & set(model.infected) else default | given


def _read(
    model: Model, name: str, observed: Observed, parameters: list[str], ages: Ages | None
) -> Reading:
    place = (
        "observed",
        observed.part_of if observed.age_column and observed.part_of else name,
        "model",
    )
    groups = ages.within(str(observed.ages)) if ages and observed.ages else None
    try:
        reading = Reading.of(name, observed, model, parameters, groups)
    except InputError as error:
        advice = " A reporting fraction needs a prior." * ("*" in str(observed.model))
        is_unknown = str(error).startswith("unknown name")
        raise ConfigError(place, f"{error}{advice * is_unknown}") from None
    names, flows = reading.outputs, model.declaration.flows
    leaking = [flow.source for flow in flows if flow.source in names and flow.target not in names]
    if observed.kind != "stock" and leaking:
        raise ConfigError(
            place,
            f"people leave {leaking[0]}, so it does not count new events. Use 'kind: stock', or "
            "add 'counts: [name]' to the flow into it and observe that name.",
        )
    return reading


def _read_survey(model: Model, index: int, survey: Survey, parameters: list[str]) -> Reading:
    for key in ("sensitivity", "specificity"):
        if isinstance(name := getattr(survey, key), str):
            require(("surveys", index, key), name, parameters, "there is no prior for")
    try:
        return read_survey(survey, model, parameters)
    except InputError as error:
        raise ConfigError(("surveys", index, "model"), str(error)) from None
