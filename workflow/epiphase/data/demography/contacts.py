"""Read a contact matrix from a file."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise, product
from pathlib import Path

import numpy as np

from epiphase.base.errors import InputError
from epiphase.base.origins import Location, blamed_on
from epiphase.data.demography.contact_pairs import lists_pairs, locate_pairs
from epiphase.data.demography.mixing import LARGEST_CELL, Matrix
from epiphase.data.formats.grid import Cell, Grid, Place, Record, filled, text_of
from epiphase.data.formats.loading import load_grid
from epiphase.data.tables.numbers import is_number, read_numbers
from epiphase.settings.data import ContactFile


@dataclass(frozen=True)
class ContactSource:
    file: ContactFile
    grid: Grid
    matrix: Matrix


class _Headless(Grid):
    """A grid in which every line is a row, since a matrix may have no header and two equal rows."""

    def fill(self, records: Sequence[Record], names: set[str]) -> None:
        kept = [
            (line, list(cells))
            for line, cells in records
            if filled(cells) and line not in self.file.skip_lines
        ]
        remarks = [line for line, cells in kept if _is_remark(filled(cells))]
        self.note("Remark, skipped", remarks)
        if len(kept := [record for record in kept if record[0] not in remarks]) < 2:
            raise InputError(f"{self.file.name}: there is no matrix in it. Is 'delimiter' needed?")
        for _, cells in kept:
            while not text_of(cells[-1]):
                cells.pop()
        self.lines, self.rows = [line for line, _ in kept], [cells for _, cells in kept]
        self.header = [""] * max(map(len, self.rows))


def read_contacts(path: Path, file: ContactFile, location: Location) -> ContactSource:
    """Read a matrix from a square of numbers, or from a table with a row for each pair of ages."""
    grid = load_grid(path, file, location, [], [], _Headless)
    is_long = file.where or file.values or lists_pairs(grid)
    if is_long:
        grid = load_grid(path, file, location, filter(None, [*file.where, file.values]), [])
    places, before, above = locate_pairs(grid, file) if is_long else _locate_square(grid)
    numbers, size = read_numbers(grid, places), len(before)
    for place in places:
        if not 0 <= numbers[grid.cell(place)] <= LARGEST_CELL:
            raise grid.fault(place, "is not a number of contacts.")
    contacts = np.reshape([numbers[grid.cell(place)] for place in places], (size, size))
    if file.transposed:
        contacts, before, above = contacts.T, above, before
    with blamed_on(location, f"in {file.name}"):
        matrix = Matrix.of(contacts, before, file.bands, above, file.per_capita)
    whose = "" if is_long else f" of one person in each {'column' if file.transposed else 'row'},"
    contacts_read = "contacts per capita" if file.per_capita else "contacts"
    grid.understood.append(
        f"{contacts_read} in the setting '{file.setting}',{whose} for "
        f"{size} bands from {matrix.bands[0]} to {matrix.bands[-1]}"
    )
    return ContactSource(file, grid, matrix)


def _locate_square(grid: Grid) -> tuple[list[Place], list[str], list[str]]:
    """Return the places of the cells row by row, then the row labels and the column labels.

    The labels are empty strings if the file has none.
    """
    rows, width = grid.rows, len(grid.rows[-1])
    top, left = _margins(rows)
    size = len(rows) - top
    for row in range(top, len(rows)):
        if len(rows[row]) != size + left:
            raise InputError(
                f"{grid.at(grid.line(row))}: {len(rows[row]) - left} cell(s), in a matrix of "
                f"{size} row(s), which must be square. Check 'delimiter' and 'skip_lines'."
            )
    above = [text_of(cell) for cell in (rows[0] if top else grid.header)[-size:]]
    before = [text_of(row[0]) for row in rows[top:]] if left else above
    return list(product(range(top, len(rows)), range(left, width))), before, above


def _margins(rows: Sequence[Sequence[Cell]]) -> tuple[int, int]:
    """Return how many rows at the top, and how many columns at the left, hold labels: 0 or 1 each.

    Numbers are taken for labels only if they rise, and if the rest is then square.
    """
    above, before = rows[0][1:], [row[0] for row in rows[1:]]
    has_top, has_left = _are_words(above), _are_words(before)
    excess = (len(rows) - has_top) - (len(rows[-1]) - has_left)
    has_corner = len(rows[0]) == len(rows[-1]) - 1 or (excess == 0 and not is_number(rows[0][0]))
    if has_corner and (has_top or _count_up(above)) and (has_left or _count_up(before)):
        return 1, 1
    return (
        int(has_top or (excess == 1 and _count_up(rows[0][has_left:]))),
        int(has_left or (excess == -1 and _count_up([row[0] for row in rows[has_top:]]))),
    )


def _are_words(cells: Sequence[Cell]) -> bool:
    return 2 * sum(map(is_number, cells)) < len(cells)


def _count_up(cells: Sequence[Cell]) -> bool:
    """Return whether the cells are rising whole numbers, as the first ages of bands are."""
    texts = list(map(text_of, cells))
    is_whole = all(text.isascii() and text.isdigit() and len(text) < 4 for text in texts)
    if not is_whole:
        return False
    is_sorted_as_text = texts[:1] == ["0"] and texts == sorted(set(texts))
    return is_sorted_as_text or all(int(one) < int(other) for one, other in pairwise(texts))


def _is_remark(texts: list[str]) -> bool:
    return len(texts) == 1 and not texts[0][0].isdigit()
