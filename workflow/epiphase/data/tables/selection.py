"""Select the rows that match a `where`."""

from collections.abc import Iterable

from epiphase.base.errors import suggest
from epiphase.base.names import area_key
from epiphase.base.origins import ConfigError, Location
from epiphase.data.formats.grid import Grid, text_of
from epiphase.settings.series import Where


def select_rows(grid: Grid, where: Where, location: Location, among: Iterable[int]) -> list[int]:
    if not (rows := matching_rows(grid, where, location, among)):
        raise ConfigError((*location, "where"), f"no row of {grid.file.name} has all these values.")
    return rows


def matching_rows(grid: Grid, where: Where, location: Location, among: Iterable[int]) -> list[int]:
    """Return the rows `among` those given that match `where`, which may be none.

    A value that occurs nowhere in its column is refused as a misspelling.
    """
    rows = list(among)
    for name, given in where.items():
        place, values = (*location, "where", name), [given] if isinstance(given, str) else given
        if (column := grid.find(name)) is None:
            hint = suggest(name, filter(None, grid.names))
            raise ConfigError(place, f"{grid.at(grid.header_line)} has no column '{name}'. {hint}")
        texts = {cell: text_of(cell) for cell in dict.fromkeys(row[column] for row in grid.rows)}
        present, wanted = set(map(area_key, texts.values())), set(map(area_key, values))
        for value in values:
            if area_key(value) not in present:
                hint = suggest(value, (text[:60] for text in texts.values()))
                raise ConfigError(place, f"no row of {grid.file.name} has '{value}' there. {hint}")
        cells = {cell for cell, text in texts.items() if area_key(text) in wanted}
        rows = [row for row in rows if grid.rows[row][column] in cells]
    return rows


def rows_of_kept_areas(grid: Grid) -> list[int]:
    """Return the selected rows, without those of the areas that are left out."""
    if not (grid.left_out and grid.file.area):
        return grid.selected
    column = grid.column("area")
    return [row for row in grid.selected if grid.key(row, column) not in grid.left_out]


def describe(where: Where) -> str:
    lists = {name: [given] if isinstance(given, str) else given for name, given in where.items()}
    return " and ".join(f"{name} is {' or '.join(values)}" for name, values in lists.items())
