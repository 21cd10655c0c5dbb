"""A series' counts, as the likelihood takes them."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from epiphase.base.arrays import Array
from epiphase.settings.estimate import Observed
from epiphase.settings.priors import WEEK


@dataclass(frozen=True)
class Counts:
    """A stock is read on `ends`; new events are those after `begins`, up to `ends`."""

    is_stock: bool
    begins: Array
    ends: Array
    values: Array

    @classmethod
    def unseen(cls, is_stock: bool, begins: Array, ends: Array) -> Self:
        return cls(is_stock, begins, ends, np.full(len(ends), np.nan))

    @classmethod
    def every_day(cls, is_stock: bool, days: int) -> Self:
        ends = np.arange(days + 1)
        return cls.unseen(is_stock, np.maximum(ends - 1, 0), ends)

    def by_day(self) -> tuple[Self, Array]:
        """The single days that the counts cover, and the count that each belongs to."""
        lengths = np.ones(len(self.ends), int) if self.is_stock else self.ends - self.begins
        owners = np.repeat(np.arange(len(lengths)), lengths)
        ends = np.arange(len(owners)) + (self.ends + 1 - lengths.cumsum())[owners]
        return self.unseen(self.is_stock, ends - 1, ends), owners

    @property
    def in_a_week(self) -> float:
        """How many counts make up what is shown and forecast: a week's events, or a day's stock."""
        return 1 if self.is_stock else WEEK / float(np.median(self.ends - self.begins))

    def expected(self, curve: Array) -> Array:
        """The same readings from a model's stock or running total, by [day, ...]."""
        return curve[self.ends] if self.is_stock else curve[self.ends] - curve[self.begins]


def read_counts(daily: Array, observed: Observed) -> Counts:
    """Counts from a series by day, with NaN where there is none.

    New events are pooled into blocks that end on the last report, which removes the rhythm of the
    week. A block is lengthened while it is negative: a correction belongs to the days before it.
    """
    days = np.flatnonzero(np.isfinite(daily))
    if observed.kind == "stock":
        days = days[daily[days] >= 0]
        return Counts(True, days, days, daily[days])
    if observed.kind == "total":
        begins, ends, values = days[:-1], days[1:], np.diff(daily[days])
    else:
        length = WEEK if observed.kind == "weekly" else 1
        days = days[days >= length]
        begins, ends, values = days - length, days, daily[days]
    blocks: list[_Block] = []
    for begin, end, value in reversed(list(zip(begins, ends, values, strict=True))):
        later = blocks[-1] if blocks else None
        if later and later.begin == end and later.wants_more(observed.block_days):
            later.begin, later.events = begin, later.events + value
        else:
            blocks.append(_Block(begin, end, value))
    kept = [block for block in reversed(blocks) if block.events >= 0]
    return Counts(
        is_stock=False,
        begins=np.array([block.begin for block in kept], int),
        ends=np.array([block.end for block in kept], int),
        values=np.array([block.events for block in kept], float),
    )


@dataclass
class _Block:
    begin: int
    end: int
    events: float

    def wants_more(self, pool_days: int) -> bool:
        return self.end - self.begin < pool_days or self.events < 0
