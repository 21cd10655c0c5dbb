"""Settings of the continuous estimate: what is observed, the priors, and the effort."""

from datetime import date
from typing import Annotated, Literal, Self

from pydantic import Field, NonNegativeFloat, PositiveFloat, model_validator

from epiphase.base.documents import Document, PlacedError

Name = Annotated[str, Field(pattern=r"^[A-Za-z][A-Za-z0-9_]{0,39}$")]
WEEK = 7
MOST_STEPS_PER_DAY = 200
Kind = Literal["stock", "daily", "weekly", "total"]


class Observed(Document):
    """`model` is the compartment or counter that a series measures, or a sum of them.

    Without one the series is read and shown, but not fitted. `column` is its name by default.
    """

    column: str | None = None
    model: str | None = None
    kind: Kind
    label: str = ""
    pool_days: int = Field(7, ge=1, le=31)


class Prior(Document):
    """Log-normal, or logit-normal for a share, with 95 % in `range`; or else a fixed `value`."""

    range: tuple[PositiveFloat, PositiveFloat] | None = None
    value: NonNegativeFloat | None = None
    share: bool = False
    change: float | None = Field(None, gt=1)
    source: str = ""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.range is None) == (self.value is None):
            raise ValueError("give either 'range: [low, high]' or a fixed 'value'.")
        if self.range is None and self.change:
            raise PlacedError(("change",), "a fixed value cannot change between phases.")
        if self.range and self.range[0] >= self.range[1]:
            raise PlacedError(("range",), "give the lower end first, then a higher one.")
        if self.range and self.share and self.range[1] >= 1:
            raise PlacedError(("range",), "a share lies between 0 and 1.")
        return self


class Priors(Document):
    """What is assumed about a model before the data. A study overrides its model's defaults."""

    parameters: dict[str, Prior] = Field({}, alias="priors")
    initial: dict[str, Prior] = {}
    interventions: list[str] | None = None
    sensitivity: str | None = None


class Estimate(Document):
    dates: Literal["fixed", "estimated"] = "fixed"
    date_sd_days: PositiveFloat = 5
    lead_days: int = Field(21, ge=0, le=365)
    error_days: float | None = Field(None, ge=1, le=365)
    steps_per_day: int = Field(2, ge=1, le=MOST_STEPS_PER_DAY)
    chains: int = Field(4, ge=2, le=16)
    warmup: int = Field(150, ge=30, le=100_000)
    draws: int = Field(250, ge=20, le=100_000)
    shift_days: int = Field(14, ge=1, le=60)


class Backtest(Document):
    first: date
    last: date
    series: list[str] = Field(min_length=1)
    horizons: list[Annotated[int, Field(ge=1, le=56)]] = Field([7, 14], min_length=1)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.last < self.first:
            raise PlacedError(("last",), "the last origin comes before the first.")
        return self


class Comparison(Document):
    """A figure from elsewhere. It is shown beside an estimate, and enters nothing."""

    area: str
    quantity: str
    value: PositiveFloat
    range: tuple[PositiveFloat, PositiveFloat] | None = None
    source: str
