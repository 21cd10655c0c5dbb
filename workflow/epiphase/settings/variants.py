"""Define the variants of a study's model or priors, which are ranked by how well they predict."""

from typing import Annotated, Self

from pydantic import AfterValidator, ConfigDict, Field, model_validator

from epiphase.base.documents import Document, PlacedError
from epiphase.settings.estimate import ProcessName
from epiphase.settings.priors import Name, Prior

MOST_VARIANTS, MOST_STAGES = 10, 100
# The name under which the study itself is ranked.
OWN_NAME = "The study's own model"


class Variant(Document):
    """Another model of the same counts, which is ranked against the study's own.

    Attributes:
        name: Its name in the report.
        model: Another built-in model or model file. The study's priors hold for the parameters that
            this model has too.
        stages: Other numbers of stages. Each key is a compartment, or a name under the model file's
            `stages`.
        priors: Priors in place of the study's own, or for parameters that only this model has. Each
            keeps the `change`, `walk`, `season`, `effects` and `share` of the one that it replaces,
            unless it gives them or is a fixed value.
        process: Another kind of process.
    """

    model_config = ConfigDict(coerce_numbers_to_str=True)

    name: str = Field(min_length=1)
    model: str | None = None
    stages: dict[Name, Annotated[int, Field(ge=1, le=MOST_STAGES)]] = {}
    priors: dict[Name, Prior] = {}
    process: ProcessName | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not (self.model or self.stages or self.priors or self.process):
            raise ValueError("say what differs: give 'model', 'stages', 'priors' or 'process'.")
        return self


def _refuse_repeats(variants: list[Variant]) -> list[Variant]:
    for index, each in enumerate(variants):
        if each.name in [OWN_NAME, *(earlier.name for earlier in variants[:index])]:
            raise PlacedError((index, "name"), f"the name '{each.name}' is taken.")
    return variants


Variants = Annotated[
    list[Variant], Field(max_length=MOST_VARIANTS), AfterValidator(_refuse_repeats)
]
