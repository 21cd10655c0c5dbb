"""Define the keys of config/examples/gallery.yaml."""

from pydantic import Field, NonNegativeFloat, PositiveFloat

from epiphase.base.documents import Document
from epiphase.model.events import Event
from epiphase.papers.common.chapter import Chapter


class Example(Document):
    model: str
    caption: str
    stages: dict[str, int] = {}
    parameters: dict[str, float] = {}
    initial: dict[str, NonNegativeFloat] = Field(min_length=1)
    duration: PositiveFloat
    events: list[Event] = []


class Settings(Chapter):
    examples: dict[str, Example] = Field(min_length=1, max_length=50)
