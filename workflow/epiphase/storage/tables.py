"""Write a DataFrame as JSON, from which it comes back with the same values and types."""

import math
from datetime import date, datetime
from typing import Any

import numpy as np
import pandas as pd


def encode_table(table: pd.DataFrame) -> list[dict[str, Any]]:
    """Return each column's `name`, `type` and `values`. The index is not kept."""
    return [
        {"name": name, "type": str(column.dtype), "values": [_encode(cell) for cell in column]}
        for name, column in table.items()
    ]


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
