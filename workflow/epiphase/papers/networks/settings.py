"""Define the keys of config/examples/networks.yaml."""

from typing import Annotated, Self

from pydantic import Field, NonNegativeFloat, PositiveFloat, model_validator

from epiphase.base.documents import Document, PlacedError
from epiphase.papers.common.chapter import Chapter


class Edges(Document):
    model: str
    limit: str
    first_share: float = Field(gt=0, lt=1)
    alpha: PositiveFloat
    beta: PositiveFloat
    days: int = Field(gt=0, le=1000)
    degrees: list[Annotated[int, Field(ge=2, le=100)]] = Field(min_length=1, max_length=6)


class Settings(Chapter):
    contacts: dict[Annotated[int, Field(ge=0, le=100)], NonNegativeFloat] = Field(max_length=10)
    subcritical_transmissibility: float = Field(gt=0, le=1)
    generations: int = Field(ge=1, le=100)
    runs: int = Field(ge=100, le=1_000_000)
    level: float = Field(gt=0, lt=1)
    edges: Edges

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not any(weight for count, weight in self.contacts.items() if count > 1):
            raise PlacedError(("contacts",), "someone must have two contacts or more.")
        return self
