"""Define the keys of config/examples/growth.yaml."""

from pydantic import Field, PositiveFloat, PositiveInt

from epiphase.base.documents import Document
from epiphase.papers.common.chapter import Chapter

Three = tuple[PositiveFloat, PositiveFloat, PositiveFloat]


class Generations(Document):
    infection_chance: float = Field(ge=0, le=1)
    contacts: PositiveFloat
    delay: PositiveInt
    recovery: float = Field(ge=0, le=1)
    death: float = Field(ge=0, lt=1)
    steps: int = Field(ge=1, le=100)


class Stability(Document):
    model: str
    recovery_rate: PositiveFloat
    reproduction_numbers: list[PositiveFloat] = Field(min_length=1, max_length=4)
    days: PositiveInt


class Settings(Chapter):
    generations: Generations
    cubic_counts: Three
    logistic_counts: Three
    three_sums_steps: int = Field(ge=3, le=100)
    stability: Stability
