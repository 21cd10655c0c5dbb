"""Bring the cells of all files together, with one value for each column, area and date."""

import datetime
import math
from collections.abc import Mapping

from epiphase.base.errors import InputError
from epiphase.data import limits
from epiphase.data.grid import Grid, Place, text_of
from epiphase.data.layouts import Entry
from epiphase.data.numbers import read_numbers
from epiphase.settings.data import area_key

Key = tuple[str, datetime.date]
Column = dict[Key, tuple[float, Grid, Place]]


class Joined:
    """`areas` maps the key of each area to its first spelling."""

    def __init__(self) -> None:
        self.areas: dict[str, str] = {}
        self.columns: dict[str, Column] = {}
        self._dates: set[datetime.date] = set()

    def add(self, grid: Grid, entries: Mapping[str, list[Entry]]) -> None:
        every = [entry for column in entries.values() for entry in column]
        self._admit(grid, every)
        numbers = read_numbers(grid, (place for _, _, place in every))
        repeated: list[int] = []
        shared: list[int] = []
        for term, column in entries.items():
            own: Column = {}
            for area, date, place in column:
                key, value = (area_key(area), date), numbers[grid.cell(place)]
                if key in own:
                    repeated.append(grid.line(place[0]))
                    earlier, _, first = own[key]
                    if grid.file.duplicates == "refuse":
                        _require_identical(grid, first, place, f"{area} on {date}", earlier, value)
                    if grid.file.duplicates == "sum":
                        value += earlier
                    elif grid.file.duplicates != "last":
                        continue
                own[key] = (value, grid, place)
            shared += self._merge(term, own)
        action = {"refuse": "Identical repeats counted once", "sum": "Repeats added up"}
        kept = f"Repeats of an area and date, the {grid.file.duplicates} kept"
        grid.note(action.get(grid.file.duplicates, kept), repeated)
        grid.note("Values that an earlier file also has, counted once", shared)

    def _admit(self, grid: Grid, entries: list[Entry]) -> None:
        for area in dict.fromkeys(area for area, _, _ in entries):
            if (known := self.areas.setdefault(area_key(area), area)) != area:
                grid.notes.append(f"'{area}' taken as the same area as '{known}'.")
        if len(self.areas) > limits.MOST_AREAS:
            raise InputError(f"{grid.file.name}: more than {limits.MOST_AREAS:,} areas, the limit.")
        self._dates |= {date for _, date, _ in entries}
        first, last = min(self._dates), max(self._dates)
        if (last - first).days > limits.MOST_DAYS:
            middle = sorted(self._dates)[len(self._dates) // 2]
            _, _, (row, _) = max(entries, key=lambda entry: abs(entry[1] - middle))
            raise InputError(
                f"{grid.at(grid.line(row))}: the dates run from {first} to {last}, more than the "
                f"limit of {limits.MOST_DAYS:,} days. Look for a mistyped year."
            )

    def _merge(self, term: str, own: Column) -> list[int]:
        column, shared = self.columns.setdefault(term, {}), []
        for key, (value, grid, place) in own.items():
            if key not in column or math.isnan(column[key][0]):
                column[key] = own[key]
            elif value == column[key][0]:
                shared.append(grid.line(place[0]))
            elif not math.isnan(value):
                earlier, other, first = column[key]
                raise InputError(
                    f"{grid.where(place)}: '{term}' of {self.areas[key[0]]} on {key[1]} is "
                    f"{value:.15g}, but {earlier:.15g} in {other.where(first)}. Correct one of "
                    "them, rename one column, or set 'skip_lines'."
                )
        return shared


def _require_identical(
    grid: Grid, first: Place, place: Place, what: str, earlier: float, value: float
) -> None:
    # Rows that differ in any cell may be parts of a total, such as age bands, even if equal here.
    rows = [[area_key(text_of(cell)) for cell in grid.rows[row]] for row, _ in (first, place)]
    if rows[0] != rows[1] or not (earlier == value or (math.isnan(earlier) and math.isnan(value))):
        raise grid.fault(
            place,
            f"is a second entry for {what}, and {grid.unit} {grid.line(first[0])} with "
            f"'{text_of(grid.cell(first))}' is not an exact copy. Set 'duplicates' to first, last "
            "or sum, or 'area' if the rows belong to different areas.",
        )
