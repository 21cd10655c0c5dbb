"""Define how a series is read: which rows hold it, and what span of days each value covers."""

from typing import Annotated, Literal, Self, get_args

from pydantic import ConfigDict, Field, PositiveFloat, model_validator

from epiphase.base.documents import Document, PlacedError
from epiphase.settings.reporting import Interruptions, ReportingChanges

EventKind = Literal[
    "daily",
    "weekly",
    "fortnightly",
    "monthly",
    "since_last",
    "rolling_sum",
    "rolling_mean",
    "total",
]
Kind = Literal["stock", EventKind]
EVENT_KINDS = list(get_args(EventKind))
# Each value covers a period of the calendar, or a window that moves.
PERIOD_KINDS = ("weekly", "fortnightly", "monthly")
ROLLING_KINDS = ("rolling_sum", "rolling_mean")
_DAYS = {"daily": 1, "weekly": 7, "fortnightly": 14, "rolling_sum": 7, "rolling_mean": 7}
Absent = Literal["zero", "missing"]
Dated = Literal["first_day", "middle_day", "last_day"]
Where = dict[str, Annotated[list[str], Field(min_length=1)] | str]
AgeBands = Annotated[list[str], Field(min_length=1)] | str


class Delay(Document):
    """The delay from event to report: a gamma distribution, or the shares `reported` so far.

    Those shares begin with the very last count, and go back from there.
    """

    mean_days: float | None = Field(None, gt=0, le=365)
    sd_days: float | None = Field(None, gt=0, le=365)
    reported: list[Annotated[float, Field(ge=0, le=1)]] = []

    @model_validator(mode="after")
    def _check(self) -> Self:
        if {bool(self.mean_days), bool(self.sd_days)} != {not self.reported}:
            raise ValueError("give 'mean_days' and 'sd_days', or else the shares 'reported'.")
        if self.reported and self.reported[0] > self.reported[-1]:
            raise PlacedError(("reported",), "begin with the last count, the least complete one.")
        return self


class Series(Document):
    """The keys that decide how a series is read. `column` is the series' own name by default."""

    model_config = ConfigDict(coerce_numbers_to_str=True)

    column: str | None = None
    kind: Kind = "stock"
    where: Where = {}
    age_column: str | None = None
    ages: AgeBands | None = None
    absent: Absent | None = None
    dated: Dated | None = None
    window_days: int | None = Field(None, ge=2, le=365)
    per: PositiveFloat | None = None
    delay: Delay | None = None
    incomplete_days: int | None = Field(None, ge=0, le=365)
    holidays: Interruptions = []
    backlogs: Interruptions = []
    reporting_changes: ReportingChanges = []
    correct_slips: bool = True

    @property
    def days(self) -> int | None:
        """Return how many days a value covers, or None for a stock and where that varies."""
        return self.window_days or _DAYS.get(self.kind)

    @property
    def counts_new_events(self) -> bool:
        """Return whether each event is counted in one value alone."""
        return self.kind in ("daily", "since_last", *PERIOD_KINDS)

    @property
    def reading(self) -> "Series":
        """Return a plain `Series`, without the keys that a subclass adds."""
        return Series(**{key: getattr(self, key) for key in Series.model_fields})

    @model_validator(mode="after")
    def _check_reading(self) -> Self:
        idle = {
            "window_days": self.kind not in ROLLING_KINDS,
            "dated": self.kind not in (*PERIOD_KINDS, *ROLLING_KINDS),
        }
        for key, is_idle in idle.items():
            if is_idle and getattr(self, key):
                raise PlacedError((key,), f"this key has no meaning with 'kind: {self.kind}'.")
        if self.age_column in self.where:
            raise PlacedError(
                ("where",), "choose the ages with 'ages', as they have an 'age_column'."
            )
        if self.per and (self.ages or self.age_column):
            raise PlacedError(("per",), "rates of different ages do not add up. Give counts.")
        if self.absent == "zero" and self.kind == "total":
            raise PlacedError(("absent",), "a running total does not go back to zero.")
        if self.dated == "middle_day" and self.days and self.days % 2 == 0:
            raise PlacedError(("dated",), f"{self.days} days have no middle day.")
        if self.delay and self.incomplete_days is not None:
            raise PlacedError(("delay",), "give 'delay' or 'incomplete_days', not both.")
        return self
