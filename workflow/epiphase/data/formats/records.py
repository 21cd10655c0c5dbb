"""Read the formats whose cells have types: JSON records, Parquet and DataFrames."""

import datetime
import json
import math
import re
from collections.abc import Iterable, Sequence
from decimal import Decimal
from numbers import Real
from typing import Any

import pandas as pd

from epiphase.base.errors import InputError
from epiphase.data.formats import limits
from epiphase.data.formats.grid import Cell, Grid, too_many_cells

PARQUET = b"PAR1"
_JSON = re.compile(r'\s*(\[\s*)?(\{\s*["}]|\[\s*\]\s*$)')


def is_json(text: str) -> bool:
    return bool(_JSON.match(text))


def read_json(text: str, grid: Grid) -> None:
    """Fill the grid from a list of objects, bare or under one key, or from one object a line."""
    # Even an empty object or list takes twenty times the memory of its text.
    if text.count("{") + text.count("[") > limits.MOST_CELLS / 2:
        raise too_many_cells(grid.file)
    name, values, position = grid.file.name, [], 0
    decoder, space = json.JSONDecoder(parse_int=float), re.compile(r"\s*")
    try:
        while (position := space.match(text, position).end()) < len(text):  # type: ignore[union-attr]
            value, position = decoder.raw_decode(text, position)
            values.append(value)
    except json.JSONDecodeError as error:
        raise InputError(f"{name}, line {error.lineno}: not valid JSON ({error.msg}).") from None
    except RecursionError:
        raise InputError(f"{name}: this JSON is nested too deeply.") from None
    lists = [values] if len(values) > 1 else values
    if isinstance(lists[0], dict):
        lists = list(filter(_holds_records, lists[0].values()))
    if len(lists) != 1 or not _holds_records(lists[0]):
        raise InputError(f'{name}: expected one list of records, such as [{{"date": …}}, …].')
    header = list(dict.fromkeys(key for record in lists[0] for key in record))
    if len(header) * len(lists[0]) > limits.MOST_CELLS:
        raise too_many_cells(grid.file)
    grid.understood.append("JSON records")
    fill_typed(grid, "record", header, ([record.get(key) for key in header] for record in lists[0]))


def read_parquet(raw: bytes, grid: Grid, headings: set[str]) -> None:
    # Imported late, since most studies have no Parquet file.
    from epiphase.data.formats.parquet import ParquetTable

    table = ParquetTable(raw, grid.file.name, headings, _cell)
    grid.understood.append("Parquet")
    _keep(grid, "row", table.header, *table.numbered_rows(set(grid.file.skip_lines)))


def fill_typed(grid: Grid, unit: str, header: Iterable[Any], rows: Iterable[Iterable[Any]]) -> None:
    cells = [tuple(map(_cell, row)) for row in rows]
    lines = [number for number in range(1, len(cells) + 1) if number not in grid.file.skip_lines]
    _keep(grid, unit, header, lines, [cells[number - 1] for number in lines])


def _keep(
    grid: Grid,
    unit: str,
    header: Iterable[Any],
    lines: Sequence[int],
    rows: Sequence[Sequence[Cell]],
) -> None:
    grid.unit, grid.header = unit, [_cell(str(name)) for name in header]
    grid.lines, grid.rows = lines, rows
    if not (grid.rows and grid.header):
        raise InputError(f"{grid.file.name}: there are no {unit}s of data.")


def _holds_records(value: Any) -> bool:
    return bool(value) and isinstance(value, list) and all(isinstance(v, dict) for v in value)


def _cell(value: Any) -> Cell:
    if isinstance(value, str):
        # JSON can spell half a character, which no file could hold.
        return value if value.isascii() else value.encode(errors="replace").decode()
    if value is None or value is pd.NaT or value is pd.NA:
        return ""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, Real | Decimal):
        return "" if math.isnan(value) else float(value)
    if isinstance(value, datetime.datetime):
        return value.date()
    return value if isinstance(value, datetime.date) else str(value)
