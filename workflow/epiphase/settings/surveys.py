"""Surveys of how many people test positive, such as for antibodies."""

from contextlib import suppress
from datetime import date, timedelta
from typing import Annotated, Any, Self

import numpy as np
from pydantic import (
    Field,
    NonNegativeInt,
    PositiveInt,
    ValidationError,
    field_validator,
    model_validator,
)

from epiphase.base.documents import Document, PlacedError
from epiphase.settings.data import entry_for, refuse_repeated_areas
from epiphase.settings.priors import NORMAL_95, Name

Percent = Annotated[float, Field(ge=0, le=100)]
Share = Annotated[float, Field(gt=0, le=1)]


class SurveyResult(Document):
    """A survey's result in one area, as two counts or as a percentage with its interval.

    Attributes:
        positive: The number of people who tested positive.
        tested: The number of people who were tested.
        percent: The percentage that tested positive.
        range: The 95 % interval of that percentage.
    """

    positive: NonNegativeInt | None = None
    tested: PositiveInt | None = None
    percent: Percent | None = None
    range: tuple[Percent, Percent] | None = None

    @property
    def share(self) -> float:
        return (self.positive or 0) / self.tested if self.tested else (self.percent or 0) / 100

    @property
    def size(self) -> float:
        """The people tested, or the size of a simple random sample with such a Wilson interval."""
        if self.tested:
            return self.tested
        ends = np.array([end / 100 for end in self.range or () if 0 < end < 100])
        sizes = NORMAL_95**2 * ends * (1 - ends) / (ends - self.share) ** 2
        return float(np.exp(np.log(sizes).mean()))

    @model_validator(mode="after")
    def _check(self) -> Self:
        given = {name for name, value in self if value is not None}
        if given not in ({"positive", "tested"}, {"percent", "range"}):
            raise ValueError("give 'positive' and 'tested', or 'percent' and its 95 % 'range'.")
        if self.tested and (self.positive or 0) > self.tested:
            raise PlacedError(("positive",), "more people are positive than were tested.")
        if self.range:
            (low, high), percent = self.range, self.percent or 0
            if not (
                (low < percent or low == percent == 0)
                and (percent < high or percent == high == 100)
            ):
                raise PlacedError(("range",), f"give an end below {percent:g} and one above it.")
            if (low, high) == (0, 100):
                raise PlacedError(("range",), "such a survey says nothing.")
        return self


class Survey(Document):
    """A survey that tests a sample of the population.

    Attributes:
        name: The survey's name in the report.
        start: The first day of testing. People are taken to be tested evenly up to `end`.
        end: The last day of testing.
        delay_days: The days from infection to a positive test.
        sensitivity: The share of the truly positive whom the test finds, as a number or the name of
            a parameter.
        specificity: The share of the truly negative whom the test clears, as a number or the name
            of a parameter.
        model: The expression for the number of people who are truly positive. The default is all
            who were ever infected.
        tested: The size of the sample that a prediction assumes in an area without a result. The
            default is the median of the other areas.
        results: The result in each area that has one.
    """

    name: str = Field(min_length=1)
    start: date
    end: date
    delay_days: int = Field(0, ge=0, le=365)
    sensitivity: Share | Name = 1.0
    specificity: Share | Name = 1.0
    model: str | None = None
    tested: PositiveInt | None = None
    results: dict[str, SurveyResult] = {}

    @property
    def days_seen(self) -> tuple[date, date]:
        """The first and the last day of the epidemic that the survey reflects."""
        delay = timedelta(days=self.delay_days)
        return self.start - delay, self.end - delay

    @property
    def parameters(self) -> list[str]:
        return [each for each in (self.sensitivity, self.specificity) if isinstance(each, str)]

    def result_in(self, area: str) -> SurveyResult | None:
        return entry_for(area, self.results, None)

    def size_in(self, area: str) -> float:
        """The size of the sample in an area, or else of the one that a prediction assumes."""
        if result := self.result_in(area):
            return result.size
        return self.tested or float(np.median([each.size for each in self.results.values()]))

    @field_validator("sensitivity", "specificity", mode="wrap")
    @classmethod
    def _read_accuracy(cls, given: Any, check: Any) -> Any:
        # YAML leaves a number as text where a name is allowed too.
        with suppress(TypeError, ValueError):
            given = float(given)
        try:
            return check(given)
        except ValidationError:
            message = "give a share above 0 and up to 1, such as 0.95, or a parameter's name."
            raise ValueError(message) from None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.end < self.start:
            raise PlacedError(("end",), f"it ends before its start, {self.start}.")
        if not (self.results or self.tested):
            raise ValueError("give its 'results', or the number 'tested' for a prediction alone.")
        if not self.parameters and float(self.sensitivity) + float(self.specificity) <= 1:
            raise PlacedError(("specificity",), "such a test is no better than tossing a coin.")
        refuse_repeated_areas("results", self.results)
        return self


Surveys = Annotated[list[Survey], Field(max_length=20)]
