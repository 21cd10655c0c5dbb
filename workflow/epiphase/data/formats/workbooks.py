"""Read the cells of one sheet of an xlsx workbook."""

import datetime
import io
import re
import warnings
from collections.abc import Iterator
from itertools import islice
from typing import Any

from epiphase.base.errors import InputError, suggest
from epiphase.base.names import area_key
from epiphase.base.origins import ConfigError
from epiphase.data.formats import limits
from epiphase.data.formats.grid import (
    Cell,
    Grid,
    Record,
    ShownInPercent,
    find_header,
    too_many_cells,
)
from epiphase.data.formats.workbook_parts import too_large, within_limits


def read_workbook(raw: bytes, grid: Grid, headings: set[str]) -> list[Record]:
    try:
        with warnings.catch_warnings(action="ignore"), within_limits(raw, grid.file) as checked:
            return _read(checked, grid, headings)
    except InputError:
        raise
    except Exception:  # A damaged archive fails in any of the layers below openpyxl.
        raise InputError(
            f"{grid.file.name}: not a readable xlsx workbook. Save it again as xlsx or CSV."
        ) from None


def _read(raw: bytes, grid: Grid, headings: set[str]) -> list[Record]:
    # Importing openpyxl takes longer than reading most text files.
    from openpyxl import load_workbook

    saved = load_workbook(io.BytesIO(raw), read_only=True, data_only=True)
    written = load_workbook(io.BytesIO(raw), read_only=True)
    grid.unit, grid.sheet = "row", _choose_sheet(saved, grid, headings)
    grid.understood.append(f"Workbook, sheet '{grid.sheet}'")
    pairs = zip(_rows(saved[grid.sheet], grid), _rows(written[grid.sheet], grid), strict=True)
    return [(line, list(map(_cell, *pair))) for line, pair in enumerate(pairs, start=1)]


def _rows(sheet: Any, grid: Grid) -> Iterator[Any]:
    # Some programs record a wrong extent, which would cut rows off.
    sheet.reset_dimensions()
    count, characters = 0, 0
    for number, row in enumerate(sheet.iter_rows(), start=1):
        count += len(row) + 1
        if count > limits.MOST_CELLS:
            raise too_many_cells(grid.file)
        if number > limits.MOST_SHEET_ROWS:
            raise InputError(
                f"{grid.file.name}, sheet '{sheet.title}': more than {limits.MOST_SHEET_ROWS:,} "
                "rows, which is the limit. Save the sheet as CSV."
            )
        lengths = (len(cell.value) for cell in row if isinstance(cell.value, str))
        characters += sum(max(length - limits.FREE_REPEATED_CHARACTERS, 0) for length in lengths)
        if characters > limits.MOST_UNPACKED_BYTES:
            raise too_large(grid.file)
        yield row


def _choose_sheet(book: Any, grid: Grid, headings: set[str]) -> str:
    titles = [sheet.title for sheet in book.worksheets]
    if wanted := grid.file.sheet:
        chosen = [title for title in titles if area_key(title) == area_key(wanted)]
        problem = f"has no sheet '{wanted}'. {suggest(wanted, titles)}"
    else:
        scores = {title: _score(book[title], grid, headings) for title in titles}
        chosen = [title for title in titles if scores[title] > 0]
        chosen = chosen or [title for title in titles if scores[title] == 0] or titles[:1]
        if others := [title for title in titles if title not in chosen]:
            grid.notes.append(f"Sheets without the wanted columns, skipped: {', '.join(others)}.")
        problem = f"has several sheets. Set 'sheet' to one of: {', '.join(chosen)}."
    if len(chosen) != 1:
        raise ConfigError((*grid.location, "sheet"), f"{grid.file.name} {problem}")
    return str(chosen[0])


def _score(sheet: Any, grid: Grid, headings: set[str]) -> int:
    """Return how many of the headings the sheet has, or -1 if its first rows are empty."""
    top = islice(_rows(sheet, grid), 200 + (grid.file.header_line or 0))
    records = [(line, list(map(_cell, row, row))) for line, row in enumerate(top, start=1)]
    return find_header(records, grid.file, headings)[1]


def _cell(saved: Any, written: Any) -> Cell:
    value = saved.value
    if value is None:
        # A formula that was never calculated must not pass for an empty cell.
        return str(written.value) if written.data_type == "f" and saved.data_type != "str" else ""
    if isinstance(value, datetime.datetime):
        return value.date()
    if isinstance(value, datetime.date):
        return value
    if type(value) not in (int, float):
        return str(value)
    # A sign in quotes or after a backslash is mere text, and does not scale the number.
    is_scaled = "%" in re.sub(r'"[^"]*"|\\.', "", saved.number_format or "")
    return ShownInPercent(value) if is_scaled else float(value)
