"""Define the phases of an outbreak: consecutive spans of days, both ends included."""

from datetime import date, timedelta
from itertools import pairwise
from typing import Annotated, Self

from pydantic import AfterValidator, Field, model_validator

from epiphase.base.documents import Document, PlacedError
from epiphase.base.errors import suggest
from epiphase.base.origins import ConfigError

SHORTEST_PHASE = 5
MOST_PHASES = 30
MOST_DAYS = 3660
Tag = Annotated[str, Field(pattern=r"^[a-z][a-z0-9_]*$")]


class Phase(Document):
    """A named span of days, at whose beginning the parameters with a `change` take a step.

    Attributes:
        name: The phase's name in the report, and in scenarios.
        start: The first day.
        end: The last day, which is included.
        tag: A further name for R on the phase's first day. `lockdown` gives `r_lockdown`, and
            reports the mean of R in the phase.
        measure: Whether the phase begins with a measure, which counterfactuals can remove. By
            default each phase but the first does, unless the study lists `measures`.
        lifts: For an easing, the earlier phases whose measures it undoes.
    """

    name: str
    start: date
    end: date
    tag: Tag | None = None
    measure: bool | None = None
    lifts: list[str] = []

    @property
    def days(self) -> int:
        return (self.end - self.start).days + 1

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.end < self.start:
            raise ValueError(f"'{self.name}' ends on {self.end}, before its start, {self.start}.")
        if self.days < SHORTEST_PHASE:
            raise ValueError(
                f"'{self.name}' is too short: {self.days} day(s), "
                f"and a phase needs at least {SHORTEST_PHASE}."
            )
        if self.lifts and self.measure is False:
            raise PlacedError(("lifts",), "an easing is a measure, so leave out 'measure: false'.")
        return self


def check_lifts(index: int, lifts: list[str], earlier: list[str]) -> None:
    for name in lifts:
        if name not in earlier:
            hint = suggest(name, earlier) if earlier else ""
            raise PlacedError((index, "lifts"), f"no earlier measure is called '{name}'. {hint}")


def _check_sequence(phases: list[Phase]) -> list[Phase]:
    for index, phase in enumerate(phases):
        check_lifts(index, phase.lifts, [p.name for p in phases[1:index] if p.measure is not False])
    for index, (before, after) in enumerate(pairwise(phases), start=1):
        due = before.end + timedelta(days=1)
        if after.start != due:
            fault = "overlaps" if after.start < due else "leaves a gap after"
            raise PlacedError(
                (index, "start"),
                f"'{after.name}' {fault} '{before.name}', which ends on {before.end}. "
                f"Start it on {due}.",
            )
    return phases


Phases = Annotated[
    list[Phase], Field(min_length=1, max_length=MOST_PHASES), AfterValidator(_check_sequence)
]


def check_within_data(phases: list[Phase], area: str, first: date, last: date) -> None:
    for number, phase in enumerate(phases, start=1):
        if phase.start < first or phase.end > last:
            raise ConfigError(
                ("phases", number - 1),
                f"'{phase.name}' ({phase.start} to "
                f"{phase.end}) lies outside the data for {area}, which run from {first} to {last}.",
            )


class Period(Document):
    """The days of a study without phases.

    Attributes:
        start: The first day. By default it is the first on which every area has counts. If every
            series is a running total, it may precede an area's first count.
        end: The last day. By default it is the last on which every area has counts.
        last_days: Keeps only so many days up to the end, in place of `start`. Each origin of a
            backtest does the same.
    """

    start: date | None = None
    end: date | None = None
    last_days: int | None = Field(None, ge=14, le=MOST_DAYS)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.start and self.last_days:
            raise PlacedError(("last_days",), "give 'start' or 'last_days', not both.")
        if self.start and self.end and (self.end - self.start).days + 1 < SHORTEST_PHASE:
            raise ValueError(f"a study needs {SHORTEST_PHASE} days or more, from start to end.")
        return self


class PhaseSearch(Document):
    """A span of days, and how many phases to find in it.

    The largest area decides the dates for all.

    Attributes:
        start: The first day of the study.
        end: The last day of the study.
        count: The number of phases.
    """

    start: date
    end: date
    count: int = Field(ge=1, le=MOST_PHASES)

    def evenly(self) -> list[Phase]:
        days = (self.end - self.start).days + 1
        starts = [
            self.start + timedelta(days=days * index // self.count) for index in range(self.count)
        ]
        return phases_starting(starts, self.end)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.end - self.start).days + 1 < SHORTEST_PHASE * self.count:
            raise ValueError(
                f"{self.count} phase(s) need {SHORTEST_PHASE} days each, from start to end."
            )
        return self


def phases_starting(starts: list[date], end: date) -> list[Phase]:
    ends = [*(start - timedelta(days=1) for start in starts[1:]), end]
    return [
        Phase(name=f"Phase {number}", start=first, end=last)
        for number, (first, last) in enumerate(zip(starts, ends, strict=True), start=1)
    ]
