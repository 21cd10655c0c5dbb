"""What a study declares about the reporting of a series: holidays, backlogs and lasting changes."""

from datetime import date
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, ConfigDict, Field, model_validator

from epiphase.base.documents import Document, PlacedError


class Declaration(Document):
    """Something that befell the reporting from the day `start`, in some `areas` or in all."""

    model_config = ConfigDict(coerce_numbers_to_str=True)

    start: date
    areas: list[str] = []


class Interruption(Declaration):
    """Days whose counts say nothing of the epidemic. Without an `end`, it is a single day."""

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
    """From `start` on, `factor` times as many events are reported. If omitted, it is estimated."""

    factor: float | None = Field(None, ge=0.001, le=1000)


def _expand_bare_dates(entries: Any) -> Any:
    if not isinstance(entries, list | tuple):
        raise ValueError("give a list, as in [2023-03-24] or [{start: 2023-03-24}].")
    return [{"start": entry} if isinstance(entry, date | str) else entry for entry in entries]


Interruptions = Annotated[list[Interruption], BeforeValidator(_expand_bare_dates)]
ReportingChanges = Annotated[list[ReportingChange], BeforeValidator(_expand_bare_dates)]
