"""Define the keys of config/examples/durations.yaml."""

from pydantic import Field, PositiveFloat, field_validator

from epiphase.papers.common.chapter import Chapter


class Settings(Chapter):
    durations: list[PositiveFloat] = Field(min_length=2)
    first_day: PositiveFloat

    @field_validator("durations")
    @classmethod
    def _need_spread(cls, durations: list[float]) -> list[float]:
        if len(set(durations)) < 2:
            raise ValueError("a distribution needs at least two different durations.")
        return durations
