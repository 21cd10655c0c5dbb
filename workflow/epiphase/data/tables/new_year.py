"""Put right the days around New Year whose week was written with the year of the calendar.

30 December 2024 lies in week 1 of 2025. A program that pairs the week's number with the day's own
year writes 2024-W01, which is a year early. Early January in week 52 or 53 comes a year late.
"""

import datetime
from collections.abc import Collection, Iterator, Sequence
from itertools import groupby, pairwise

from epiphase.base.errors import InputError
from epiphase.base.names import area_key
from epiphase.data.tables import periods
from epiphase.data.tables.layouts import Arranged, Entry
from epiphase.data.tables.stray_dates import KEEP

# Dates are neighbours if they lie within NEAR_DAYS. A date is alone if no other lies within
# ALONE_DAYS.
NEAR_DAYS, ALONE_DAYS = 21, 56
FEWEST_NEIGHBOURS = 3
# A file is in the order of time if this share of its rows follow a neighbour in time.
ORDERED_SHARE = 0.8


def mend_new_year(arranged: Arranged) -> None:
    """Move mislabelled rows by a year, or drop them if their true week is outside the file's."""
    grid = arranged.grid
    if arranged.period != "week" and "%V" not in (grid.file.date_format or ""):
        return
    dates = set(arranged.dates)
    for date in sorted(dates):
        meant = periods.across_new_year(date, grid.file.weeks)
        if meant and (entries := set(_mislabelled(arranged, date, meant, dates))):
            _mend(arranged, entries, date, meant)


def _mislabelled(
    arranged: Arranged, date: datetime.date, meant: datetime.date, dates: Collection[datetime.date]
) -> Iterator[Entry]:
    others = [other for other in dates if abs((other - date).days) >= 7]
    if sum(_are_near(other, meant) for other in others) < FEWEST_NEIGHBOURS:
        return
    side = 1 if meant > date else -1
    is_alone = all(side * (other - date).days > ALONE_DAYS for other in others)
    for entries in arranged.entries.values():
        if is_alone:
            yield from (entry for entry in entries if entry[1] == date)
            continue
        by_area: dict[str, list[Entry]] = {}
        for entry in entries:
            by_area.setdefault(area_key(entry[0]), []).append(entry)
        for own in by_area.values():
            yield from (entry for entry in _among_rows_of(own, date, meant) if entry[1] == date)


def _among_rows_of(
    entries: Sequence[Entry], date: datetime.date, meant: datetime.date
) -> Iterator[Entry]:
    """Yield the entries of the week of `date` that stand in the file where `meant` belongs."""
    runs = [
        (day, list(run))
        for day, run in groupby(entries, lambda e: date if abs((e[1] - date).days) < 7 else e[1])
    ]
    days = [day for day, _ in runs]
    steps = [_are_near(*pair) for pair in pairwise(day for day in days if day != date)]
    if len(steps) < FEWEST_NEIGHBOURS or sum(steps) < ORDERED_SHARE * len(steps):
        return
    for index, (day, run) in enumerate(runs):
        neighbours = [*days[max(index - 1, 0) : index], *days[index + 1 : index + 2]]
        if day == date and all(_are_near(neighbour, meant) for neighbour in neighbours):
            yield from run


def _are_near(one: datetime.date, other: datetime.date) -> bool:
    return abs((one - other).days) <= NEAR_DAYS


def _mend(
    arranged: Arranged, entries: set[Entry], date: datetime.date, meant: datetime.date
) -> None:
    grid, is_weekly = arranged.grid, arranged.period == "week"
    lines = grid.name_lines(grid.line(place[0]) for _, _, place in entries)
    slip = (
        "late December in week 1 of the old year"
        if meant > date
        else "early January in the last week of the new year"
    )
    opening = (
        f"{lines}: the {'week that ends on' if is_weekly else 'date'} {date} seems to be a year "
        f"off, as happens to days of {slip}"
    )
    if is_weekly and not min(arranged.dates) <= meant <= max(arranged.dates):
        grid.warn(f"{opening}. It is left out, as it may be a part of a week. {KEEP}")
        arranged.remove(entries)
        return
    adds_rows = grid.file.layout == "line_list" or grid.file.duplicates == "sum"
    for own in () if adds_rows or arranged.as_of else arranged.entries.values():
        areas = {area_key(entry[0]) for entry in own if entry in entries}
        for area, day, (row, _) in own:
            if day == meant and area_key(area) in areas:
                raise InputError(
                    f"{grid.file.name}, {opening}, and {grid.unit} {grid.line(row)} has {meant} "
                    "too. Join the two, or set 'duplicates: sum' if each holds a part of the "
                    f"events. {KEEP}."
                )
    grid.warn(f"{opening}. It is taken as {meant}. {KEEP}")
    arranged.redate(entries, meant)
