"""Define the keys of config/examples/stays.yaml."""

from typing import Annotated, Self

from pydantic import Field, PositiveFloat, PositiveInt, field_validator, model_validator

from epiphase.base.documents import Document, PlacedError
from epiphase.base.errors import suggest
from epiphase.model.expressions import parse
from epiphase.papers.common.chapter import Chapter
from epiphase.theory.sojourn_times import SojournTime

MOST_STEPS = 100_000


class Example(Document):
    latent: SojournTime | None = None
    infectious: SojournTime
    infectivity: str = "1"

    @field_validator("infectivity")
    @classmethod
    def _check_expression(cls, text: str) -> str:
        parse(text, ["t"])
        return text

    @property
    def has_stages(self) -> bool:
        periods = (self.latent, self.infectious)
        whole = all(
            period and period.law == "gamma" and period.shape % 1 == 0 for period in periods
        )
        return whole and self.infectivity == "1"


class Renewal(Document):
    population: PositiveFloat
    first_cases: PositiveFloat
    r0: float = Field(gt=1)
    days: PositiveFloat
    step: PositiveFloat
    fitted_cases: tuple[PositiveFloat, PositiveFloat]
    examples: dict[str, Example]
    staged: list[str] = Field(min_length=1)
    trial_steps: list[PositiveFloat] = Field(min_length=2)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.first_cases >= self.population:
            raise ValueError("'first_cases' must be less than 'population'.")
        if not all(10 <= self.days / step <= MOST_STEPS for step in [self.step, *self.trial_steps]):
            raise ValueError(f"'days' must hold 10 to {MOST_STEPS:,} of each step.")
        for name in self.staged:
            if name not in self.examples:
                raise PlacedError(("staged",), f"no '{name}'. {suggest(name, self.examples)}")
            if not self.examples[name].has_stages:
                need = "two gamma stays of whole shape, and no 'infectivity'"
                raise PlacedError(("staged",), f"'{name}' needs {need}.")
        return self


class Births(Document):
    population: PositiveFloat
    infectious: PositiveFloat
    latent_days: PositiveFloat
    infectious_days: PositiveFloat
    mu: PositiveFloat
    r0: list[Annotated[float, Field(gt=1)]] = Field(min_length=1)
    stages: list[tuple[PositiveInt, PositiveInt]] = Field(min_length=1)
    days: int = Field(ge=2, le=100_000)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.infectious >= self.population:
            raise ValueError("'infectious' must be less than 'population'.")
        return self


class Eigenvalues(Document):
    infectious_days: PositiveFloat
    longest_latent_days: PositiveFloat
    r0: list[PositiveFloat] = Field(min_length=1)


class Settings(Chapter):
    renewal: Renewal
    eigenvalues: Eigenvalues
    births: Births
