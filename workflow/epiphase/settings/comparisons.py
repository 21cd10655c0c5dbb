"""Define the figures from elsewhere that are shown beside a study's estimates."""

from collections.abc import Collection
from datetime import date
from typing import Self

from pydantic import PositiveFloat, model_validator

from epiphase.base.documents import Document, PlacedError

MEAN_R, FALL_IN_R, AVERTED = "r_mean", "r_fall_percent", "averted_"


class Comparison(Document):
    """A published figure that is shown beside an estimate. It does not enter the fit.

    Attributes:
        area: The area that the figure is for.
        quantity: A quantity of the summary. With `end`, it is `r_mean`, `r_fall_percent` or
            `averted_` and a series' name.
        value: The figure.
        range: Its interval.
        source: Who published it.
        start: The first day that the quantity covers. The default is the study's first.
        end: The last day that the quantity covers.
    """

    area: str
    quantity: str
    value: PositiveFloat
    range: tuple[PositiveFloat, PositiveFloat] | None = None
    source: str
    start: date | None = None
    end: date | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.start and not self.end:
            raise PlacedError(("start",), "this needs an 'end' too.")
        if self.start and self.end and self.end < self.start:
            raise PlacedError(("end",), f"the end lies before the start, {self.start}.")
        if self.quantity in (MEAN_R, FALL_IN_R) and not self.end:
            raise PlacedError(("quantity",), "this needs the day on which it ends, as 'end'.")
        return self


def check_dated(comparisons: list[Comparison], events: Collection[str]) -> None:
    """Refuse a quantity that has no value for given days. `events` are the series with totals."""
    known = [MEAN_R, FALL_IN_R, *(AVERTED + name for name in events)]
    for index, each in enumerate(comparisons):
        if each.end and each.quantity not in known:
            raise PlacedError(
                ("comparisons", index, "quantity"),
                f"there is no '{each.quantity}' for given days. Choose from: {', '.join(known)}.",
            )
