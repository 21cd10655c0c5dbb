"""Define what a study may declare about reporting: holidays, backlogs and lasting changes."""

from collections.abc import Mapping
from datetime import date
from itertools import combinations
from typing import Annotated, Any, Self

from pydantic import AfterValidator, BeforeValidator, ConfigDict, Field, model_validator

from epiphase.base.documents import Document, PlacedError
from epiphase.base.names import is_among

DECLARING_KEYS = ("holidays", "backlogs", "reporting_changes")


class Declaration(Document):
    """Something that affected the reporting. A plain date stands for `start`.

    Attributes:
        start: The first day that was affected.
        areas: The areas that were affected. By default all were.
    """

    model_config = ConfigDict(coerce_numbers_to_str=True)

    start: date
    areas: list[str] = []

    def holds_in(self, area: str) -> bool:
        return not self.areas or is_among(area, self.areas)


class Interruption(Declaration):
    """Days whose counts say nothing of the epidemic. A plain date stands for a single day.

    Attributes:
        end: The last day that was affected. By default it is the first.
    """

    end: date | None = None

    @property
    def last_day(self) -> date:
        return self.end or self.start

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.last_day < self.start:
            raise PlacedError(("end",), f"the end lies before the start, {self.start}.")
        return self


class ReportingChange(Declaration):
    """A lasting change in the share of the events that is reported.

    A plain date stands for `start`.

    Attributes:
        factor: How many times as many events are reported from `start` on. By default it is
            estimated from the counts.
    """

    factor: float | None = Field(None, ge=0.001, le=1000)


def _expand_bare_dates(entries: Any) -> Any:
    if not isinstance(entries, list | tuple):
        raise ValueError("give a list, as in [2023-03-24] or [{start: 2023-03-24}].")
    for index, entry in enumerate(entries):
        if not isinstance(entry, date | str | Mapping | Declaration):
            raise PlacedError((index,), "give a date such as 2023-03-24, or keys with a 'start'.")
    return [{"start": entry} if isinstance(entry, date | str) else entry for entry in entries]


def _refuse_repeats(changes: list[ReportingChange]) -> list[ReportingChange]:
    """Refuse a change that is listed twice, since its factors would multiply."""
    for (_, earlier), (index, later) in combinations(enumerate(changes), 2):
        if earlier.start == later.start and (
            not later.areas or any(map(earlier.holds_in, later.areas))
        ):
            raise PlacedError((index,), f"a change on {later.start} is listed already.")
    return changes


Interruptions = Annotated[list[Interruption], BeforeValidator(_expand_bare_dates)]
ReportingChanges = Annotated[
    list[ReportingChange], BeforeValidator(_expand_bare_dates), AfterValidator(_refuse_repeats)
]
