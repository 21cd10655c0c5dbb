"""Handle line lists, in which each row is an event. Only its dates and area are kept or quoted."""

from collections.abc import Iterable, Sequence

from epiphase.base.errors import InputError
from epiphase.data.formats.grid import Grid, Place, text_of
from epiphase.data.tables.numbers import missing_marks, rough_number


def events_of(grid: Grid, place: Place) -> float:
    """Return roughly how many events a cell stands for: its number, or 1 in a plain line list."""
    is_one = grid.file.layout == "line_list" and not grid.file.values
    return 1 if is_one else rough_number(grid.cell(place))


def filled_rows(grid: Grid, rows: Iterable[int], column: int) -> list[int]:
    """Return those of the `rows` whose cell in this column is not missing."""
    missing = missing_marks(grid)
    return [row for row in rows if text_of(grid.rows[row][column]).casefold() not in missing]


def countable_rows(grid: Grid, date_columns: Sequence[int], area_column: int | None) -> list[int]:
    """Return the selected rows that have a date and an area, and warn of the events in the rest."""
    rows = grid.selected
    for column in date_columns:
        rows = filled_rows(grid, rows, column)
    if area_column is not None:
        rows = [row for row in rows if text_of(grid.rows[row][area_column])]
    what = " or ".join(f"'{grid.names[c]}'" for c in (*date_columns, area_column) if c is not None)
    if not rows:
        raise InputError(f"{grid.file.name}: no row has a value in {what}.")
    if len(rows) < len(grid.selected):
        values = grid.column("values") if grid.file.values else 0
        events = {row: events_of(grid, (row, values)) for row in grid.selected}
        lost_rows = events.keys() - set(rows)
        grid.note(f"No {what}, so not counted", map(grid.line, lost_rows))
        if lost := sum(events[row] for row in lost_rows):
            whole = sum(events.values())
            grid.warn(
                f"{lost:,.0f} of {whole:,.0f} {'events' if grid.file.values else 'rows'} "
                f"({100 * lost / whole:.2g} %) have no {what}, and are not counted"
            )
    return rows
