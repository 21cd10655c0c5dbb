"""Define the part of each year whose peak and total are forecast."""

import re
from datetime import date
from typing import Annotated, Any

from pydantic import BeforeValidator

from epiphase.base.documents import Document

# Any year that has no 29 February, which a season of every year cannot begin or end on.
PLAIN_YEAR = 2001


def _read_day(given: Any) -> str:
    message = "give a month and a day of every year, as in 10-01 for 1 October."
    if not (isinstance(given, str) and re.fullmatch(r"\d\d-\d\d", given)):
        raise ValueError(message)
    try:
        date.fromisoformat(f"{PLAIN_YEAR}-{given}")
    except ValueError:
        raise ValueError(message) from None
    return given


DayOfYear = Annotated[str, BeforeValidator(_read_day)]


class SeasonDays(Document):
    """A season that recurs every year. It holds the weeks that end in it.

    Attributes:
        start: The month and day on which it begins, such as `10-01`.
        end: The month and day on which it ends.
    """

    start: DayOfYear
    end: DayOfYear

    def around(self, origin: date) -> tuple[date, date]:
        """Return the first and last day of the season that the origin lies in, or else the next."""
        end = _in_year(self.end, origin.year)
        if end < origin:
            end = _in_year(self.end, origin.year + 1)
        return _in_year(self.start, end.year - (self.start >= self.end)), end


def _in_year(day: str, year: int) -> date:
    return date.fromisoformat(f"{year:04}-{day}")
