"""Define the keys of config/examples/elementary.yaml."""

from typing import Annotated, Self

from pydantic import Field, PositiveFloat, model_validator

from epiphase.base.documents import Document, PlacedError
from epiphase.papers.common.chapter import Chapter
from epiphase.papers.elementary.euler import MOST_STEPS


class Numbers(Document):
    population: PositiveFloat
    infected: PositiveFloat
    infection: PositiveFloat
    recovery: float = Field(0, ge=0)
    days: PositiveFloat
    steps_per_day: PositiveFloat

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.infected >= self.population:
            raise PlacedError(("infected",), "must be less than the population.")
        if not 1 <= self.days * self.steps_per_day <= MOST_STEPS:
            raise PlacedError(("steps_per_day",), f"must make 1 to {MOST_STEPS:,} steps in all.")
        return self

    @property
    def susceptible(self) -> float:
        return self.population - self.infected


class Problem(Document):
    end: float = Field(gt=0, le=10)
    steps: list[Annotated[float, Field(ge=0.001, le=10)]] = Field(min_length=1, max_length=7)


FIXED_NAMES = [
    "Example 1",
    "Example 3",
    "Example 6",
    "Example 6, SI",
    "Example 7",
    "Example 7, SIS",
]


class Settings(Chapter):
    diseases: dict[str, tuple[PositiveFloat, PositiveFloat]] = Field(min_length=1)
    test_problem: Problem
    si: Numbers
    other_infection_rates: list[PositiveFloat] = Field(max_length=6)
    sis: Numbers
    other_sis: dict[str, Numbers] = Field(min_length=1, max_length=8)
    si_births: Numbers
    sis_linear: Numbers
    matching_sis: Numbers
    sir: dict[str, Numbers] = Field(min_length=1, max_length=7)
    multiples_of_step_limit: list[Annotated[float, Field(ge=0.1, le=10)]] = Field(
        min_length=1, max_length=6
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.si.recovery:
            raise PlacedError(("si", "recovery"), "no one recovers in the SI model.")
        for name, (low, high) in self.diseases.items():
            if low > high:
                raise PlacedError(("diseases", name), "give the lower estimate first.")
        taken = set(FIXED_NAMES)
        for key, value in self:
            for name, numbers in value.items() if isinstance(value, dict) else [("", value)]:
                if isinstance(numbers, Numbers) and key != "si":
                    place = (key, name) if name else (key,)
                    if not numbers.recovery:
                        raise PlacedError(place, "give a 'recovery' above 0.")
                    if name in taken or (name and not name[0].isalpha()):
                        raise PlacedError(place, "needs a name of its own, starting with a letter.")
                    taken |= {name} - {""}
        return self
