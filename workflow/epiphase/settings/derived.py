"""Define the quantities that a study computes from each draw of its fit."""

from datetime import date
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, field_validator, model_validator

from epiphase.base.documents import Document
from epiphase.settings.priors import Name, as_expression

MOST_DERIVED = 100


class Derived(Document):
    """A quantity that is computed from each draw, and added to the summary.

    Attributes:
        expression: A formula of parameters, inputs, definitions, compartments, counters, `N`, `R0`
            and other derived quantities.
        day: The day on which everything that varies in time is read.
        label: The quantity's name in the report.
    """

    expression: Annotated[str, BeforeValidator(as_expression)]
    day: date | Literal["first", "last"] = "last"
    label: str = ""

    @field_validator("day", mode="wrap")
    @classmethod
    def _read_day(cls, given: Any, read: Any) -> Any:
        # Left to the union, a slip would be reported once for each of its members.
        try:
            return read(given)
        except ValueError:
            raise ValueError("give 'first', 'last', or a date written as 2020-03-31.") from None

    @model_validator(mode="before")
    @classmethod
    def _read_short_form(cls, given: Any) -> Any:
        return {"expression": given} if isinstance(as_expression(given), str) else given


DerivedQuantities = Annotated[dict[Name, Derived], Field(max_length=MOST_DERIVED)]
