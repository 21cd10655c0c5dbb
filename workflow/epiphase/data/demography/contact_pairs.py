"""Find the cells of a contact matrix in a table that has a row for each pair of ages."""

import re
from itertools import product

from epiphase.base.ages import SPELLINGS, read_band
from epiphase.base.errors import InputError
from epiphase.base.origins import ConfigError
from epiphase.data.formats.grid import Grid, Place, text_of
from epiphase.data.tables.numbers import is_number
from epiphase.data.tables.selection import select_rows
from epiphase.settings.data import ContactFile

# These patterns recognise the headings of those who have the contacts, and of those who are met.
_HAS_CONTACTS = re.compile(r"contactor|part|respondent|ego|from|individual", re.IGNORECASE)
_IS_CONTACTED = re.compile(r"contact(?!or)|cnt|alter|(?<![a-z])to(?![a-z])", re.IGNORECASE)


def lists_pairs(grid: Grid) -> bool:
    """Return whether a file, read without a header, is too long for a square and repeats ages."""
    width, rows = len(grid.header), grid.rows[1:]
    if len(rows) < max(4, width + 1) or any(map(is_number, grid.rows[0])):
        return False
    columns = ([text_of(row[index]) for row in rows if index < len(row)] for index in range(width))
    return sum(map(_repeats_ages, columns)) >= 2


def locate_pairs(grid: Grid, file: ContactFile) -> tuple[list[Place], list[str], list[str]]:
    """Return the places of the matrix's cells row by row, then its row labels and column labels."""
    grid.selected = select_rows(grid, grid.file.where, grid.location, range(len(grid.rows)))
    taken = {grid.column("where", name) for name in grid.file.where}
    taken |= {grid.column("values")} if grid.file.values else set()
    own, met = _age_columns(grid, taken)
    rows: dict[tuple[str, str], int] = {}
    for row in grid.selected:
        for column in (own, met):
            if not read_band(text_of(grid.rows[row][column])):
                message = f"is no age, {SPELLINGS}. Correct it, or set 'skip_lines'."
                raise grid.fault((row, column), message)
        pair = text_of(grid.rows[row][own]), text_of(grid.rows[row][met])
        if (first := rows.setdefault(pair, row)) != row:
            raise InputError(
                f"{grid.at(grid.line(row))}: the ages '{pair[0]}' and '{pair[1]}' are in "
                f"{grid.unit} {grid.line(first)} too. If the file holds several matrices, choose "
                "one with 'where', as in 'where: {location: school}'."
            )
    before, above = (list(dict.fromkeys(labels)) for labels in zip(*rows, strict=True))
    if len(before) != len(above):
        raise InputError(
            f"{grid.file.name}: '{grid.names[own]}' has {len(before)} bands of age and "
            f"'{grid.names[met]}' has {len(above)}, but the matrix must be square."
        )
    for pair in product(before, above):
        if pair not in rows:
            raise InputError(
                f"{grid.file.name}: no row has the ages '{pair[0]}' and '{pair[1]}'. Add one, "
                "with 0 if they have no contacts."
            )
    values = grid.column("values") if grid.file.values else _value_column(grid, {*taken, own, met})
    whose = grid.names[met if file.transposed else own]
    grid.understood.append(f"'{grid.names[values]}' of one person of the age in '{whose}'")
    return [(rows[pair], values) for pair in product(before, above)], before, above


def _repeats_ages(labels: list[str]) -> bool:
    """Return whether most labels are ages that recur, so that a faulty one can be named later."""
    ages = [label for label in labels if read_band(label)]
    return 2 * len(ages) > len(labels) and 1 < len(set(ages)) <= len(ages) / 2


def _age_columns(grid: Grid, taken: set[int]) -> tuple[int, int]:
    """Return the column of those who have the contacts, then the column of those who are met.

    They are taken to stand in that order, unless the headings say otherwise.
    """
    columns = [
        column
        for column in range(len(grid.header))
        if column not in taken
        and _repeats_ages([text_of(grid.rows[row][column]) for row in grid.selected])
    ]
    if len(columns) < 2:
        raise InputError(
            f"{grid.at(grid.header_line)}: a table of pairs needs two columns of ages, "
            f"{SPELLINGS}. A square matrix takes neither 'where' nor 'values'."
        )
    # Whole numbers of contacts read as ages too, so columns of words are preferred.
    first_row = grid.rows[grid.selected[0]]
    one, other = sorted(sorted(columns, key=lambda column: is_number(first_row[column]))[:2])
    return (other, one) if _role(grid.names[one]) > _role(grid.names[other]) else (one, other)


def _role(heading: str) -> int:
    """Return -1 if the heading names those who have the contacts, 1 if those met, or else 0."""
    return bool(_IS_CONTACTED.search(heading)) - bool(_HAS_CONTACTS.search(heading))


def _value_column(grid: Grid, taken: set[int]) -> int:
    # A column without a heading numbers the rows.
    columns = [
        column
        for column, name in enumerate(grid.names)
        if name and column not in taken and any(is_number(row[column]) for row in grid.rows)
    ]
    if len(columns) != 1:
        raise ConfigError(
            (*grid.location, "values"),
            f"which column of {grid.file.name} holds the contacts? Set 'values' to one of: "
            f"{', '.join(filter(None, grid.names))}.",
        )
    return columns[0]
