"""Values that stand in for missing ones: the last value carried forward, or a stock set to zero."""

from collections.abc import Iterator
from itertools import groupby

import numpy as np
import pandas as pd

from epiphase.base.arrays import Array

# Repeats are held against so many earlier changes of the series, and need the second number.
COMPARED_CHANGES, FEWEST_CHANGES = 28, 5
# A series may well come to rest if its values are below the first number, or if its changes are all
# in one direction and their median has dwindled below the second.
LEAST_REPEATED_VALUE, LEAST_STEADY_CHANGE = 20, 3
# Repeats are stale if there are so many, and the chance of them all is below the second number.
FEWEST_REPEATS, LARGEST_CHANCE = 2, 1e-4
# A weekend or a holiday without an update does no harm, so repeats must also span so many days.
SHORTEST_DAYS = 4
# A stock of so many people does not fall to zero by the next report, unless it is collapsing: that
# is, unless it has fallen below this share of the report before.
LEAST_VANISHING_STOCK, COLLAPSE = 30, 0.5


def find_repeats(values: pd.Series) -> pd.DatetimeIndex:
    """The dates of the values that only repeat an earlier one, where the series used to change."""
    numbers, dates = values.to_numpy(), values.index
    rows = [
        row
        for first, last in _equal_runs(numbers)
        if numbers[first] >= LEAST_REPEATED_VALUE
        and last - first >= FEWEST_REPEATS
        and (dates[last] - dates[first]).days >= SHORTEST_DAYS
        and _chance_of_a_repeat(numbers[: first + 1]) ** (last - first) < LARGEST_CHANCE
        for row in range(first + 1, last + 1)
    ]
    return dates[rows]


def find_sudden_zeros(stock: pd.Series) -> pd.DatetimeIndex:
    """The dates on which a stock is zero, though it was large and steady just before."""
    numbers = stock.to_numpy()
    rows = [
        row
        for first, last in _equal_runs(numbers)
        if first >= 2
        and numbers[first] == 0
        and numbers[first - 1] >= max(LEAST_VANISHING_STOCK, COLLAPSE * numbers[first - 2])
        for row in range(first, last + 1)
    ]
    return stock.index[rows]


def _equal_runs(numbers: Array) -> Iterator[tuple[int, int]]:
    """The first and the last row of each run of equal numbers."""
    for _, run in groupby(range(len(numbers)), numbers.__getitem__):
        rows = list(run)
        yield rows[0], rows[-1]


def _chance_of_a_repeat(earlier: Array) -> float:
    """The chance that the next value equals the last, judged by the sizes of the recent changes.

    A normal change whose median size is m rounds to zero with a chance of about 0.27 / m. Values
    that are rounded further, or are not updated at weekends, repeat as often as they have so far.
    """
    changes = np.diff(earlier[-1 - COMPARED_CHANGES :])
    if len(changes) < FEWEST_CHANGES:
        return 1
    # The last few changes count by themselves too, since a falling series changes ever less.
    usual = min(np.median(np.abs(part)) for part in (changes, changes[-FEWEST_CHANGES:]))
    if usual < (1 if changes.min() < 0 < changes.max() else LEAST_STEADY_CHANGE):
        return 1
    return max(0.27 / usual, float((changes == 0).mean()))
