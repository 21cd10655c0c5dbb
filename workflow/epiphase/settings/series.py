"""Define how a series is read: which rows hold it, and what span of days each value covers."""

import datetime
import math
from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self, get_args

from pydantic import (
    BeforeValidator,
    ConfigDict,
    Field,
    PositiveFloat,
    field_serializer,
    model_validator,
)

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
Unit = Literal["count", "share", "percent", "concentration", "excess"]
AgeBands = Annotated[list[str], Field(min_length=1)] | str


class Delay(Document):
    """The delay from an event to its report, as a gamma distribution or as the shares that are in.

    Attributes:
        mean_days: The mean of the gamma distribution.
        sd_days: The standard deviation of the gamma distribution.
        reported: The share of the last count that has been reported, then that of the count before,
            and so on.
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


class Denominator(Document):
    """The denominator of a share. Each key says how it differs from the series itself.

    Attributes:
        column: The column of the denominator, or a sum of columns, in any file.
        where: Conditions that replace the series' own on the same columns.
        sum_over: A column, such as `variant`, over whose values the rows are added up.
    """

    model_config = ConfigDict(coerce_numbers_to_str=True)

    column: str | None = None
    where: Where = {}
    sum_over: str | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not (self.column or self.where or self.sum_over):
            raise ValueError("give the denominator's 'column', its 'where' or a 'sum_over'.")
        return self


def _read_column(given: Any) -> Any:
    """Only the word false means that there is no column, since `NO` and `0` may be headings."""
    if given is None:
        return None
    if isinstance(given, str | int | float):
        return False if str(given).lower() == "false" else str(given)
    raise ValueError("expected the name of a column, or false if nobody observes the series.")


def _read_denominator(given: Any) -> Any:
    return given if given is None or isinstance(given, Mapping | Denominator) else {"column": given}


def _read_limit(given: Any) -> Any:
    if given is None:
        return None
    try:
        limit = float(given)
    except (TypeError, ValueError):
        if isinstance(given, str) and given:
            return given
        limit = math.nan
    if isinstance(given, bool) or not 0 < limit < math.inf:
        raise ValueError("expected a number above 0, or the name of a column.")
    return limit


class Series(Document):
    """The keys that decide how a series is read.

    Attributes:
        column: The column that holds the values, or several joined by ` + ` and ` - `. The default
            is the series' own name. With `false` nobody observes the series, and it is only
            estimated.
        kind: What a value covers: the people in a state on one day (`stock`), the new events of a
            period, or all events so far (`total`).
        unit: What the column holds. A `share` lies between 0 and 1, and an `excess` is a count less
            its usual level.
        out_of: The denominator of a share, such as the number of tests. A plain name is that of its
            column.
        detection_limit: For a concentration, the limit of detection, or the column that holds each
            sample's limit.
        where: Keeps the rows that have one of the given values in each named column.
        age_column: The column of ages. The series is then split into one for each age group.
        ages: The ages whose counts these are, such as `0-64`. Beside `age_column`, a list gives the
            bands into which the series is split.
        absent: What a date without a row means. By default the file's key decides, and otherwise
            the value is missing.
        dated: Which day of its week, fortnight or window a value is dated by. The default is the
            last.
        window_days: The length of the window of a rolling sum or mean. The default is 7.
        per: Says that the values are rates per so many people, such as 100000.
        delay: A known delay from event to report, which makes the last counts incomplete.
        incomplete_days: Leaves the counts of so many last days out of the fit. 0 says that all
            counts are complete.
        holidays: Days on which too few events were reported. Counts that cover them are not fitted.
        backlogs: Days on which older events were added to the counts, or taken off them. Counts
            that cover them are not fitted.
        reporting_changes: Days from which a larger or smaller share of the events is reported.
        correct_slips: Whether plain backlogs, downward revisions, standstills, repeated values and
            sudden zeros are found and left out.
        published: The day before which none of the values was known. No earlier origin of a
            backtest sees the series.
        optional: Whether the files may lack the series. It is then not fitted, and the report says
            so.
    """

    model_config = ConfigDict(coerce_numbers_to_str=True)

    column: Annotated[str | Literal[False] | None, BeforeValidator(_read_column)] = None
    kind: Kind = "stock"
    unit: Unit = "count"
    out_of: Annotated[Denominator | None, BeforeValidator(_read_denominator)] = None
    detection_limit: Annotated[float | str | None, BeforeValidator(_read_limit)] = None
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
    published: datetime.date | None = None
    optional: bool = False

    @property
    def is_observed(self) -> bool:
        return self.column is not False

    @property
    def states_unit(self) -> bool:
        """Return whether `unit` was given. Values that look like shares are counts only if so."""
        return "unit" in self.model_fields_set

    @property
    def is_count(self) -> bool:
        """Return whether the series is a plain number of people or events, which adds up."""
        return self.unit == "count" and not self.out_of

    @property
    def is_share(self) -> bool:
        """Return whether the series is shown as a part of a whole, in percent or not."""
        return self.unit in ("share", "percent") or bool(self.out_of)

    @property
    def whole(self) -> float:
        """Return the number that stands for a share of 1 in the series' unit."""
        return 100.0 if self.unit == "percent" else 1.0

    @property
    def days(self) -> int | None:
        """Return how many days a value covers, or None for a stock and where that varies."""
        return self.window_days or _DAYS.get(self.kind)

    @property
    def days_to_end(self) -> int:
        """Return how long after its date a value's period ends, unless that is a month."""
        others = (self.days or 1) - 1
        return {"first_day": others, "middle_day": others // 2}.get(self.dated or "", 0)

    @property
    def counts_new_events(self) -> bool:
        """Return whether each event is counted in one value alone."""
        return self.kind in ("daily", "since_last", *PERIOD_KINDS)

    @property
    def reading(self) -> "Series":
        """Return a plain `Series`, without the keys that a subclass adds."""
        keys = {key: getattr(self, key) for key in Series.model_fields}
        return Series(**keys | {"unit": self._stated_unit(self.unit)})

    @field_serializer("unit")
    def _stated_unit(self, unit: Unit) -> Unit | None:
        return unit if self.states_unit else None

    @model_validator(mode="before")
    @classmethod
    def _drop_unstated_unit(cls, data: Any) -> Any:
        if not isinstance(data, Mapping):
            return data
        return {key: value for key, value in data.items() if key != "unit" or value is not None}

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

    @model_validator(mode="after")
    def _check_unit(self) -> Self:
        if self.detection_limit and self.unit != "concentration":
            raise PlacedError(("detection_limit",), "this needs 'unit: concentration'.")
        if self.out_of and self.unit == "concentration":
            raise PlacedError(("out_of",), "a concentration has no denominator.")
        if self.out_of and self.unit == "excess":
            raise PlacedError(("out_of",), "an excess has no denominator.")
        for key in ("out_of", "detection_limit"):
            if getattr(self, key) and not self.is_observed:
                raise PlacedError((key,), "this key has no meaning with 'column: false'.")
        if self.is_count:
            return self
        given = "'out_of'" if self.out_of else f"'unit: {self.unit}'"
        if self.kind == "total":
            message = f"a series with {given} is no running total. Give each period's own values."
            raise PlacedError(("kind",), message)
        if self.per:
            raise PlacedError(("per",), f"this is for a rate in the population, not for {given}.")
        if self.delay:
            raise PlacedError(
                ("delay",),
                f"late reports do not make a series with {given} too low. To leave out its last "
                "values, set 'incomplete_days'.",
            )
        for index, change in enumerate(self.reporting_changes):
            if not change.factor:
                message = f"this is estimated for counts alone, so a series with {given} needs it."
                raise PlacedError(("reporting_changes", index, "factor"), message)
        if self.out_of and self.unit != "count" and not (self.out_of.column or self.out_of.where):
            raise PlacedError(
                ("out_of",),
                "a sum of shares is no denominator. Name the 'column' or the 'where' that holds "
                "the counts.",
            )
        if self.absent == "zero" and not self.out_of:
            message = f"with {given}, a day without a row was not measured, and so is not zero."
            raise PlacedError(("absent",), message)
        return self
