"""Read the series of a study from a DataFrame."""

from collections.abc import Collection, Mapping

import numpy as np
import pandas as pd

from epiphase.base.errors import InputError
from epiphase.data.formulas import place_of, resolve
from epiphase.settings.data import area_key


def read_frame(
    data: pd.DataFrame, columns: Mapping[str, str], inputs: Collection[str]
) -> pd.DataFrame:
    """By date. `columns` maps each series to a column, or to a sum and difference of columns."""
    table, series = _by_date(data), {}
    names = list(map(str, table.columns))
    for name, expression in columns.items():
        terms = resolve(place_of(name, inputs), expression, names, "in data")
        series[name] = sum(sign * _numbers(table, names, term) for sign, term in terms)
    return pd.DataFrame(series)


def _by_date(data: pd.DataFrame) -> pd.DataFrame:
    if not isinstance(data, pd.DataFrame):
        raise InputError(f"data must be a DataFrame, not {type(data).__name__}.")
    table = data.set_index("date") if "date" in data else data
    try:
        if table.empty or pd.api.types.is_numeric_dtype(table.index):
            raise ValueError
        days = pd.to_datetime(table.index, format="ISO8601").tz_localize(None).normalize()
    except (ValueError, TypeError):
        raise InputError(
            "data needs a column 'date', or an index, of dates such as 2020-03-01."
        ) from None
    if days.hasnans or days.has_duplicates:
        raise InputError("data must have exactly one date in each row, and one row for each date.")
    return table.set_axis(days).sort_index()


def _numbers(table: pd.DataFrame, names: list[str], wanted: str) -> pd.Series:
    exact = [index for index, name in enumerate(names) if name == wanted]
    matches = exact or [i for i, name in enumerate(names) if area_key(name) == area_key(wanted)]
    if len(matches) > 1:
        raise InputError(f"data has {len(matches)} columns called '{wanted}'.")
    column = table.iloc[:, matches[0]]
    if not pd.api.types.is_numeric_dtype(column):
        raise InputError(f"the column '{wanted}' does not hold numbers.")
    column = column.astype(float)
    if (is_infinite := np.isinf(column)).any():
        raise InputError(f"the column '{wanted}' is infinite on {is_infinite.idxmax().date()}.")
    return column
