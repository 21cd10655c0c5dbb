"""Settings of a duration: the lag with which an observation shows an event, or a length of stay."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import (
    BeforeValidator,
    Field,
    NonNegativeFloat,
    TypeAdapter,
    field_validator,
    model_validator,
)

from epiphase.base.documents import Document, PlacedError
from epiphase.settings.priors import Name, Prior

LONGEST_LAG_DAYS = 365
# Shares that are rounded, or whose tail is cut off, may miss a sum of 1 by this much.
SUM_ERROR = 0.05
MOMENTS = ("mean_days", "sd_days")
Family = Literal["gamma", "lognormal"]
_NOT_A_SWITCH = "give a number of days, and not yes or no."
_DAYS: TypeAdapter[float] = TypeAdapter(Annotated[float, Field(ge=0.01, le=LONGEST_LAG_DAYS)])
_NAME: TypeAdapter[str] = TypeAdapter(Name)


class Lag(Document):
    """A lag or a length of stay. A plain number stands for `days`, and a list for `shares`.

    Attributes:
        days: An exact number of days.
        distribution: The family of the distribution. The default is `gamma`.
        mean_days: The mean, as a number, the name of a parameter, or a prior.
        sd_days: The standard deviation, as a number, the name of a parameter, or a prior.
        shares: The shares that take 0, 1, 2 and more days. They must add up to 1.
    """

    days: int | None = Field(None, ge=0, le=LONGEST_LAG_DAYS)
    distribution: Family | None = None
    mean_days: float | str | Prior | None = None
    sd_days: float | str | Prior | None = None
    shares: list[NonNegativeFloat] = Field([], max_length=LONGEST_LAG_DAYS + 1)

    @property
    def parameters(self) -> dict[str, str]:
        """The parameters that are named, by the key that names them."""
        return {key: given for key in MOMENTS if isinstance(given := getattr(self, key), str)}

    def priors(self, prefix: str) -> dict[str, Prior]:
        """The priors that are given in place, under the names that they get as parameters."""
        given = {f"{prefix}_{key}": getattr(self, key) for key in MOMENTS}
        return {name: prior for name, prior in given.items() if isinstance(prior, Prior)}

    def naming_priors(self, prefix: str) -> Self:
        """The same duration, with the name of a parameter in place of each of its `priors`."""
        keys = [key for key in MOMENTS if isinstance(getattr(self, key), Prior)]
        return self.model_copy(update={key: f"{prefix}_{key}" for key in keys})

    def in_words(self) -> str:
        """The rest of a sentence that begins "The lag". Priors in place must have been named."""
        if self.days is not None:
            return f"is {_in_days(self.days)}"
        if self.shares:
            mean = sum(day * share for day, share in enumerate(self.shares)) / sum(self.shares)
            return f"follows a table of shares, whose mean is {mean:.3g} days"
        mean_days, sd_days = (
            _in_days(given) if isinstance(given, float) else f"the parameter {given}"
            for given in (self.mean_days, self.sd_days)
        )
        return (
            f"has a {self.distribution or 'gamma'} distribution, whose mean is {mean_days} and "
            f"whose standard deviation is {sd_days}"
        )

    @field_validator("days", mode="before")
    @classmethod
    def _read_days(cls, given: Any) -> Any:
        if isinstance(given, bool):
            raise ValueError(_NOT_A_SWITCH)
        if isinstance(given, float) and given % 1 > 0:
            example = f"{{mean_days: {given:g}, sd_days: {given / 2:g}}}"
            raise ValueError(f"a fixed number of days must be whole. Or write such as {example}.")
        return given

    @field_validator("shares", mode="before")
    @classmethod
    def _read_array(cls, given: Any) -> Any:
        return given.tolist() if hasattr(given, "tolist") else given

    @field_validator(*MOMENTS, mode="wrap")
    @classmethod
    def _read_moment(cls, given: Any, _: Any) -> Any:
        # Left to the union, a slip would be reported once for each of its members.
        if given is None:
            return None
        if isinstance(given, bool):
            raise ValueError(_NOT_A_SWITCH)
        if isinstance(given, Mapping | Prior):
            return Prior.model_validate(given)
        if isinstance(given, list | tuple):
            raise ValueError("give a number, a parameter, or a prior such as {range: [2, 10]}.")
        is_name = isinstance(given, str) and given[:1].isalpha()
        return _NAME.validate_python(given) if is_name else _DAYS.validate_python(given)

    @model_validator(mode="after")
    def _check(self) -> Self:
        given = {key for key, value in self if value not in (None, [])}
        if given not in ({"days"}, {*MOMENTS}, {"distribution", *MOMENTS}, {"shares"}):
            raise ValueError(
                "give a number of days, or 'mean_days' and 'sd_days' (and perhaps their "
                "'distribution'), or the 'shares' of 0, 1, 2 and more days."
            )
        if self.shares and abs(sum(self.shares) - 1) > SUM_ERROR:
            raise PlacedError(("shares",), f"these add up to {sum(self.shares):.3g}, and not to 1.")
        mean, sd = self.mean_days, self.sd_days
        if isinstance(mean, float) and isinstance(sd, float) and sd > 2 * mean:
            raise PlacedError(
                ("sd_days",),
                "this is over twice the mean, so most would be near 0 days and a few very long. "
                "Give the 'shares' instead.",
            )
        return self


def _in_days(number: float) -> str:
    return f"{number:g} day{'' if number == 1 else 's'}"


def _spell_out(given: Any) -> Any:
    if given is None or isinstance(given, Mapping | Lag):
        return given
    if isinstance(given, str) and given[:1].isalpha():
        raise ValueError(f"to estimate it, write {{mean_days: {given}, sd_days: …}}.")
    if hasattr(given, "tolist"):
        given = given.tolist()
    return {"shares" if isinstance(given, list | tuple) else "days": given}


# A plain number stands for `days`, and a list for `shares`.
OptionalLag = Annotated[Lag | None, BeforeValidator(_spell_out)]


def durations_of(series: Document) -> dict[str, Lag]:
    """A series' lag and its stay, as far as it has them, by their keys."""
    return {key: value for key, value in series if isinstance(value, Lag)}


def priors_in_place(name: str, series: Document) -> dict[str, Prior]:
    """The priors within a series' lag and stay, under such names as `beds_stay_mean_days`."""
    parts = (given.priors(f"{name}_{key}") for key, given in durations_of(series).items())
    return {parameter: prior for part in parts for parameter, prior in part.items()}


def parameters_of(name: str, series: Document) -> list[str]:
    """The parameters of a series' lag and stay, whether they are named or given in place."""
    named = [each for given in durations_of(series).values() for each in given.parameters.values()]
    return [*named, *priors_in_place(name, series)]


def describe_durations(name: str, series: Document) -> dict[str, str]:
    """A series' lag and its stay `in_words`, by their keys."""
    given = durations_of(series)
    return {key: each.naming_priors(f"{name}_{key}").in_words() for key, each in given.items()}
