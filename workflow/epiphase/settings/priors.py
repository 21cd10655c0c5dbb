"""Define what is assumed before the data: priors, and how a parameter may move through time."""

import re
from collections.abc import Iterator
from numbers import Real
from typing import Annotated, Any, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    NonNegativeFloat,
    PositiveFloat,
    ValidationError,
    field_validator,
    model_validator,
)

from epiphase.base.documents import Document, PlacedError
from epiphase.base.names import area_key

WEEK = 7
NORMAL_95 = 1.959964
# Each family is listed with its arguments, in Stan's order.
FAMILIES = {
    "normal": "[mean, sd]",
    "lognormal": "[meanlog, sdlog]",
    "gamma": "[shape, rate]",
    "exponential": "rate",
    "beta": "[alpha, beta]",
    "uniform": "[low, high]",
}
# A prior has exactly one of these keys. Only an initial value may be an expression.
FORMS = ("range", "value", *FAMILIES, "expression")


def _check_name(name: str) -> str:
    if not re.fullmatch("[A-Za-z][A-Za-z0-9_]{0,39}", name):
        raise ValueError(
            f"'{name}' cannot be a name. Begin with a letter, and use up to 40 letters from a to "
            "z, digits and underscores."
        )
    return name


Name = Annotated[str, AfterValidator(_check_name)]


def _read_switch(given: Any) -> Any:
    """Let `true` stand for an entry with all its defaults, and `false` for no entry."""
    return ({} if given else None) if isinstance(given, bool) else given


def as_expression(given: Any) -> Any:
    """A number is an expression too."""
    return str(given) if isinstance(given, Real) and not isinstance(given, bool) else given


class Distribution(Document):
    """The distribution of a positive number. Give exactly one of `range`, `value` and the families.

    Attributes:
        range: The interval that holds 95 % of the prior. The prior is log-normal, or logit-normal
            for a share.
        value: A fixed value, which is not estimated.
        normal: The mean and the standard deviation of a normal distribution.
        lognormal: The mean and the standard deviation of the number's logarithm.
        gamma: The shape and the rate of a gamma distribution.
        exponential: The rate of an exponential distribution.
        beta: The two shapes of a beta distribution. A parameter with this prior is a share.
        uniform: The two ends of a uniform distribution.
        source: Where the prior comes from. The report shows this text.
    """

    range: tuple[PositiveFloat, PositiveFloat] | None = None
    value: NonNegativeFloat | None = None
    normal: tuple[NonNegativeFloat, PositiveFloat] | None = None
    lognormal: tuple[float, PositiveFloat] | None = None
    gamma: tuple[PositiveFloat, PositiveFloat] | None = None
    exponential: PositiveFloat | None = None
    beta: tuple[PositiveFloat, PositiveFloat] | None = None
    uniform: tuple[NonNegativeFloat, PositiveFloat] | None = None
    source: str = ""

    @property
    def is_free(self) -> bool:
        return self.value is None

    @property
    def is_share(self) -> bool:
        return False

    @property
    def is_signed(self) -> bool:
        """Return whether the number may be negative, and so cannot move on the log scale."""
        return False

    @property
    def family(self) -> str | None:
        return next((name for name in FAMILIES if getattr(self, name) is not None), None)

    @property
    def arguments(self) -> tuple[float, ...]:
        given = getattr(self, self.family) if self.family else ()
        return given if isinstance(given, tuple) else (given,)

    @property
    def named(self) -> str:
        """Return the family and its arguments, as in "gamma(2, 1)", or "" if there is no family."""
        return (
            f"{self.family}({', '.join(f'{n:g}' for n in self.arguments)})" if self.family else ""
        )

    @model_validator(mode="after")
    def _check_distribution(self) -> Self:
        if sum(getattr(self, key, None) is not None for key in FORMS) != 1:
            named = ", ".join(f"'{name}: {arguments}'" for name, arguments in FAMILIES.items())
            raise ValueError(
                f"give either 'range: [low, high]' or a fixed 'value', or else one of {named}."
            )
        for key in ("range", "uniform"):
            if (ends := getattr(self, key)) and ends[0] >= ends[1]:
                raise PlacedError((key,), "give the lower end first, then a higher one.")
        return self


class Scale(Distribution):
    """The prior of an amount of variation, which cannot be 0 because its logarithm is used."""

    @model_validator(mode="after")
    def _check_scale(self) -> Self:
        if self.value == 0:
            raise PlacedError(("value",), "this must be above 0.")
        return self


class Walk(Document):
    """A random walk, which starts on the study's first day.

    Attributes:
        days: The days between two steps. Each step is spread evenly over them.
        sd: The prior of the standard deviation of a step. By default 95 % of it lie between 0.02
            and 0.5 for a weekly step, times √(`days` / 7). A parameter that measures act on has
            0.05 to 0.3.
    """

    days: int = Field(WEEK, ge=1, le=365)
    sd: Scale | None = None

    @property
    def sd_prior(self) -> Scale:
        """Return the prior of `sd`. By default it comes to 0.02 to 0.5 over a week's steps."""
        weeks = self.days / WEEK
        return self.sd or Scale(range=(0.02 * weeks**0.5, 0.5 * weeks**0.5), source="Vague.")


class Effect(Document):
    """The prior of an input's coefficient, on the parameter's log or logit scale.

    Attributes:
        range: The interval that holds 95 % of the coefficient's normal prior, for each unit of the
            input.
        reference: The value of the input at which it has no effect.
        source: Where the prior comes from. The report shows this text.
    """

    range: tuple[float, float]
    reference: float = 0
    source: str = ""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.range[0] >= self.range[1]:
            raise PlacedError(("range",), "give the lower end first, then a higher one.")
        return self


class Season(Document):
    """A yearly cycle, which is the sum of a cosine and a sine for each harmonic.

    Attributes:
        change: The width of the prior. The coefficients of the harmonic that repeats k times a year
            are normal, with 95 % within ± log(`change`) / k.
        harmonics: The number of harmonics.
        source: Where the prior comes from. The report shows this text.
    """

    change: float = Field(1.3, gt=1)
    harmonics: int = Field(1, ge=1, le=6)
    source: str = ""

    @property
    def waves(self) -> dict[str, tuple[str, int]]:
        """Return each wave's function and its cycles in a year, by the wave's name."""
        return {
            f"{function}{cycles}": (function, cycles)
            for cycles in range(1, self.harmonics + 1)
            for function in ("cos", "sin")
        }


class AnyDistribution(Distribution):
    """A distribution whose numbers may be negative."""

    range: tuple[float, float] | None = None
    value: float | None = None
    normal: tuple[float, PositiveFloat] | None = None
    uniform: tuple[float, float] | None = None


class Prior(AnyDistribution):
    """The prior of a parameter on the first day, and the terms that move it afterwards.

    The terms add up on the parameter's log scale, or on its logit scale if it is a share. A
    parameter that may be negative moves on its own scale, and its `range` is that of a normal
    prior.

    Attributes:
        label: The parameter's name in the report.
        may_be_negative: Whether the parameter can have either sign. Otherwise its prior is cut off
            at 0.
        share: Whether the parameter lies between 0 and 1.
        change: Lets the parameter change at each phase or measure. 95 % of those steps lie within
            this factor, up or down. In a study without phases, the parameter follows a random walk.
        walk: Lets the parameter follow a random walk. `true` takes the defaults, and `false` turns
            off a walk that `change` would bring.
        effects: A coefficient for each of the named inputs.
        season: Adds a yearly cycle. `true` takes the defaults.
        areas: Another distribution or value for some areas. The prior's other keys hold in all
            areas.
    """

    label: str = ""
    may_be_negative: bool = False
    share: bool = False
    change: float | None = Field(None, gt=1)
    walk: Walk | bool | None = None
    effects: dict[Name, Effect] = {}
    season: Annotated[Season | None, BeforeValidator(_read_switch)] = None
    areas: dict[str, AnyDistribution] = {}

    @property
    def is_share(self) -> bool:
        return self.share or self.beta is not None

    @property
    def is_signed(self) -> bool:
        return self.may_be_negative or bool(self.uniform and self.uniform[0] < 0)

    @property
    def stays_within_one(self) -> bool:
        return self.is_share if self.value is None else 0 <= self.value <= 1

    @property
    def random_walk(self) -> Walk | None:
        return self.walk if isinstance(self.walk, Walk) else None

    @property
    def drifts(self) -> bool:
        """Return whether the parameter also moves within a phase: by a walk, input or season."""
        return bool(self.walk or self.effects or self.season)

    def in_area(self, area: str) -> Self:
        """Return the prior with an area's own distribution, if it has one, and no other area's."""
        if not self.areas:
            return self
        own = next((d for n, d in self.areas.items() if area_key(n) == area_key(area)), None)
        if own is None:
            return self.model_copy(update={"areas": {}})
        kept = {key: value for key, value in self if key not in (*FORMS, "areas")}
        scale = {"share": self.is_share, "may_be_negative": self.is_signed}
        return self.model_validate(kept | scale | dict(own))

    @field_validator("walk", mode="wrap")
    @classmethod
    def _read_walk(cls, given: Any, _: Any) -> Any:
        # Left to the union, a slip would be reported once for each of its members.
        if given is None or given is False:
            return given
        return Walk() if given is True else Walk.model_validate(given)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not self.is_free and self.change:
            raise PlacedError(("change",), "a fixed value cannot change between phases.")
        if not self.is_free and self.drifts:
            key = next(key for key in ("walk", "effects", "season") if getattr(self, key))
            raise PlacedError((key,), "a fixed value cannot move. Give it a narrow 'range'.")
        beyond_one = {
            "range": self.range and self.range[1] >= 1,
            "uniform": self.uniform and self.uniform[1] > 1,
            "normal": self.normal and self.normal[0] > 1,
        }
        for key, is_beyond in beyond_one.items():
            if self.share and is_beyond:
                raise PlacedError((key,), "a share lies between 0 and 1.")
        if self.is_signed:
            self._check_signed()
        else:
            self._check_positive()
        self._check_areas()
        return self

    def _check_areas(self) -> None:
        seen: dict[str, str] = {}
        for area in self.areas:
            if (other := seen.setdefault(area_key(area), area)) != area:
                raise PlacedError(("areas", area), f"this is the same area as '{other}'.")
            try:
                own = self.in_area(area)
            except ValidationError as failure:
                reason = failure.errors()[0]["msg"].removeprefix("Value error, ")
                raise PlacedError(("areas", area), reason) from None
            if (own.is_signed, own.is_share) != (self.is_signed, self.is_share):
                key = "may_be_negative" if own.is_signed else "share"
                raise PlacedError(("areas", area), f"this needs '{key}: true' for all areas.")

    def _check_positive(self) -> None:
        advice = "If the parameter can be below 0, add 'may_be_negative: true'."
        if self.range and self.range[0] <= 0:
            raise PlacedError(("range", 0), f"this must be greater than 0. {advice}")
        for key, number in (("value", self.value), ("normal", self.normal and self.normal[0])):
            if number and number < 0:
                raise PlacedError((key,), f"this must be greater than or equal to 0. {advice}")

    def _check_signed(self) -> None:
        if self.share:
            raise PlacedError(("share",), "a share lies between 0 and 1, and cannot be negative.")
        if self.family not in (None, "normal", "uniform"):
            message = "this is never negative. Give a 'range', a 'normal' or a 'uniform'."
            raise PlacedError((str(self.family),), message)
        if self.change or self.season:
            message = "this is a factor, which cannot change a sign. Give a 'walk' or 'effects'."
            raise PlacedError(("change" if self.change else "season",), message)
        if self.random_walk and not self.random_walk.sd:
            message = "a parameter that may be negative walks in its own unit, so give the 'sd'."
            raise PlacedError(("walk",), message)


class InitialValue(Prior):
    """The people who start in a compartment: a prior, a value, or an `expression`.

    Attributes:
        expression: A formula of parameters, the population `N` and other compartments under
            `initial`. A plain text stands for this key.
    """

    expression: Annotated[str | None, BeforeValidator(as_expression)] = Field(None, min_length=1)

    @property
    def is_free(self) -> bool:
        return self.value is None and self.expression is None

    @model_validator(mode="before")
    @classmethod
    def _read_short_form(cls, given: Any) -> Any:
        if isinstance(given, Prior):
            return dict(given)
        if isinstance(given, str):
            return {"expression": given}
        return {"value": given} if isinstance(as_expression(given), str) else given


class Priors(Document):
    """What is assumed about a model before the data. A study overrides its model's defaults.

    Attributes:
        parameters: A prior or a fixed value for each parameter. An entry replaces the model's own
            prior as a whole. A name such as `f_65plus` is that of one age group.
        initial: The people in each compartment as the run starts, as a prior, a number or an
            expression. Everyone else starts in the first compartment. Unless an infected
            compartment is named, the first of them gets a vague prior.
        interventions: The parameters that measures act on. By default that is `r` in the models
            `covid`, `covid_mortality` and `respiratory`, provided that its prior has a `change`. In
            any other model it is every parameter of the model whose prior has a `change`.
        sensitivity: The parameter whose prior is moved, by up to a factor of two, to test how the
            results depend on it.
    """

    parameters: dict[str, Prior] = Field({}, alias="priors")
    initial: dict[str, InitialValue] = {}
    interventions: list[str] | None = None
    sensitivity: str | None = None

    def named_areas(self) -> Iterator[tuple[tuple[str, ...], str]]:
        """Yield each area that has a prior of its own, after the place that names it."""
        for key, priors in (("priors", self.parameters), ("initial", self.initial)):
            for name, prior in priors.items():
                yield from (((key, name, "areas"), area) for area in prior.areas)

    def in_each_area(self) -> Iterator[tuple[str, Self]]:
        """Yield the general priors without a name, and then those of each area that has its own."""
        for area in dict.fromkeys(["", *(area for _, area in self.named_areas())]):
            yield area, self.in_area(area)

    def in_area(self, area: str) -> Self:
        parameters = {name: prior.in_area(area) for name, prior in self.parameters.items()}
        initial = {name: prior.in_area(area) for name, prior in self.initial.items()}
        return self.model_copy(update={"parameters": parameters, "initial": initial})
