"""Define the keys of config/examples/behaviour.yaml."""

from collections.abc import Iterator
from typing import Self

import numpy as np
import pandas as pd
from pydantic import Field, PositiveFloat, model_validator

from epiphase.base.documents import Document
from epiphase.model.declaration import Expression
from epiphase.model.events import Event, simulate_with_firings
from epiphase.model.system import Model
from epiphase.papers.common.chapter import Chapter
from epiphase.papers.common.keys import Days, People, Rates
from epiphase.papers.common.runs import require
from epiphase.papers.common.workbench import Workbench

# Above 1, these would make a flow run backwards.
SHARES = ("a", "cut", "closed", "h_young", "h_old")


class Scenario(Document):
    parameters: Rates = {}
    events: list[Event] = []


class Example(Document):
    model: str
    definitions: dict[str, Expression] = {}
    initial: People
    days: Days
    parameters: Rates
    scenarios: dict[str, Scenario] = Field({"As given": Scenario()}, min_length=1)

    @model_validator(mode="after")
    def _check(self) -> Self:
        for rates in (
            self.parameters,
            *(scenario.parameters for scenario in self.scenarios.values()),
        ):
            for name in SHARES:
                if rates.get(name, 0) > 1:
                    raise ValueError(f"'{name}' is a share, so it is at most 1.")
        return self

    @property
    def percent(self) -> float:
        return 100 / sum(self.initial.values())

    def load(self, workbench: Workbench, *needed: str) -> Model:
        return require(workbench.model(self.model).with_definitions(**self.definitions), *needed)

    def runs(self, model: Model, *more: Event) -> Iterator[tuple[str, pd.DataFrame, pd.DataFrame]]:
        days = np.arange(self.days + 1)
        for name, scenario in self.scenarios.items():
            rates, events = self.parameters | scenario.parameters, [*more, *scenario.events]
            yield name, *simulate_with_firings(model, rates, self.initial, days, events)


class Lockdowns(Example):
    herd_immunity: Expression


class HerdImmunity(Document):
    r0: float = Field(gt=1, le=20)
    shape: float = Field(ge=0.01, le=100)
    other_shapes: list[PositiveFloat]
    quoted_equal_percent: float = Field(default=40, gt=0, le=100)


class Fall(Document):
    before: PositiveFloat
    after: PositiveFloat


class Settings(Chapter):
    perception: Example
    herd_immunity: HerdImmunity
    peak: Example
    quoted_fall: Fall
    lockdowns: Lockdowns
    ages: Example
