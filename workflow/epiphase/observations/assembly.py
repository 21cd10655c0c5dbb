"""Everything that a study observes of its model, built from the study's settings."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from epiphase.base.errors import InputError
from epiphase.base.origins import ConfigError, require
from epiphase.model.system import Model
from epiphase.observations.readings import Reading
from epiphase.observations.surveys import read_survey
from epiphase.settings.ages import AGED, Ages
from epiphase.settings.estimate import Observed
from epiphase.settings.study import StudySettings
from epiphase.settings.surveys import Survey


@dataclass(frozen=True)
class Observations:
    """The `sums` are made of series that are `part_of` them, and are not fitted."""

    fitted: dict[str, Observed]
    sums: dict[str, Observed]
    readings: dict[str, Reading]
    surveys: list[tuple[Survey, Reading]]
    fits_surveys: bool = True

    @property
    def parameter_names(self) -> set[str]:
        """The parameters and inputs that the observations' expressions use."""
        return {name for reading in self._every_reading for name in reading.names}

    @property
    def weekday_effects(self) -> list[str]:
        return [reading.weekday for reading in self.readings.values() if reading.weekday]

    @property
    def states_read(self) -> frozenset[int]:
        read = sum(reading.states_read for reading in self._every_reading)
        return frozenset(np.flatnonzero(read).tolist())

    def without_surveys(self) -> Self:
        return replace(self, surveys=[])

    def predicting_surveys(self) -> Self:
        """The same observations, with surveys that are predicted but not fitted."""
        return replace(self, fits_surveys=False)

    @property
    def _every_reading(self) -> list[Reading]:
        return [*self.readings.values(), *(reading for _, reading in self.surveys)]


def observe(model: Model, settings: StudySettings, names: list[str]) -> Observations:
    """Check the series and surveys against a model. Their expressions may use these `names`."""
    observed = {name: series for name, series in settings.observed.items() if series.model}
    readings = {
        name: _read(model, name, series, names, settings.ages) for name, series in observed.items()
    }
    sums = _sums(observed)
    readings |= {
        name: Reading.sum_of([readings[n] for n, part in observed.items() if part.part_of == name])
        for name in sums
    }
    surveys = [
        (survey, _read_survey(model, index, survey, names))
        for index, survey in enumerate(settings.surveys)
    ]
    return Observations(observed, sums, readings, surveys)


def _sums(observed: Mapping[str, Observed]) -> dict[str, Observed]:
    sums: dict[str, Observed] = {}
    for name, part in observed.items():
        if part.part_of:
            label, has_ages, _ = part.label.partition(AGED)
            whole = Observed(kind=part.kind, label=label if has_ages else part.part_of)
            if (sums.setdefault(part.part_of, whole).kind == "stock") != (part.kind == "stock"):
                raise ConfigError(("observed", name, "part_of"), "stocks and events do not add up.")
    return sums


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
