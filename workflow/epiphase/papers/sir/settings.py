"""Define the keys of config/examples/sir.yaml."""

from typing import Annotated, Self

from pydantic import Field, PositiveFloat, PositiveInt, model_validator

from epiphase.base.documents import Document
from epiphase.papers.common.chapter import Chapter


class Seeded(Document):
    population: PositiveFloat
    infectious: PositiveFloat
    beta: PositiveFloat

    @model_validator(mode="after")
    def _check_first_cases(self) -> Self:
        if self.infectious >= self.population:
            raise ValueError("'infectious' must be less than 'population'.")
        return self


class NoImmunity(Document):
    population: PositiveFloat
    alpha: PositiveFloat
    r0: list[PositiveFloat] = Field(min_length=1)
    starts: list[PositiveFloat] = Field(min_length=1)
    days: PositiveFloat

    @model_validator(mode="after")
    def _check(self) -> Self:
        if max(self.starts) > self.population:
            raise ValueError("'starts' must not exceed 'population'.")
        return self


class Waning(Seeded):
    alpha: PositiveFloat
    mu: PositiveFloat
    swing: float = Field(ge=0, le=1)
    period_days: int = Field(ge=2, le=5000)
    periods: int = Field(ge=2, le=200)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.beta <= self.alpha:
            raise ValueError("the infection persists only if 'beta' exceeds 'alpha'.")
        return self


# Beyond this, so few escape infection that the solver cannot count them.
ModerateR0 = Annotated[float, Field(gt=0, le=20)]


class Epidemic(Seeded):
    r0: ModerateR0
    other_r0: list[ModerateR0] = Field(min_length=1)
    days: int = Field(ge=2, le=100_000)


class Estimates(Seeded):
    immune_share: float = Field(ge=0, lt=1)
    alpha: PositiveFloat
    days: int = Field(ge=2, le=5000)
    fitted_days: PositiveInt

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.fitted_days > self.days:
            raise ValueError("'fitted_days' must not exceed 'days'.")
        if self.infectious >= (1 - self.immune_share) * self.population:
            raise ValueError("no one is left to be susceptible.")
        return self


class Law(Document):
    beta: str
    parameters: dict[str, float]


class Contacts(Document):
    alpha: PositiveFloat
    populations: tuple[PositiveFloat, PositiveFloat]
    laws: dict[str, Law] = Field(min_length=1)


class Settings(Chapter):
    epidemic: Epidemic
    estimates: Estimates
    contacts: Contacts
    no_immunity: NoImmunity
    waning: Waning
