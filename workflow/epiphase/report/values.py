"""View models hand these values to templates, in place of the rows of result tables."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any, Self

import pandas as pd

Record = dict[Hashable, Any]


@dataclass(frozen=True)
class Interval:
    """An estimate with the ends of its 95 % interval."""

    median: float
    lower: float
    upper: float

    @classmethod
    def of(cls, row: "Record | pd.Series[Any]", prefix: str = "") -> Self:
        """Read the columns `median`, `lower` and `upper`, after a prefix such as "averted_"."""
        return cls(row[f"{prefix}median"], row[f"{prefix}lower"], row[f"{prefix}upper"])


def records(table: pd.DataFrame) -> list[Record]:
    return table.to_dict("records")


def indexed(table: pd.DataFrame, *columns: str) -> dict[Any, Record]:
    """Return the rows by their value in one column, or by their tuple of values in several."""
    if len(columns) == 1:
        return {row[columns[0]]: row for row in records(table)}
    return {tuple(row[column] for column in columns): row for row in records(table)}


def optional(value: Any) -> Any:
    """Return the value of a table's cell, or None if the cell is empty."""
    return None if pd.isna(value) else value


def percent(share: float) -> float:
    return 100 * share
