"""Settings of the continuous estimate: what is observed, what drives it, and the effort."""

from collections.abc import Mapping
from typing import Literal, Self

from pydantic import ConfigDict, Field, PositiveFloat, model_validator

from epiphase.base.documents import Document, PlacedError
from epiphase.settings.lags import OptionalLag
from epiphase.settings.priors import WEEK, Name, Scale
from epiphase.settings.series import Absent, AgeBands, Dated, Kind, Series, Where

MOST_STEPS_PER_DAY = 200
OVERDISPERSION = Scale(range=(0.001, 1), source="Vague.")


class Observed(Series):
    """A series that is observed. Without a `model` it is read and shown, but not fitted.

    `model` is the expression that the series measures, and `lag` the delay with which it does so.
    `kind` and `pool_days` give the windows of its counts, and `likelihood` their distribution.
    """

    model: str | None = None
    lag: OptionalLag = None
    kind: Kind
    label: str = ""
    part_of: Name | None = None
    pool_days: int | None = Field(None, ge=1, le=31)
    # Any distribution that is registered may be named, so the name is checked with the model.
    likelihood: Literal["correlated", "negative_binomial", "poisson"] | str = "correlated"
    overdispersion: Scale | None = None
    weekday: bool = False
    log_above: float | None = Field(None, ge=1)
    skip_outages: bool = False

    @property
    def block_days(self) -> int:
        """Pooling removes the rhythm of the week, unless the study says how to treat each day."""
        is_daily = self.weekday or self.likelihood != "correlated"
        return self.pool_days or (1 if is_daily else WEEK)

    def entry(self, name: str) -> str:
        """The key under which the settings give the series `name`, before it was split by age."""
        return self.part_of if self.age_column and self.part_of else name

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.overdispersion and self.likelihood != "negative_binomial":
            raise PlacedError(("overdispersion",), "this needs 'likelihood: negative_binomial'.")
        if self.lag and not self.model:
            raise PlacedError(("lag",), "this needs the 'model' that the series lags behind.")
        if self.log_above and self.likelihood != "correlated":
            raise PlacedError(("log_above",), "this needs 'likelihood: correlated'.")
        if self.skip_outages and self.kind == "stock":
            raise PlacedError(("skip_outages",), "this is for new events, and not for a stock.")
        is_long = self.kind == "monthly" or (self.days or 1) % WEEK == 0
        is_by_week = is_long or (self.kind != "stock" and self.block_days % WEEK == 0)
        if self.weekday and is_by_week:
            raise PlacedError(("weekday",), "sums of whole weeks show no effect of the weekday.")
        return self


class Input(Document):
    """A series that drives the model: the mean of `mean_days` days, the last `lag_days` ago.

    Unless its `kind` is one of events, it is a level.
    """

    model_config = ConfigDict(coerce_numbers_to_str=True)

    column: str | None = None
    kind: Literal["level", "daily", "weekly", "total"] | None = None
    where: Where = {}
    age_column: str | None = None
    ages: AgeBands | None = None
    part_of: Name | None = None
    absent: Absent | None = None
    dated: Dated | None = None
    label: str = ""
    lag_days: int = Field(0, ge=0, le=365)
    mean_days: int = Field(1, ge=1, le=365)

    @property
    def counts_events(self) -> bool:
        return self.kind not in (None, "level")

    @property
    def reading(self) -> Series:
        """A level is read as a stock, but its file's `absent` does not make it zero."""
        keys = self.model_dump(include=set(Series.model_fields))
        if not self.counts_events:
            keys |= {"kind": "stock", "absent": self.absent or "missing"}
        return Series(**keys)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.dated and self.kind != "weekly":
            raise PlacedError(("dated",), "this key needs 'kind: weekly'.")
        if self.absent == "zero" and self.kind == "total":
            raise PlacedError(("absent",), "a running total does not go back to zero.")
        return self


def readings_of(observed: Mapping[str, Observed], inputs: Mapping[str, Input]) -> dict[str, Series]:
    both: dict[str, Observed | Input] = {**observed, **inputs}
    return {name: entry.reading for name, entry in both.items()}


class Estimate(Document):
    dates: Literal["fixed", "estimated"] = "fixed"
    date_sd_days: PositiveFloat = 5
    lead_days: int = Field(21, ge=0, le=365)
    error_days: float | None = Field(None, ge=1, le=365)
    steps_per_day: int = Field(2, ge=1, le=MOST_STEPS_PER_DAY)
    chains: int = Field(8, ge=2, le=16)
    warmup: int = Field(150, ge=30, le=100_000)
    draws: int = Field(250, ge=20, le=100_000)
    shift_days: int = Field(14, ge=1, le=60)
    unprompted_share: float = Field(0.5, gt=0, lt=1)


class Comparison(Document):
    """A figure from elsewhere. It is shown beside an estimate, and enters nothing."""

    area: str
    quantity: str
    value: PositiveFloat
    range: tuple[PositiveFloat, PositiveFloat] | None = None
    source: str
