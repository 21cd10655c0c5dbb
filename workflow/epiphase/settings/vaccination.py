"""Doses of a vaccine: which series counts them, what they do, and in which order they are given."""

from collections.abc import Mapping
from typing import Annotated, Self

from pydantic import ConfigDict, Field, model_validator

from epiphase.base.documents import Document, PlacedError
from epiphase.base.errors import suggest
from epiphase.base.origins import Location
from epiphase.settings.ages import Ages
from epiphase.settings.estimate import Input

AS_GIVEN, NO_DOSES = "As given", "No doses"
UNVACCINATED, VACCINATED, WANED = "unvaccinated", "vaccinated", "waned"
MOST_LATER_DOSES, MOST_RAPID_WANING_DAYS = 3, 7
# Groups in their turn. Those in an inner list share a turn, and those that are left out the last.
Order = list[Annotated[list[str], Field(min_length=1)] | str]
Efficacy = Annotated[float, Field(ge=0, le=1)]


class Protection(Document):
    """The shares by which a vaccine lowers the risks of infection, illness and transmission.

    Attributes:
        efficacy_infection: The share by which the force of infection falls.
        efficacy_severe: The share by which severe illness falls, as a trial reports it. It includes
            the infections that are prevented.
        efficacy_transmission: The share by which a vaccinated person who is infected all the same
            infects fewer others. For the first dose the default is 0.
    """

    efficacy_infection: Efficacy | None = None
    efficacy_severe: Efficacy | None = None
    efficacy_transmission: Efficacy | None = None

    @model_validator(mode="after")
    def _check_efficacies(self) -> Self:
        if self.efficacy_severe is not None and self.efficacy_severe < (
            self.efficacy_infection or 0
        ):
            raise PlacedError(
                ("efficacy_severe",),
                "this includes the infections that are prevented, as in a trial, so it is at "
                "least 'efficacy_infection'.",
            )
        return self


class Dose(Protection):
    """A round of doses.

    Attributes:
        doses: The input that counts these doses.
        delay_days: The days from a dose to its full effect. Before that it has none.
        waning_days: The mean number of days for which the dose protects. By default a first dose
            does not wane, and a later dose wanes like the one before it. A prior of this name needs
            the key too.
    """

    model_config = ConfigDict(coerce_numbers_to_str=True)

    doses: str = "doses"
    delay_days: int = Field(ge=0, le=365)
    waning_days: float | None = Field(None, ge=MOST_RAPID_WANING_DAYS)

    def own_series(self, inputs: Mapping[str, Input]) -> list[str]:
        return [name for name, given in inputs.items() if self.doses in (name, given.part_of)]

    def cells(self, inputs: Mapping[str, Input]) -> list[tuple[str, object]]:
        """The column and the rows from which each of its series is read."""
        return [(inputs[n].column or n, inputs[n].where) for n in self.own_series(inputs)]


class LaterDose(Dose):
    """A second dose or a booster. What it does not say, it takes from the dose before it.

    Attributes:
        name: The dose's name in parameters and compartments. It has up to ten small letters or
            digits.
    """

    name: str = Field(pattern=r"^[a-z][a-z0-9]{0,9}$")
    doses: str


class Vaccination(Dose):
    """The first dose of a vaccine, and all that holds for the later doses too.

    Attributes:
        severe: The parameters that are a share of the infections which turn severe. In `covid` that
            is `f`, and in `respiratory` `f` and `p_h`.
        later_doses: Second doses and boosters, in the order in which a person gets them.
        after_waning: The efficacies that remain once a dose has waned. By default none do.
        order: The order in which the age groups get doses that are not counted by age. Groups in an
            inner list are vaccinated at the same time, and groups that are not named come last. By
            default all are vaccinated at once.
        coverage: The share of a group that is vaccinated before the doses go to the next group.
            After the last group, the first gets doses again.
        cap_at_population: Accepts up to three doses for each person, and stops each group's
            coverage at 100 %. It is for first doses beside a population figure that is out of date.
        other_orders: Orders by name, to run as counterfactuals. By default they are the oldest
            first, the youngest first, and all at once.
    """

    severe: list[str] = []
    later_doses: list[LaterDose] = Field([], max_length=MOST_LATER_DOSES)
    after_waning: Protection | None = None
    order: Order = []
    coverage: float = Field(0.9, gt=0, le=1)
    cap_at_population: bool = False
    other_orders: Annotated[dict[str, Order], Field(max_length=5)] | None = None

    @property
    def rounds(self) -> list[Dose]:
        """The first dose, and then the later ones."""
        return [self, *self.later_doses]

    @property
    def waning_times(self) -> list[float | None]:
        """The mean days for which each round protects, or None if it does so for good."""
        times = [self.waning_days]
        for dose in self.later_doses:
            times.append(dose.waning_days or times[-1])
        return times

    def series_among(self, inputs: Mapping[str, Input]) -> list[str]:
        return [name for each in self.rounds for name in each.own_series(inputs)]

    def alternatives(self, ages: Ages | None) -> dict[str, Order]:
        if ages is None or self.other_orders is not None:
            return self.other_orders or {}
        groups: Order = [*ages.groups]
        return {"Oldest first": groups[::-1], "Youngest first": groups, "All ages at once": []}

    def check_against(self, inputs: Mapping[str, Input], ages: Ages | None) -> None:
        for number, dose in enumerate(self.rounds):
            place = ("vaccination", *(("later_doses", number - 1) if number else ()), "doses")
            if not dose.own_series(inputs):
                raise PlacedError(
                    place,
                    f"under 'inputs' there is no series '{dose.doses}'. Give it, as in "
                    f"'{dose.doses}: {{kind: daily}}'.",
                )
            if dose.doses in [earlier.doses for earlier in self.rounds[:number]]:
                raise PlacedError(place, "an earlier dose is counted by this input too.")
            if any(dose.cells(inputs) == each.cells(inputs) for each in self.rounds[:number]):
                raise PlacedError(place, "this reads the same column and rows as an earlier dose.")
        for name in self.series_among(inputs):
            if not inputs[name].counts_events:
                message = "doses are events: say 'daily', 'weekly' or 'total'."
                raise PlacedError(("inputs", inputs[name].part_of or name, "kind"), message)
            if self.order and inputs[name].ages:
                message = "the doses are counted by age. To try an order, use 'other_orders'."
                raise PlacedError(("vaccination", "order"), message)
        if self.order:
            check_order(("vaccination", "order"), self.order, ages)
        for name, order in (self.other_orders or {}).items():
            check_order(("vaccination", "other_orders", name), order, ages)

    @model_validator(mode="after")
    def _check(self) -> Self:
        protections: dict[Location, Protection | None] = {(): self}
        protections |= {("later_doses", i): dose for i, dose in enumerate(self.later_doses)}
        for place, protection in (protections | {("after_waning",): self.after_waning}).items():
            if protection and protection.efficacy_severe is not None and not self.severe:
                raise PlacedError(
                    (*place, "efficacy_severe"),
                    "name the share of infections that turn severe, as in 'severe: [f]' for covid.",
                )
        taken = [UNVACCINATED, VACCINATED, WANED]
        for index, dose in enumerate(self.later_doses):
            if dose.name in taken:
                raise PlacedError(("later_doses", index, "name"), "this name is taken.")
            taken.append(dose.name)
        self._check_inherited_severity()
        self._check_waning()
        for name in {AS_GIVEN, NO_DOSES, ""} & set(self.other_orders or {}):
            raise PlacedError(("other_orders", name), "this name is taken; choose another.")
        return self

    def _check_waning(self) -> None:
        if not self.after_waning:
            return
        if not any(self.waning_times):
            raise PlacedError(("after_waning",), "this needs 'waning_days'.")
        for key in Protection.model_fields:
            fresh = [getattr(dose, key) for dose in self.rounds if getattr(dose, key) is not None]
            if fresh and (getattr(self.after_waning, key) or 0) > max(fresh):
                message = "this is what remains after waning, but it is more than any dose gives."
                raise PlacedError(("after_waning", key), message)

    def _check_inherited_severity(self) -> None:
        severe = self.efficacy_severe
        for index, dose in enumerate(self.later_doses):
            severe = severe if dose.efficacy_severe is None else dose.efficacy_severe
            if severe is not None and severe < (dose.efficacy_infection or 0):
                raise PlacedError(
                    ("later_doses", index),
                    f"give its 'efficacy_severe'. That includes the infections that are prevented, "
                    f"so it cannot stay at the {severe:g} of the dose before.",
                )


def turns_of(order: Order) -> list[list[str]]:
    return [[turn] if isinstance(turn, str) else turn for turn in order]


def check_order(place: Location, order: Order, ages: Ages | None) -> None:
    if ages is None:
        raise PlacedError(place, "an order needs groups, as in 'ages: {groups: [0, 65]}'.")
    named = [group for turn in turns_of(order) for group in turn]
    for index, group in enumerate(named):
        if group not in ages.groups:
            raise PlacedError(place, f"there is no group '{group}'. {suggest(group, ages.groups)}")
        if group in named[:index]:
            raise PlacedError(place, f"'{group}' is listed twice.")
