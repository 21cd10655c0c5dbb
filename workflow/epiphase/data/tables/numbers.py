"""Read numbers, taking the decimal mark from the file as a whole."""

import math
import re
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from epiphase.base.names import area_key
from epiphase.data.formats.grid import Cell, Grid, Place, text_of
from epiphase.data.tables.marked_cells import read_marked

_MISSING = {"", "na", "n/a", "#n/a", "n.a.", "nan", "null", "none", "-", "–", "—", "."}
_MARKS = {".": "point", ",": "comma"}
_PATTERNS = {
    mark: re.compile(
        # Groups of three digits, or India's groups of two before the last.
        rf"[+-]?(?:\d*|[1-9]\d{{0,2}}([{other} '’])(?:(?:\d{{3}}\1)*|(?:\d\d\1)*)\d{{3}})"
        rf"(?:[{mark}]\d*)?(?:[eE][+-]?\d+)?",
        re.ASCII,
    )
    for mark, other in (".,", ",.")
}
SUPPRESSED = re.compile(r"(<=|≤|<) ?(\d{1,3})", re.ASCII)


class Number(NamedTuple):
    """A cell's value. A suppressed count is the interval from value − margin to value + margin."""

    value: float
    margin: float = 0


def missing_marks(grid: Grid) -> set[str]:
    return _MISSING | set(map(area_key, grid.file.missing))


def is_number(cell: Cell) -> bool:
    text = text_of(cell)
    return bool(_readings(text) or read_marked(text))


def rough_number(cell: Cell) -> float:
    """Return the absolute value of a cell, for weighing a row, or 0 if it holds no number."""
    if isinstance(cell, float):
        return abs(cell) if math.isfinite(cell) else 0
    # A count that reads as 1.234 or as 1234 is the latter.
    return max(map(abs, _readings(text_of(cell)).values()), default=0)


def read_numbers(
    grid: Grid, places: Iterable[Place], spellings: Mapping[Cell, str] | None = None
) -> dict[Cell, float]:
    """Return the value of each distinct cell, which is NaN if the cell is missing.

    `spellings` gives the number within each cell that holds more than a number.
    """
    occurrences: dict[Cell, list[Place]] = {}
    for place in places:
        occurrences.setdefault(grid.rows[place[0]][place[1]], []).append(place)
    missing = missing_marks(grid)
    mark: str | None = grid.file.decimal
    reason = f"'decimal' is '{mark}'"
    values: dict[Cell, float] = {}
    undecided = {}
    for cell, places_of_cell in occurrences.items():
        place, text = places_of_cell[0], text_of(cell)
        if text.casefold() in missing:
            values[cell] = math.nan
            what = f"'{text}'" if text else "Empty cells"
            grid.note(f"{what} taken as missing", (grid.lines[row] for row, _ in places_of_cell))
            continue
        if isinstance(cell, float) and math.isfinite(cell):
            values[cell] = cell
            continue
        readings = _readings((spellings or {}).get(cell, text))
        if not readings:
            advice = "Correct it, or list it under 'missing' or 'suppressed'."
            if text.startswith("="):
                advice = "Open and save the workbook, so that its formulas have values."
            raise grid.fault(place, f"is not a number. {advice}")
        if len(set(readings.values())) > 1:
            undecided[cell] = readings
            continue
        if len(readings) == 1 and mark is None:
            mark = next(iter(readings))
            reason = f"{grid.unit} {grid.line(place[0])} has '{text}'"
        if mark and mark not in readings:
            raise grid.fault(
                place,
                f"is not a number with a decimal {_MARKS[mark]}, and {reason}. "
                "Use one mark throughout, and check 'decimal'.",
            )
        values[cell] = next(iter(readings.values()))
    # A backtest reads the early rows again, and these alone may not settle the mark.
    grid.decimal = mark = mark or grid.decimal
    for cell, readings in undecided.items():
        if mark is None:
            raise grid.fault(
                occurrences[cell][0],
                f"may be {readings['.']:g} or {readings[',']:g}. "
                'Set \'decimal\' to "." for the first or "," for the second.',
            )
        values[cell] = readings[mark]
    grid.understood.append(f"decimal {_MARKS[mark]}" if mark else "no decimal mark needed")
    return values


def _readings(text: str) -> dict[str, float]:
    """Return the number that a text means under each decimal mark that can read it."""
    text = text.replace("−", "-")
    if text.isascii() and text.isdigit() and len(text) < 300:
        return dict.fromkeys(_MARKS, float(text))
    by_mark = {}
    for mark, pattern in _PATTERNS.items():
        if match := pattern.fullmatch(text):
            try:
                value = float((text.replace(match[1], "") if match[1] else text).replace(mark, "."))
            except ValueError:
                continue
            if math.isfinite(value):
                by_mark[mark] = value
    return by_mark
