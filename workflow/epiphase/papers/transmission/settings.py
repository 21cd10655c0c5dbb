"""Define the keys of config/examples/transmission.yaml."""

from pydantic import Field, PositiveFloat, PositiveInt

from epiphase.base.documents import Document
from epiphase.papers.common.chapter import Chapter


class Trial(Document):
    first_cases: PositiveFloat
    days_each: int = Field(ge=15, le=60)
    reproduction_numbers: list[PositiveFloat] = Field(min_length=1, max_length=6)


class Settings(Chapter):
    window_days: PositiveInt
    lag_days: PositiveInt
    serial_shape: PositiveFloat
    serial_rate: PositiveFloat
    trial: Trial
