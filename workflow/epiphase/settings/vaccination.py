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
# Groups in their turn. Those in an inner list share a turn, and those that are left out the last.
Order = list[Annotated[list[str], Field(min_length=1)] | str]
Efficacy = Annotated[float, Field(ge=0, le=1)]


class Vaccination(Document):
    """`severe` names the parameters that are a share of infections which turn severe.

    `order` shares out doses that are not counted by age, and `other_orders` are counterfactuals. In
    both, a group's turn ends at `coverage`. With `cap_at_population`, a group may be given any
    number of doses, and those beyond one for each of its people are lost.
    """

    model_config = ConfigDict(coerce_numbers_to_str=True)

    doses: str = "doses"
    delay_days: int = Field(ge=0, le=365)
    efficacy_infection: Efficacy | None = None
    efficacy_severe: Efficacy | None = None
    severe: list[str] = []
    order: Order = []
    coverage: float = Field(0.9, gt=0, le=1)
    cap_at_population: bool = False
    other_orders: Annotated[dict[str, Order], Field(max_length=5)] | None = None

    def series_among(self, inputs: Mapping[str, Input]) -> list[str]:
        return [name for name, given in inputs.items() if self.doses in (name, given.part_of)]

    def alternatives(self, ages: Ages | None) -> dict[str, Order]:
        if ages is None or self.other_orders is not None:
            return self.other_orders or {}
        groups: Order = [*ages.groups]
        return {"Oldest first": groups[::-1], "Youngest first": groups, "All ages at once": []}

    def check_against(self, inputs: Mapping[str, Input], ages: Ages | None) -> None:
        if not (names := self.series_among(inputs)):
            raise PlacedError(
                ("vaccination", "doses"),
                f"under 'inputs' there is no series '{self.doses}'. Give it, as in "
                f"'{self.doses}: {{kind: daily}}'.",
            )
        for name in names:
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
        if self.efficacy_severe is not None and not self.severe:
            raise PlacedError(
                ("efficacy_severe",),
                "name the share of infections that turn severe, as in 'severe: [f]' for covid.",
            )
        if self.efficacy_severe is not None and self.efficacy_severe < (
            self.efficacy_infection or 0
        ):
            raise PlacedError(
                ("efficacy_severe",),
                "this includes the infections that are prevented, as in a trial, so it is at "
                "least 'efficacy_infection'.",
            )
        for name in {AS_GIVEN, NO_DOSES, ""} & set(self.other_orders or {}):
            raise PlacedError(("other_orders", name), "this name is taken; choose another.")
        return self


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
