"""Decide how the page and its figures show an attack rate."""

from dataclasses import dataclass, replace

import pandas as pd

from epiphase.base.tables import Results
from epiphase.report.values import Interval, Record

ATTACK_RATE = "attack_rate_percent"
_ESTIMATES = ["median", "lower", "upper", "value"]


@dataclass(frozen=True)
class AttackRate:
    """An attack rate is a share of the people, unless they can be infected more than once.

    Attributes:
        can_repeat: Whether they can. It is then shown as infections per person.
        divisor: What the tables' percentages are divided by.
        words: Its name in a sentence.
        heading: Its name above a column.
        title: Its name above a figure.
        unit: The label of a figure's axis.
        is_assumed: Whether it rests on the priors, as only shares or concentrations are fitted.
    """

    can_repeat: bool
    divisor: float
    words: str
    heading: str
    title: str
    unit: str
    is_assumed: bool = False

    @staticmethod
    def of(results: Results) -> "AttackRate":
        series = results.table("estimate/series")
        rate = PER_PERSON if series["can_repeat"].any() else SHARE
        if series["shows_level"].any():
            return rate
        return replace(
            rate,
            words=f"{rate.words} that the priors imply",
            heading=f"{rate.heading}, by the priors",
            title=f"{rate.title}, by the priors",
            is_assumed=True,
        )

    def value(self, percent: float) -> float:
        return percent / self.divisor

    def interval(self, row: Record) -> Interval:
        return Interval(*(self.value(row[end]) for end in ("median", "lower", "upper")))

    def in_unit(self, rows: pd.DataFrame) -> pd.DataFrame:
        return rows.assign(**{key: rows[key] / self.divisor for key in _ESTIMATES if key in rows})


SHARE = AttackRate(
    can_repeat=False,
    divisor=1,
    words="share infected",
    heading="Ever infected (%)",
    title="Ever infected",
    unit="% of the people",
)
PER_PERSON = AttackRate(
    can_repeat=True,
    divisor=100,
    words="number of infections per person",
    heading="Infections per person",
    title="Infections so far",
    unit="Per person",
)
