"""Put a study together from a model and settings, and check that they fit each other."""

from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

from epiphase.base.errors import InputError, suggest
from epiphase.base.origins import ConfigError, Location, Origins
from epiphase.inference.study import Study
from epiphase.model.expressions import parse
from epiphase.model.infection import (
    counting_infections,
    infected_people,
    infection_flows,
    missing_link,
)
from epiphase.model.system import Model
from epiphase.settings.estimate import Estimate, Observed, Prior, Priors
from epiphase.settings.phases import Phase

# Wide enough for a school and for a country.
SEED = Prior(range=(0.1, 10_000), source="Vague.")


def assemble(model: Model, settings: Mapping[str, Any], defaults: Path | None) -> Study:
    """`settings` is the config's slice, and `defaults` the model's own file of priors."""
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
    model = counting_infections(model)
    observed = {
        name: Observed(**series)
        for name, series in settings["observed"].items()
        if series.get("model")
    }
    for name, series in observed.items():
        _check_observed(model, name, series)
    keys = [field.alias or name for name, field in Priors.model_fields.items()]
    given = Priors(**{key: settings[key] for key in keys if key in settings})
    priors = _complete(model, Priors.read(defaults) if defaults else Priors(), given)
    phases = [Phase(**phase) for phase in settings["phases"]]
    return Study(model, priors, observed, phases, Estimate(**settings.get("estimate", {})))


def _complete(model: Model, defaults: Priors, given: Priors) -> Priors:
    declared = model.declaration.parameters
    priors = {
        n: Prior(value=parameter.value)
        for n, parameter in declared.items()
        if parameter.value is not None
    }
    priors |= defaults.parameters | given.parameters
    initial = _seeded(model, given.initial, defaults.initial or {infected_people(model)[0]: SEED})
    for name in priors:
        if name not in model.parameters and (names := model.written_out(name)):
            message = f"in a model with groups, {name} is written out as {' and '.join(names)}."
            raise ConfigError(("priors", name), f"{message} Give a prior for each, or rename it.")
        _require(("priors", name), name, model.parameters, "the model has no parameter")
    if missing := [name for name in model.parameters if name not in priors]:
        message = f"give a prior or a value for {', '.join(missing)}, as in {{range: [0.1, 2]}}."
        raise ConfigError(("priors",), message)
    for name, prior in initial.items():
        _require(
            ("initial", name), name, model.compartments[1:], "there is no seedable compartment"
        )
        if prior.share or prior.change:
            raise ConfigError(
                ("initial", name), "a start is a number of people, and cannot change."
            )
    free = [name for name in model.parameters if priors[name].range]
    if not free:
        raise ConfigError(("priors",), "every parameter is fixed, so there is nothing to estimate.")
    changing = [name for name in free if priors[name].change]
    inherited = [name for name in defaults.interventions or changing if name in changing]
    interventions = inherited if given.interventions is None else given.interventions
    for name in interventions:
        _require(("interventions",), name, changing, "no prior has a 'change' for")
    if given.sensitivity:
        _require(("sensitivity",), given.sensitivity, free, "no prior has a range for")
    sensitivity = given.sensitivity or (
        defaults.sensitivity if defaults.sensitivity in free else None
    )
    ordered = {name: priors[name] for name in model.parameters}
    return Priors(
        priors=ordered, initial=initial, interventions=interventions, sensitivity=sensitivity
    )


def _seeded(model: Model, given: dict[str, Prior], default: dict[str, Prior]) -> dict[str, Prior]:
    """A start that places only the uninfected, such as the immune, keeps the default seed."""
    return given if given.keys() & set(model.infected) else default | given


def _check_observed(model: Model, name: str, observed: Observed) -> None:
    place = ("observed", name, "model")
    try:
        total = parse(str(observed.model), model.outputs)
    except InputError as error:
        raise ConfigError(place, str(error)) from None
    parts = total.as_coefficients_dict()
    if not all(part.is_Symbol and weight > 0 for part, weight in parts.items()):
        raise ConfigError(place, "give one compartment or counter, or a sum of them.")
    names, flows = [str(part) for part in parts], model.declaration.flows
    leaking = [flow.source for flow in flows if flow.source in names and flow.target not in names]
    if observed.kind != "stock" and leaking:
        raise ConfigError(
            place,
            f"people leave {leaking[0]}, so it does not count new events. Use 'kind: stock', or "
            "add 'counts: [name]' to the flow into it and observe that name.",
        )


def _require(place: Location, name: str, known: Collection[str], fault: str) -> None:
    if name not in known:
        raise ConfigError(place, f"{fault} '{name}'. {suggest(name, known) if known else ''}")
