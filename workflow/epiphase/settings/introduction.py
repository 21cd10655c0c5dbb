"""Define when the first cases arrive, if that is not as the run starts."""

from datetime import date
from typing import Self, cast

from pydantic import model_validator

from epiphase.base.documents import Document, PlacedError
from epiphase.settings.data import entry_for, refuse_repeated_areas


class DayPrior(Document):
    """A day that is fixed or estimated.

    Attributes:
        uniform: The first and the last day that are possible. All days between them are equally
            likely beforehand.
        value: A fixed day, which stands for its noon.
        source: Where the prior comes from. The report shows this text.
    """

    uniform: tuple[date, date] | None = None
    value: date | None = None
    source: str = ""

    @property
    def ends(self) -> tuple[date, date]:
        """The earliest and the latest day."""
        return self.uniform or (cast(date, self.value), cast(date, self.value))

    @property
    def span(self) -> str:
        return f"on {self.value}" if self.value else "from {} to {}".format(*self.ends)

    @model_validator(mode="after")
    def _check_day(self) -> Self:
        if (self.uniform is None) == (self.value is None):
            raise ValueError("give either 'uniform: [first day, last day]' or a fixed 'value'.")
        if self.uniform and self.uniform[0] >= self.uniform[1]:
            raise PlacedError(("uniform",), "give the earlier day first, then a later one.")
        return self


class Introduction(DayPrior):
    """The prior of the day on which the infected people of `initial` arrive.

    Attributes:
        areas: Another prior or day for some areas.
    """

    areas: dict[str, DayPrior] = {}

    @property
    def earliest(self) -> date:
        """The first day that is possible in any area."""
        return min(prior.ends[0] for prior in (self, *self.areas.values()))

    def in_area(self, area: str) -> DayPrior:
        return entry_for(area, self.areas, self)

    @model_validator(mode="after")
    def _check(self) -> Self:
        refuse_repeated_areas("areas", self.areas)
        return self
