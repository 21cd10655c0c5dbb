"""Settings of a lag: how long after a day of the epidemic an observation shows it."""

from collections.abc import Mapping
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, NonNegativeFloat, model_validator

from epiphase.base.documents import Document, PlacedError

LONGEST_LAG_DAYS = 365
# Shares that are rounded, or whose tail is cut off, may miss a sum of 1 by this much.
SUM_ERROR = 0.05


class Lag(Document):
    """A fixed number of `days`, a gamma distribution, or the `shares` of 0, 1, 2 and more days."""

    days: int | None = Field(None, ge=0, le=LONGEST_LAG_DAYS)
    mean_days: float | None = Field(None, ge=0.01, le=LONGEST_LAG_DAYS)
    sd_days: float | None = Field(None, ge=0.01, le=LONGEST_LAG_DAYS)
    shares: list[NonNegativeFloat] = Field([], max_length=LONGEST_LAG_DAYS + 1)

    @model_validator(mode="after")
    def _check(self) -> Self:
        given = {key for key, value in self if value not in (None, [])}
        if given not in ({"days"}, {"mean_days", "sd_days"}, {"shares"}):
            raise ValueError(
                "give a number of days, or 'mean_days' and 'sd_days', or the 'shares' that lag by "
                "0, 1, 2 and more days."
            )
        if self.shares and abs(sum(self.shares) - 1) > SUM_ERROR:
            raise PlacedError(("shares",), f"these add up to {sum(self.shares):.3g}, and not to 1.")
        if self.mean_days and self.sd_days and self.sd_days > 2 * self.mean_days:
            raise PlacedError(
                ("sd_days",),
                "this is over twice the mean, so most lags would be near 0 and a few very long. "
                "Give the 'shares' instead.",
            )
        return self


def _spell_out(given: Any) -> Any:
    if given is None or isinstance(given, Mapping | Lag):
        return given
    return {"shares" if isinstance(given, list | tuple) else "days": given}


# A plain number stands for `days`, and a list for `shares`.
OptionalLag = Annotated[Lag | None, BeforeValidator(_spell_out)]
