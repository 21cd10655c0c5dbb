"""Bring the cells of all files together, with one value for each term, area and date."""

import datetime
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from epiphase.base.errors import InputError
from epiphase.base.names import area_key
from epiphase.base.origins import Location
from epiphase.data.formats import limits
from epiphase.data.formats.grid import Cell, Grid, Place
from epiphase.data.tables.layouts import Arranged, Entry
from epiphase.data.tables.numbers import Number
from epiphase.data.tables.repeats import Count, Key, Parts, Repeats, Vintages, count_events
from epiphase.data.tables.report_days import report_days
from epiphase.data.tables.selection import matching_rows
from epiphase.data.tables.values import Column, read_values
from epiphase.data.tables.withdrawals import with_withdrawals
from epiphase.settings.series import Series

SAME_HEADING = (
    "If two files hold different things under one heading, give each 'layout: long', that heading "
    "as 'values', and a 'series_name' of its own."
)


@dataclass(eq=False)
class Term:
    """One column of a series' formula, in the rows that the series selects.

    `files` are those that have the column, and `vintages` holds the values of those with `as_of`.
    `report_days` are the days on which each area's values were published. A denominator adds up
    the rows that differ in the column `sum_over`.
    """

    sign: int
    name: str
    series: Series
    location: Location
    sum_over: str | None = None
    counts: dict[Key, Count] = field(default_factory=dict)
    vintages: dict[Key, Vintages] = field(default_factory=dict)
    files: list[Arranged] = field(default_factory=list)
    report_days: dict[str, set[datetime.date]] = field(default_factory=dict)

    def absent_in(self, file: Arranged) -> str | None:
        """Return what a day without a row means in this file: "zero", "missing" or None."""
        own = file.grid.file
        if not (self.series.unit == "count" or self.series.out_of):
            return "missing"
        return self.series.absent or own.absent or ("zero" if own.layout == "line_list" else None)


class Joined:
    """Fills the terms with the values of one file after another.

    `areas` maps the key of each area to its first spelling.
    """

    def __init__(self, terms: Sequence[Term]) -> None:
        self.terms = terms
        self.areas: dict[str, str] = {}
        self._dates: set[datetime.date] = set()

    def add(self, arranged: Arranged) -> None:
        grid = arranged.grid
        self._admit_dates(grid, [entry for column in arranged.entries.values() for entry in column])
        self._admit_areas(grid, arranged.areas)
        entries = {t: _selected(arranged, t) for t in self.terms if t.name in arranged.entries}
        if grid.file.layout == "line_list" and not grid.file.values:
            settled = {term: count_events(arranged, own) for term, own in entries.items()}
        else:
            settled = self._settle(arranged, entries)
        shared = []
        for term, values in settled.items():
            term.files.append(arranged)
            fills_zeros = term.absent_in(arranged) == "zero"
            if grid.file.snapshots:
                values = with_withdrawals(arranged, term.name, values, fills_zeros)
            term.vintages |= values if arranged.as_of else {}
            for area, days in report_days(arranged, term.name, fills_zeros).items():
                term.report_days.setdefault(area, set()).update(days)
            shared += self._merge(term, {key: own[max(own)] for key, own in values.items()})
        grid.note("Values that an earlier file also has, counted once", shared)

    def _settle(
        self, arranged: Arranged, entries: Mapping[Term, list[Entry]]
    ) -> dict[Term, dict[Key, Vintages]]:
        places = {term: [place for _, _, place in own] for term, own in entries.items()}
        columns = [
            Column(own, t.series, t.absent_in(arranged) == "zero") for t, own in places.items()
        ]
        numbers = dict(zip(entries, read_values(arranged.grid, columns), strict=True))
        repeats = Repeats(arranged, {column for own in places.values() for _, column in own})
        settled = {}
        for term, own in entries.items():
            weights = _weights(arranged.grid, term, places, numbers)
            parts = Parts(term.series, term.location, term.sum_over, weights)
            settled[term] = repeats.settle(own, numbers[term], parts)
        repeats.note()
        return settled

    def _admit_areas(self, grid: Grid, areas: Sequence[str]) -> None:
        for area in areas:
            if (known := self.areas.setdefault(area_key(area), area)) != area:
                grid.notes.append(f"'{area}' taken as the same area as '{known}'.")
        if len(self.areas) > limits.MOST_AREAS:
            raise InputError(f"{grid.file.name}: more than {limits.MOST_AREAS:,} areas, the limit.")

    def _admit_dates(self, grid: Grid, entries: list[Entry]) -> None:
        if not entries:
            return
        self._dates |= {date for _, date, _ in entries}
        first, last = min(self._dates), max(self._dates)
        if (last - first).days > limits.MOST_DAYS:
            middle = sorted(self._dates)[len(self._dates) // 2]
            _, _, (row, _) = max(entries, key=lambda entry: abs(entry[1] - middle))
            raise InputError(
                f"{grid.at(grid.line(row))}: the dates run from {first} to {last}, more than the "
                f"limit of {limits.MOST_DAYS:,} days. Look for a mistyped year."
            )

    def _merge(self, term: Term, own: dict[Key, Count]) -> list[int]:
        """Add one file's counts to a term, and return the lines that repeat an earlier file's."""
        shared = []
        for key, count in own.items():
            earlier = term.counts.get(key)
            if earlier is None or math.isnan(earlier.value):
                term.counts[key] = count
            elif count.value == earlier.value:
                shared.append(count.grid.line(count.place[0]))
            elif not math.isnan(count.value):
                raise InputError(
                    f"{count.grid.where(count.place)}: '{term.name}' of {self.areas[key[0]]} on "
                    f"{key[1]} is {count.value:.15g}, but {earlier.value:.15g} in "
                    f"{earlier.grid.where(earlier.place)}. Correct one of them, rename one column, "
                    f"or set 'where' or 'skip_lines'. {SAME_HEADING}"
                )
        return shared


def _selected(arranged: Arranged, term: Term) -> list[Entry]:
    entries = arranged.entries[term.name]
    if not term.series.where:
        return entries
    among = {row for _, _, (row, _) in entries}
    rows = set(matching_rows(arranged.grid, term.series.where, term.location, among))
    return [entry for entry in entries if entry[2][0] in rows]


def _weights(
    grid: Grid,
    term: Term,
    places: Mapping[Term, list[Place]],
    numbers: Mapping[Term, Mapping[Cell, Number]],
) -> dict[int, float]:
    """Return the denominator in each row of a term of shares, if the same rows hold both."""
    below = [other for other in places if other.location == (*term.location, "out_of")]
    rows = [row for row, _ in places[term]] if term.series.unit != "count" else []
    if not (rows and below) or any([row for row, _ in places[each]] != rows for each in below):
        return {}
    weights = dict.fromkeys(rows, 0.0)
    for each in below:
        for place in places[each]:
            weights[place[0]] += each.sign * numbers[each][grid.cell(place)].value
    return weights if len(weights) == len(rows) else {}
