"""Named scenarios, of the past or of the future: what changes, and when."""

from datetime import date
from typing import Annotated, Self

from pydantic import (
    AfterValidator,
    ConfigDict,
    Field,
    NonNegativeFloat,
    PositiveFloat,
    model_validator,
)

from epiphase.base.documents import Document, PlacedError
from epiphase.settings.vaccination import Order

BASELINE = "Baseline"
MOST_SCENARIOS, MOST_CHANGES = 12, 30
# A peak may lie on the first day under every scenario, so these measures are compared too.
SCENARIO_ASPECTS = ("last", "last_week", "person_days", "mean")


def aspect_name(series: str, aspect: str) -> str:
    """Return the quantity of a further measure of a series. No series has a dot in its name."""
    return f"{series}.{aspect}"


class Threshold(Document):
    """A level that a series passes, in each draw of the scenario's own run.

    Attributes:
        series: The series, which stands for its stock on a day or for its events of the past week.
        above: The threshold is met above this number.
        below: The threshold is met below this number.
        per: Makes `above` or `below` a rate per so many people, such as 100000.
    """

    series: str
    above: NonNegativeFloat | None = None
    below: PositiveFloat | None = None
    per: PositiveFloat | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.above is None) == (self.below is None):
            raise ValueError("give either 'above' or 'below'.")
        return self


class Routes(Document):
    """Some of the routes between coupled places. Without any key, it means all of them.

    Attributes:
        origins: The places at which the routes begin. The default is any place.
        destinations: The places at which the routes end. The default is any place.
        of: Both the routes from these places and those to them.
    """

    model_config = ConfigDict(coerce_numbers_to_str=True)

    origins: list[str] = Field([], alias="from")
    destinations: list[str] = Field([], alias="to")
    of: list[str] = []

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.of and (self.origins or self.destinations):
            raise PlacedError(("of",), "give this, or else 'from' and 'to'.")
        return self


class Change(Document):
    """One change within a scenario: what it alters, how, and when.

    Attributes:
        parameter: The parameter to alter, with `multiply`, `set` or `course`.
        input: The input to alter, with `multiply`, `set` or `course`.
        lift: Measures whose estimated steps are undone.
        impose: Measures whose estimated steps are put in force. In a forecast, a step is taken once
            more even if it is in force already.
        order: Gives the same doses to the age groups in this order.
        routes: Routes between coupled places, on which `multiply` changes the number of travellers.
        multiply: The factor on the parameter, the input or the routes. A share stops at 1.
        set: The new value of the parameter or the input.
        course: The new value on each of some dates. It begins on the first of them, straight lines
            join them, and the last value stays.
        start: The first day. The default is the day after a forecast's origin, or for the past the
            study's first day.
        when: From `start` on, the change waits until this threshold is met.
        delay_days: The change begins so many days later.
        days: The change lasts so many days, and happens once.
        until: The change ends when this threshold is met. After that, `when` may begin it again.
    """

    parameter: str | None = None
    input: str | None = None
    lift: list[str] = []
    impose: list[str] = []
    order: Order | None = None
    routes: Routes | None = None
    multiply: float | None = None
    set: float | None = None
    course: dict[date, float] = {}
    start: date | None = None
    when: Threshold | None = None
    delay_days: int = Field(0, ge=0, le=365)
    days: int | None = Field(None, ge=1)
    until: Threshold | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        targets = self.parameter, self.input, self.lift, self.impose, self.order is not None
        if sum(map(bool, (*targets, self.routes))) != 1:
            raise ValueError(
                "give exactly one of 'parameter', 'input', 'lift' and 'impose', or an 'order' or "
                "'routes'."
            )
        if self.multiply is not None and self.multiply < 0:
            raise PlacedError(
                ("multiply",), "a factor cannot be negative. For a fall by 30 %, give 0.7."
            )
        amounts = [
            key for key in ("multiply", "set", "course") if getattr(self, key) not in (None, {})
        ]
        if (self.lift or self.impose) and amounts:
            raise PlacedError((amounts[0],), "a measure acts by as much as it was found to.")
        if self.order is not None and amounts:
            raise PlacedError((amounts[0],), "an order keeps the doses. Change the 'input' too.")
        if self.routes and amounts != ["multiply"]:
            raise PlacedError(("routes",), "give 'multiply' alone, which is 0 to cut the routes.")
        if (self.parameter or self.input) and len(amounts) != 1:
            raise ValueError("give exactly one of 'multiply', 'set' and 'course'.")
        if self.course and self.start:
            raise PlacedError(("start",), "a course starts on its own first date.")
        if self.days and self.until:
            raise PlacedError(("until",), "give 'days' or 'until', not both.")
        return self


Changes = Annotated[list[Change], Field(max_length=MOST_CHANGES)]


class NamedScenario(Document):
    """A scenario of the weeks ahead, or a counterfactual of the past.

    Attributes:
        name: Its name in the report and in the tables.
        changes: What is different. Changes of inputs apply first, and then the others in their
            order.
    """

    name: str = Field(min_length=1, max_length=100)
    changes: Changes = Field(min_length=1)


def _check_names(scenarios: list[NamedScenario]) -> list[NamedScenario]:
    names = [BASELINE]
    for index, scenario in enumerate(scenarios):
        if scenario.name in names:
            raise PlacedError((index, "name"), f"there is a scenario '{scenario.name}' already.")
        names.append(scenario.name)
    return scenarios


Scenarios = Annotated[
    list[NamedScenario], Field(max_length=MOST_SCENARIOS), AfterValidator(_check_names)
]
# The scenarios of the days that were fitted are written exactly like those of a forecast.
PastScenarios = Scenarios
