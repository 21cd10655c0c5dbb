"""Define the keys of config/examples/dynamics.yaml."""

from pydantic import Field, PositiveInt

from epiphase.base.documents import Document
from epiphase.papers.common.chapter import Chapter


class Sensitivity(Document):
    parameters: dict[str, float]
    change_percent: float = Field(gt=0, lt=100)


class Forcing(Document):
    initial: dict[str, float]
    parameters: dict[str, float]
    settings: dict[str, dict[str, str]]
    period_days: PositiveInt
    settle_days: PositiveInt
    days: int = Field(ge=200)
    steps_per_day: PositiveInt
    angles: PositiveInt
    logistic_maps: dict[str, float]


class Settings(Chapter):
    model: str
    sensitivity: Sensitivity
    forcing: Forcing
