"""Strains of one pathogen: their names, what differs between them, and when they arrive."""

import math
import re
from datetime import date, timedelta
from typing import Self

from pydantic import ConfigDict, Field, model_validator

from epiphase.base.documents import Document, PlacedError
from epiphase.base.errors import suggest
from epiphase.settings.introduction import DayPrior

# Each strain doubles the histories of infection that a model must tell apart.
MOST_STRAINS = 5
# A strain's first cases arrive within so many days on either side of noon on its day.
ARRIVAL_SPREAD = 1.5


class Strains(Document):
    """The strains into which a model is split.

    Attributes:
        names: The strains. The others are compared with the first.
        separate: The parameters of which each strain has a copy of its own.
        cross_immunity: The share by which an infection with one strain lowers the risk of catching
            another.
        immune: The compartments of the recovered, who can catch another strain. The default is
            `[R]`.
        arrivals: The day on which each later strain arrives. A strain without one is there from the
            start.
    """

    model_config = ConfigDict(coerce_numbers_to_str=True)

    names: list[str] = Field(min_length=2, max_length=MOST_STRAINS)
    separate: list[str] = []
    cross_immunity: float = Field(1, ge=0, le=1)
    immune: list[str] | None = Field(None, min_length=1)
    arrivals: dict[str, DayPrior] = {}

    @property
    def titles(self) -> dict[str, str]:
        """Each strain's name as it was given, by the label that the model's names carry."""
        return {label_of(name): name for name in self.names}

    @property
    def arrival_by_label(self) -> dict[str, DayPrior]:
        return {label_of(name): prior for name, prior in self.arrivals.items()}

    @property
    def earliest_day(self) -> date | None:
        """The first day on which any case of a later strain can arrive."""
        spread = timedelta(days=math.ceil(ARRIVAL_SPREAD))
        return min((prior.ends[0] - spread for prior in self.arrivals.values()), default=None)

    @model_validator(mode="after")
    def _check(self) -> Self:
        labels = list(map(label_of, self.names))
        for index, label in enumerate(labels):
            if not 1 <= len(label) <= 12:
                message = "a strain's name has 1 to 12 letters from a to z or digits."
                raise PlacedError(("names", index), message)
            if label in labels[:index]:
                message = f"in the model's names this is '{label}', and so is an earlier strain."
                raise PlacedError(("names", index), message)
        for name in self.arrivals:
            if label_of(name) not in labels:
                message = f"there is no such strain. {suggest(name, self.names)}"
                raise PlacedError(("arrivals", name), message)
            if label_of(name) == labels[0]:
                message = "the first strain cannot arrive later. List the one that was there first."
                raise PlacedError(("arrivals", name), message)
        return self


def label_of(name: str) -> str:
    """Return a strain's name without its punctuation, so that BA.2 is BA2 in `cases_BA2`."""
    return re.sub(r"[^A-Za-z0-9]", "", name)
