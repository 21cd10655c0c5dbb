"""Write a DataFrame as JSON, from which it comes back with the same values and types."""

import math
from datetime import date, datetime
from typing import Any

import numpy as np
import pandas as pd

from epiphase.base.errors import InputError, prefaced


def encode_table(table: pd.DataFrame) -> list[dict[str, Any]]:
    """Return each column's `name`, `type` and `values`. An index with a name becomes a column."""
    named_levels = [name for name in table.index.names if name and name not in table]
    columns = []
    for name, column in table.reset_index(named_levels).items():
        with prefaced(f"the column '{name}'"):
            values = [_encode(cell) for cell in column]
        columns.append({"name": name, "type": str(column.dtype), "values": values})
    return columns


def decode_table(columns: list[dict[str, Any]]) -> pd.DataFrame:
    return pd.DataFrame(
        {
            column["name"]: pd.Series(map(_decode, column["values"]), dtype=column["type"])
            for column in columns
        }
    )


def _encode(cell: Any) -> Any:
    """A value that JSON lacks becomes an object whose one key names the type."""
    if isinstance(cell, np.generic):
        cell = cell.item()
    if isinstance(cell, datetime):
        return {"time": cell.isoformat()}
    if isinstance(cell, date):
        return {"date": cell.isoformat()}
    if isinstance(cell, float) and not math.isfinite(cell):
        return {"number": str(cell)}
    if not isinstance(cell, int | float | str | None):
        raise InputError(f"holds a {type(cell).__name__}. Only numbers, text and dates are saved.")
    return cell


def _decode(cell: Any) -> Any:
    match cell:
        case {"time": text}:
            return pd.Timestamp(text)
        case {"date": text}:
            return date.fromisoformat(text)
        case {"number": text}:
            return float(text)
    return cell
