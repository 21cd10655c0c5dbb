"""Define the keys of config/examples/vaccination.yaml."""

from typing import Annotated

from pydantic import AfterValidator, Field, NonNegativeFloat, PositiveFloat

from epiphase.base.documents import Document
from epiphase.papers.common.chapter import Chapter


def _rising(span: tuple[float, float]) -> tuple[float, float]:
    if span[0] >= span[1]:
        raise ValueError("give the lower end first, then a higher one.")
    return span


Span = Annotated[tuple[PositiveFloat, PositiveFloat], AfterValidator(_rising)]


class Epidemic(Document):
    infection_rate: PositiveFloat
    recovery_rate: PositiveFloat
    susceptible: PositiveFloat
    infectious: PositiveFloat

    @property
    def population(self) -> float:
        return self.susceptible + self.infectious

    @property
    def rates(self) -> dict[str, float]:
        return {"sigma": self.infection_rate, "rho": self.recovery_rate}


class Scenario(Document):
    vaccination_cost: NonNegativeFloat
    dose_cap: PositiveFloat | None = None

    @property
    def label(self) -> str:
        cap = f", {self.dose_cap:g} a day" if self.dose_cap else ""
        return f"Dose costs {self.vaccination_cost:g}{cap}"


class Map(Document):
    cost_ratios: Span
    reproduction_numbers: Span


class Settings(Chapter):
    model: str
    alternative_model: str
    epidemic: Epidemic
    efficacy: float = Field(gt=0, le=1)
    horizon_days: float = Field(gt=0, le=3650)
    treatment_cost: PositiveFloat
    scenarios: list[Scenario] = Field(min_length=1, max_length=6)
    intervals: int = Field(ge=2, le=100)
    refinements: int = Field(ge=1, le=4)
    shown_coverage: float = Field(gt=0, lt=1)
    map: Map
    random_epidemics: int = Field(ge=1, le=100_000)
