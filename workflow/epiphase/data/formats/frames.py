"""Load a DataFrame into a grid, so that it is read as a file would be."""

from contextlib import suppress

import numpy as np
import pandas as pd

from epiphase.base.errors import InputError
from epiphase.base.names import area_key
from epiphase.data.formats.grid import Grid
from epiphase.data.formats.records import fill_typed
from epiphase.settings.data import DataFile


def load_frame(data: pd.DataFrame, file: DataFile, used: set[str]) -> Grid:
    """Return the DataFrame as a grid. `used` holds the keys of the columns that hold values."""
    if not isinstance(data, pd.DataFrame):
        raise InputError(f"data must be a DataFrame, not {type(data).__name__}.")
    if not (file.date or file.layout == "column_per_date"):
        data = _with_dates(data, file)
    elif any(data.index.names) and data.columns.intersection(data.index.names).empty:
        data = data.reset_index()
    columns = []
    for name, column in data.items():
        if area_key(str(name)) in used and pd.api.types.is_numeric_dtype(column):
            column = column.astype(float)
            if np.isinf(column).any():
                row = np.isinf(column).argmax()
                day = (
                    f"on {str(data['date'].iloc[row])[:10]}"
                    if "date" in data
                    else f"in row {row + 1}"
                )
                raise InputError(f"the column '{name}' is infinite {day}.")
        columns.append(column.tolist())
    grid = Grid(file, (), "")
    fill_typed(grid, "row", data.columns, zip(*columns, strict=True))
    return grid


def _with_dates(data: pd.DataFrame, file: DataFile) -> pd.DataFrame:
    """Return the frame with its dates in the column `date`, taken from the index if need be."""
    if "date" not in data and pd.api.types.is_numeric_dtype(data.index):
        raise InputError(
            "data needs a column 'date', or an index, of dates such as 2020-03-01. Or name another "
            "column as 'date'."
        )
    dates = pd.Index(data["date"]) if "date" in data else data.index
    if isinstance(dates, pd.PeriodIndex):
        dates = dates.end_time
    elif not (file.weeks or pd.api.types.is_numeric_dtype(dates)):
        with suppress(ValueError, TypeError):
            dates = pd.to_datetime(dates, format="ISO8601")
    return data.assign(date=dates.tolist())
