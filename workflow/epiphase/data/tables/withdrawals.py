"""Withdraw the counts that a later snapshot no longer has."""

import datetime
import math
from bisect import bisect_right
from typing import Any

from epiphase.base.names import area_key
from epiphase.data.tables.layouts import Arranged
from epiphase.data.tables.repeats import Key, Vintages


def with_withdrawals(
    file: Arranged, column: str, values: dict[Key, Vintages], fills_zeros: bool
) -> dict[Key, Vintages]:
    """Return the vintages, with 0 or an unknown value wherever a snapshot has dropped a row.

    A snapshot may show only the last weeks, so it says nothing of the dates before its first. Nor
    does it say anything of an area that it lacks. A line list has all the dates of its areas.
    """
    grid, firsts = file.grid, dict[datetime.date, datetime.date]()
    areas: dict[datetime.date, set[str]] = {}
    for area, date, (row, _) in file.entries[column]:
        firsts[file.as_of[row]] = min(date, firsts.get(file.as_of[row], date))
        areas.setdefault(file.as_of[row], set()).add(area_key(area))
    days, withdrawn, is_whole = sorted(firsts), 0, grid.file.layout == "line_list"
    _warn_if_behind(file, column, values)
    revised = {}
    for (area, date), vintages in values.items():
        first = next(iter(vintages.values()))
        gone = first._replace(value=0.0 if fills_zeros else math.nan, margin=0.0, parts=0)
        lacking = {
            day: gone
            for day in days[bisect_right(days, min(vintages)) :]
            if day not in vintages and (is_whole or date >= firsts[day]) and area in areas[day]
        }
        revised[area, date] = dict(sorted((vintages | lacking).items()))
        withdrawn += bool(lacking) and max(lacking) > max(vintages)
    if withdrawn:
        grid.notes.append(
            f"A later snapshot lacks {withdrawn:,} value(s) of '{column}', which are taken as "
            f"{'0' if fills_zeros else 'unknown'}."
        )
    return revised


def _warn_if_behind(file: Arranged, column: str, values: dict[Key, Vintages]) -> None:
    """Warn if the newest snapshot ends sooner than an earlier one, or has nothing of a series."""
    newest: Any = file.grid.rows[-1][-1]
    lasts: dict[datetime.date, datetime.date] = {}
    for (_, date), vintages in values.items():
        for day in (day for day, count in vintages.items() if not math.isnan(count.value)):
            lasts[day] = max(date, lasts.get(day, date))
    if lasts and (last := max(lasts.values())) > (own := lasts.get(newest, last)):
        file.grid.warn(
            f"the newest snapshot, of {newest}, has '{column}' only up to {own}, but an earlier "
            f"one has it up to {last}. Check that it is not an old file under a new name"
        )
    if values and newest not in lasts:
        file.grid.warn(
            f"the snapshot of {newest} has no value of '{column}' in the rows that are chosen. "
            "Check whether a heading or a label has changed"
        )
