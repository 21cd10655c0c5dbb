"""Unfold a reporting triangle, which has a column for each delay, into a row for each vintage."""

import datetime
import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from epiphase.base.arrays import Array
from epiphase.base.errors import InputError
from epiphase.base.origins import ConfigError
from epiphase.data.formats import limits
from epiphase.data.formats.grid import Cell, Grid
from epiphase.data.tables.delay_columns import DelayColumns, find_delay_columns
from epiphase.data.tables.layouts import date_headings, dates_of_rows
from epiphase.data.tables.numbers import read_numbers

# These head the two columns that take the place of those of the delays.
COUNT, REPORTED_ON = "count so far", "day of report"
# The column of the longest delay holds little if the cells are increments, and about as much as
# any other if they are cumulative. These are shares of the largest column's sum.
LOOKS_CUMULATIVE, LOOKS_INCREMENTAL = 0.8, 0.5
# An empty cell gets a warning if its delay usually adds this many events, and this share of all.
NOTABLE_EVENTS, NOTABLE_SHARE = 10, 0.05


class _Vintage(NamedTuple):
    day: int
    so_far: float


def unfold_triangle(grid: Grid, days_to_end: int) -> Grid:
    """Return the selected rows as a long table, with each count as it stood after each delay.

    A delay of 0 is reported on the last day that a count covers, `days_to_end` after its date.
    """
    grid = replace(grid, file=grid.file.model_copy(update={"date": date_headings(grid)}))
    rows, dates = grid.selected, dates_of_rows(grid)
    columns = find_delay_columns(grid, dates.values())
    if len(rows) * len(columns.indices) > limits.MOST_TRIANGLE_CELLS:
        raise InputError(
            f"{grid.file.name}: more than {limits.MOST_TRIANGLE_CELLS:,} counts, which is the "
            "limit for a triangle. Choose the areas or the ages with the file's 'where'."
        )
    # Empty cells are the rule in a triangle, so the notes on them are not kept.
    numbers = read_numbers(grid.copy(), [(row, c) for row in rows for c in columns.indices])
    cells = np.array([[numbers[grid.rows[row][c]] for c in columns.indices] for row in rows])
    if np.isnan(cells[:, columns.closed]).all():
        raise InputError(f"{grid.at(grid.header_line)}: the columns of the delays are empty.")
    _check_cumulative(grid, cells[:, columns.closed])
    if not grid.file.cumulative:
        _warn_of_holes(grid, cells, columns)
    counts = cells if grid.file.cumulative else np.nancumsum(cells, axis=1)
    counts = np.where(np.isnan(cells), np.nan, counts)
    days = np.add.outer([dates[row].toordinal() + days_to_end for row in rows], columns.days)
    if days.max() > datetime.date.max.toordinal():
        line = grid.line(rows[days[:, -1].argmax()])
        raise InputError(f"{grid.at(line)}: this date is too late. Look for a mistyped year.")
    _empty_future_cells(grid, counts, days, columns)
    return _as_long(grid, columns, _vintages(grid, counts, days, columns))


def _check_cumulative(grid: Grid, cells: Array) -> None:
    """Refuse cells that contradict `cumulative`, since counts would be far too high or too low."""
    width = np.flatnonzero(~np.isnan(cells).all(axis=0))[-1] + 1
    # Rows whose last cell is 0 are passed over, since that may stand for the future.
    sums = np.nansum(cells[cells[:, width - 1] > 0, :width], axis=0)
    if width < 2 or sums[-1] <= 0:
        return
    place, name = (*grid.location, "cumulative"), grid.file.name
    if grid.file.cumulative is None and sums[-1] >= LOOKS_CUMULATIVE * sums.max():
        raise ConfigError(
            place,
            f"in {name}, the longest delay has about as many events as any other. Set this to "
            "true if a cell holds all that was reported so far, or to false if it holds only "
            "what its own delay added.",
        )
    if grid.file.cumulative and sums[-1] < LOOKS_INCREMENTAL * sums.max():
        raise ConfigError(
            place,
            f"in {name}, the counts fall by more than half as the delay grows, so each cell "
            "seems to hold only what its own delay added. Leave this key out.",
        )


def _warn_of_holes(grid: Grid, increments: Array, columns: DelayColumns) -> None:
    """Warn of empty cells that later ones follow, if their delays usually add many events."""
    is_known = ~np.isnan(increments)
    is_followed = is_known[:, ::-1].cumsum(axis=1)[:, ::-1] > 0
    usual = np.nansum(increments, axis=0) / is_known.sum(axis=0).clip(1)
    is_large = usual >= max(NOTABLE_EVENTS, NOTABLE_SHARE * usual.sum())
    if len(holes := np.argwhere(~is_known & is_followed & is_large)):
        lines = grid.name_lines(grid.line(grid.selected[row]) for row, _ in holes)
        grid.warn(
            f"{lines}: a cell such as that of '{grid.names[columns.indices[holes[0][1]]]}' is "
            "empty, though that delay usually adds many events. The count is too low, unless a "
            "later cell of its row includes them. If one does, write 0"
        )


def _empty_future_cells(grid: Grid, counts: Array, days: Array, columns: DelayColumns) -> None:
    """Empty a corner that is filled with zeros, or its last counts would pass for complete."""
    closed, closed_days = counts[:, columns.closed], days[:, columns.closed]
    if np.isnan(closed[closed_days[:, 0].argmax(), -1]):
        return
    is_news = np.abs(np.diff(closed, axis=1, prepend=0)) > 0
    if grid.file.cumulative:
        is_news &= closed != 0
    last = max(closed_days[:, 0].max(), closed_days[is_news].max(initial=0))
    if (closed_days > last).any():
        closed[closed_days > last] = np.nan
        counts[closed_days[:, -1] > last, columns.closed.stop :] = np.nan
        grid.notes.append(
            f"No cell reports anything after {datetime.date.fromordinal(last)}, so that is taken "
            "as the day of the last report."
        )


def _vintages(
    grid: Grid, counts: Array, days: Array, columns: DelayColumns
) -> list[list[_Vintage]]:
    """Return the vintages of each selected row. A row without any number has one that is empty."""
    area = grid.column("area") if grid.file.area else None
    areas = ["" if area is None else grid.key(row, area) for row in grid.selected]
    is_known = ~np.isnan(counts)
    newest = np.where(is_known, days, 0)[:, columns.closed].max(axis=1)
    last: dict[str, int] = {}
    for name, day in zip(areas, newest, strict=True):
        last[name] = max(last.get(name, 0), int(day))
    histories, skipped = [], []
    for index, (row, name) in enumerate(zip(grid.selected, areas, strict=True)):
        due = days[index].copy()
        # Nothing says when an open column was reported, so no backtest may know it early.
        due[columns.closed.stop :] = last[name] or newest.max()
        known = {int(due[k]): float(counts[index, k]) for k in np.flatnonzero(is_known[index])}
        empty = {int(min(due[0], last[name] or newest.max())): math.nan}
        histories.append([_Vintage(*each) for each in (known or empty).items()])
        if known and (~is_known[index] & (days[index] <= last[name]))[columns.closed].any():
            skipped.append(grid.line(row))
    grid.note("An empty cell before the last report, taken as no report on that day", skipped)
    return histories


def _as_long(grid: Grid, columns: DelayColumns, histories: Sequence[Sequence[_Vintage]]) -> Grid:
    kept = [index for index in range(len(grid.header)) if index not in columns.indices]
    rows, lines = list[Sequence[Cell]](), list[int]()
    for row, history in zip(grid.selected, histories, strict=True):
        labels = [grid.rows[row][index] for index in kept]
        for day, count in history:
            rows.append(
                (*labels, "" if math.isnan(count) else count, datetime.date.fromordinal(day))
            )
        lines += [grid.line(row)] * len(history)
    if columns.ends_open:
        grid.notes.append(
            f"The events of '{grid.names[columns.indices[-1]]}' have no day of report, and are "
            "taken to have come with the last one."
        )
    meaning = "all that was reported so far" if grid.file.cumulative else "what its delay added"
    grid.understood.append(f"{columns.describe(grid)}, each with {meaning}")
    return replace(
        grid,
        file=grid.file.model_copy(update={"values": COUNT, "as_of": REPORTED_ON}),
        header=[*(grid.header[index] for index in kept), COUNT, REPORTED_ON],
        rows=rows,
        lines=lines,
        selected=list(range(len(rows))),
    )
