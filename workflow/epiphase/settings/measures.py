"""Define dated measures, which may come on different days in different areas."""

from datetime import date
from typing import Annotated, Self

from pydantic import AfterValidator, ConfigDict, Field, model_validator

from epiphase.base.documents import Document, PlacedError
from epiphase.base.errors import suggest
from epiphase.settings.data import entry_for, refuse_repeated_areas
from epiphase.settings.phases import MOST_PHASES, Phase, Tag, check_lifts


class Measure(Document):
    """A dated measure, which changes some parameters by a step of unknown size.

    Attributes:
        name: The measure's name in the report, and in scenarios.
        start: The day on which it took effect. Without it, the measure came only in the named
            `areas`.
        areas: An area's own day, or `null` for an area in which the measure never came.
        lifts: For an easing, the earlier measures that it undoes. It has a step of its own, and a
            counterfactual that removes them all removes it too.
        change: The factor that holds 95 % of this step's prior, in place of the parameter's own
            `change`.
        tag: A further name for R on the measure's first day. `lockdown` gives `r_lockdown`, and
            reports the mean of R up to the first easing.
        setting: Lets the measure act only on the contacts of one setting, such as `school`.
        multiply: The known factor on that setting's contacts. By default the factor is estimated.
        same_step_as: An earlier measure whose unknown factor this one shares. Use it for measures
            that the data cannot tell apart.
    """

    model_config = ConfigDict(coerce_numbers_to_str=True)

    name: str = Field(min_length=1)
    start: date | None = None
    areas: dict[str, date | None] = {}
    lifts: list[str] = []
    change: float | None = Field(None, gt=1)
    tag: Tag | None = None
    setting: str | None = None
    multiply: float | None = Field(None, ge=0, le=100)
    same_step_as: str | None = None

    def start_in(self, area: str) -> date | None:
        return entry_for(area, self.areas, self.start)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not (self.start or any(self.areas.values())):
            raise ValueError(f"give the day on which '{self.name}' took effect, as its 'start'.")
        refuse_repeated_areas("areas", self.areas)
        if self.multiply is not None and not self.setting:
            raise PlacedError(("multiply",), "name the 'setting' whose contacts are multiplied.")
        if self.multiply is not None and self.change:
            raise PlacedError(("change",), "with 'multiply', the step is known and has no prior.")
        for key in ("change", "multiply") if self.same_step_as else ():
            if getattr(self, key) is not None:
                raise PlacedError((key,), f"the step is that of '{self.same_step_as}'.")
        return self


def _check_shared_step(measure: Measure, earlier: list[Measure]) -> None:
    if not (name := measure.same_step_as):
        return
    place, by_name = (len(earlier), "same_step_as"), {each.name: each for each in earlier}
    if not (other := by_name.get(name)):
        hint = suggest(name, by_name) if earlier else ""
        raise PlacedError(place, f"no earlier measure is called '{name}'. {hint}".strip())
    if other.same_step_as:
        raise PlacedError(place, f"name '{other.same_step_as}', whose step '{name}' shares too.")
    if other.multiply is not None:
        raise PlacedError(place, f"the step of '{name}' is known, so repeat its 'multiply' here.")
    if other.setting != measure.setting:
        raise PlacedError(place, "measures that share a step must have the same 'setting'.")
    if bool(other.lifts) != bool(measure.lifts):
        raise PlacedError(place, "an easing and a restriction cannot share a step.")


def step_owners(measures: list[Measure]) -> list[int]:
    """Return for each measure the index of the one whose step it has, which is mostly its own."""
    names = [measure.name for measure in measures]
    return [names.index(measure.same_step_as or measure.name) for measure in measures]


def _check_list(measures: list[Measure]) -> list[Measure]:
    names = [measure.name for measure in measures]
    for index, measure in enumerate(measures):
        if measure.name in names[:index]:
            raise PlacedError((index, "name"), f"two measures are called '{measure.name}'.")
        if measure.tag and measure.tag in [earlier.tag for earlier in measures[:index]]:
            raise PlacedError((index, "tag"), "an earlier measure has this tag too.")
        check_lifts(index, measure.lifts, names[:index])
        _check_shared_step(measure, measures[:index])
        for lifted in (measures[names.index(name)] for name in measure.lifts):
            for area in ("", *measure.areas, *lifted.areas):
                began, ended = lifted.start_in(area), measure.start_in(area)
                if began and ended and ended <= began:
                    where = f" in {area}" if area else ""
                    message = f"'{lifted.name}' begins{where} on {began}, too late for {ended}."
                    raise PlacedError((index, "lifts"), message)
    return measures


Measures = Annotated[list[Measure], Field(max_length=MOST_PHASES), AfterValidator(_check_list)]


def check_beside_phases(measures: list[Measure], phases: list[Phase]) -> None:
    """Refuse phases that act as measures, or share a measure's tag, if `measures` are listed."""
    for index, phase in enumerate(phases if measures else []):
        if phase.measure or phase.lifts:
            raise PlacedError(
                ("phases", index, "measure" if phase.measure else "lifts"),
                "beside 'measures', phases are mere periods. List this one there.",
            )
        if phase.tag and phase.tag in [measure.tag for measure in measures]:
            raise PlacedError(("phases", index, "tag"), "a measure has this tag too.")


def measures_of(phases: list[Phase]) -> dict[int, Measure]:
    """Return the measures that begin the later phases, keyed so that measure 0 begins phase 2.

    A phase with `measure: false` has no entry.
    """
    return {
        index: Measure(
            name=phase.name or f"Phase {index + 2}", start=phase.start, lifts=phase.lifts
        )
        for index, phase in enumerate(phases[1:])
        if phase.measure is not False
    }
