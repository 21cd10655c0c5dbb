"""Guess how a file is laid out, from its headings and cells."""

import re
from collections import Counter
from dataclasses import dataclass, field
from typing import Any

from epiphase.analysis.data_checks.units import NAMES_A_CONCENTRATION
from epiphase.base.errors import InputError
from epiphase.data.formats.grid import Cell, Grid, ShownInPercent, text_of
from epiphase.data.tables.dates import readings
from epiphase.data.tables.delay_columns import delay_families
from epiphase.data.tables.marked_cells import is_undetected, read_marked
from epiphase.data.tables.numbers import is_number, missing_marks
from epiphase.data.tables.periods import year_and_number
from epiphase.data.tables.subtotals import TOTAL, parts_columns

SAMPLE = 2000
# A column of numbers with no more values than this is more likely a flag than a count.
MOST_FLAG_VALUES = 4
_UNKNOWN_MARKS = ("X", "x", "*", "?")
_HEADINGS = {
    "year": r"^(iso|mmwr|epi)?.?(year|jahr|ann[eé]e|anno|año)$",
    "week": r"week|woche|semaine|semana",
    "date": r"^(date|datum|data|fecha|jour|day)$|onset|refdatum",
    "vintage": r"as.?of|vintage|issue|version|datenstand",
    "report": r"as.?of|vintage|issue|version|datenstand|report|melde|notif|confirm|sample",
    "area": r"area|region(?!.?type)|state|countr|provinc|canton|location|land|geo|county"
    r"|district|^nom$",
    "series": r"series|indicator|variable|metric|measure|signal|target",
    "values": r"value|count|^n$|number|anzahl",
    "part": r"(?<![a-z])age|alter|sex|gender|geschlecht",
    "delay": r"delay|lag|\d[ _]?(d|w|days?|weeks?)$|^d\d",
    "population": r"^pop|einwohner",
    "no count": r"(?<![a-z])(id|no|nr|record|code|codice|fips|lat|long?|age|year|month|week)"
    r"(?![a-z])|^day$|index|unnamed",
}


@dataclass
class Layout:
    """A guess at a file's layout.

    `keys` holds the file's config keys, each with its value and the reason for it. `columns` are
    those that may hold a series. `units` has those whose cells show their unit, and `undetected`
    those with cells such as `<LOD`.
    """

    keys: dict[str, tuple[Any, str]] = field(default_factory=dict)
    columns: list[str] = field(default_factory=list)
    populations: dict[str, str] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    undetected: set[str] = field(default_factory=set)


def guess_layout(grid: Grid) -> Layout:
    return _Guesser(grid).layout


class _Guesser:
    def __init__(self, grid: Grid) -> None:
        self.grid, self.names, self.layout, self.roles = grid, grid.names, Layout(), list[int]()
        sample = grid.rows[:: len(grid.rows) // SAMPLE + 1]
        missing = missing_marks(grid) | set(_UNKNOWN_MARKS)
        self.cells = {
            index: cells
            for index, name in enumerate(self.names)
            if (cells := [r[index] for r in sample if text_of(r[index]).casefold() not in missing])
            and name
        }
        dates = [
            i for i, c in self.cells.items() if _most(bool(readings(each, grid)) for each in c)
        ]
        numbers = [i for i, c in self.cells.items() if i not in dates and _most(map(_is_value, c))]
        self._find_units(numbers)
        texts = [index for index in self.cells if index not in (*dates, *numbers)]
        across = [index for index, cell in enumerate(grid.header) if readings(cell, grid)]
        if len(across) > 2:
            self._set("layout", "column_per_date", "the headings are dates")
        else:
            self._find_date(dates, numbers)
        self._take("area", self._named("area", texts) + self._named("area", numbers[:1]))
        people = self._named("population", numbers)
        others = {*self.roles, *people, *self._named("no count", numbers)}
        counts = [index for index in numbers if index not in others]
        counts.sort(key=lambda index: len(set(self.cells[index])) <= MOST_FLAG_VALUES)
        plain = dict(self.layout.keys), list(self.roles)
        if len(across) > 2:
            self._name_series(texts)
            skipped = set(self.cells) - {*across, *self.roles}
            if odd := [self.names[i] for i in sorted(skipped) if re.search(r"\d", self.names[i])]:
                self._set("skip_columns", odd, "these headings are no dates")
        elif delays := self._delays(numbers):
            self._set("layout", "triangle", "the headings are delays of reporting")
            self._name_series(texts)
            counts = delays
        elif not counts:
            self._list_events(dates)
            return
        elif self._named("series", texts):
            self._set("layout", "long", "a column names the series")
            self._take("values", self._named("values", counts) + counts)
            self._name_series(texts)
            self._share_unit(self.layout.keys["values"][0])
            self.roles.remove(self.names.index(self.layout.keys["values"][0]))
        else:
            self.layout.columns = [self.names[index] for index in counts]
        rows = self._settle_repeats(dates, {*counts, *across, *people})
        if rows is None:
            self.layout.keys, self.roles = plain
            self._list_events(dates)
            if "as_of" in self.layout.keys:
                self._take("values", self._named("values", counts))
            return
        present = {text_of(row[index]) for row in sample for index in counts}
        if marks := [mark for mark in _UNKNOWN_MARKS if mark in present]:
            self._set("missing", marks, "or list under 'suppressed' what stands for a small count")
        if people:
            area = self.layout.keys.get("area", [None])[0]
            self.layout.populations = {
                text_of(cells[self.names.index(area)]) if area else "": text_of(cells[people[0]])
                for cells in (
                    grid.rows[row] for row in rows if "duplicates" not in self.layout.keys
                )
            }

    def _set(self, key: str, value: Any, reason: str) -> None:
        self.layout.keys[key] = value, reason

    def _find_units(self, numbers: list[int]) -> None:
        for index in numbers:
            name, cells = self.names[index], {row[index] for row in self.grid.rows}
            texts = set(map(text_of, cells))
            if any(isinstance(c, ShownInPercent) or text_of(c).endswith("%") for c in cells):
                self.layout.units[name] = "percent"
            elif any(is_undetected(text) for text in texts if _names_a_limit(name, text)):
                self.layout.units[name] = "concentration"
                self.layout.undetected.add(name)
            elif NAMES_A_CONCENTRATION.search(name) and any(map(read_marked, texts)):
                self.layout.units[name] = "concentration"

    def _share_unit(self, values: str) -> None:
        """Give the unit of the one column of values to all the series that it holds."""
        if unit := self.layout.units.get(values):
            self.layout.units = dict.fromkeys(self.layout.columns, unit)
        if values in self.layout.undetected:
            self.layout.undetected = set(self.layout.columns)

    def _delays(self, numbers: list[int]) -> list[int]:
        """Return the columns of a triangle, whose headings count up from 0 and name delays."""
        for headings in delay_families(self.grid, self.roles).values():
            columns = [heading.column for heading in headings]
            is_run = [heading.delay for heading in headings[:3]] == [0, 1, 2]
            if is_run and columns[0] in numbers and self._named("delay", columns):
                return columns
        return []

    def _named(self, what: str, columns: list[int]) -> list[int]:
        return [i for i in columns if re.search(_HEADINGS[what], self.names[i], re.IGNORECASE)]

    def _take(self, key: str, columns: list[int]) -> bool:
        """Set `key` to the first of the columns without a role, and return whether it did."""
        columns = list(dict.fromkeys(index for index in columns if index not in self.roles))
        if columns:
            others = ", ".join(self.names[index] for index in columns[1:6])
            self._set(
                key,
                self.names[columns[0]],
                f"or {others}" if others else "by its heading and cells",
            )
            self.roles.append(columns[0])
        return bool(columns)

    def _find_date(self, dates: list[int], numbers: list[int]) -> None:
        weeks = self._named("week", list(self.cells))
        numbered = [
            i for i in weeks if _most(bool(year_and_number(text_of(c))) for c in self.cells[i])
        ]
        days = [index for index in dates if index not in numbered]
        reports = self._named("report", days)
        if self._take("date", self._named("date", days) + sorted(days, key=reports.__contains__)):
            return
        year, week = self._named("year", numbers), [index for index in weeks if index in numbers]
        if not self._take("date", numbered):
            if not (year and week):
                raise InputError(
                    f"{self.grid.at(self.grid.header_line)}: no column holds dates or weeks, so "
                    "no config can be drafted. Start from an example, and see 'day_zero'."
                )
            self._set("date", [self.names[year[0]], self.names[week[0]]], "a year and a week")
            self.roles += [year[0], week[0]]
        is_american = any(re.search("mmwr|ilitotal|epiweek", name, re.I) for name in self.names)
        reason = "iso weeks end on Sunday; mmwr weeks, of the US, on Saturday"
        self._set("weeks", "mmwr" if is_american else "iso", reason)

    def _list_events(self, dates: list[int]) -> None:
        self._set("layout", "line_list", "the rows seem to list events")
        self._name_series([])
        self._take("as_of", self._named("report", dates))

    def _name_series(self, texts: list[int]) -> None:
        if self._take("series", self._named("series", texts)):
            names = (text_of(row[self.roles[-1]]) for row in self.grid.rows)
            self.layout.columns = list(filter(None, dict.fromkeys(names)))
        else:
            name = (
                "deaths" if "death" in self.grid.file.name.lower().rpartition("/")[2] else "cases"
            )
            self._set("series_name", name, "what the file counts")
            self.layout.columns = [name]

    def _settle_repeats(self, dates: list[int], values: set[int]) -> list[int] | None:
        """Select rows, or add them up, until each area and date has one.

        Returns those rows, or None if they differ as those of a line list do.
        """
        grid, rows, where = self.grid, list(range(len(self.grid.rows))), {}
        while True:
            groups: dict[tuple[object, ...], list[int]] = {}
            for row in rows:
                groups.setdefault(tuple(grid.rows[row][i] for i in self.roles), []).append(row)
            parts = parts_columns(grid, [each for each in groups.values() if len(each) > 1], values)
            if not parts:
                return rows
            column, name = parts[0], self.names[parts[0]]
            labels = Counter(text_of(grid.rows[row][column]) for row in rows)
            totals = [label for label in labels if TOTAL.search(label)]
            if "as_of" not in self.layout.keys and self._take(
                "as_of", self._named("vintage", [i for i in parts if i in dates])
            ):
                continue
            is_personal = any(
                2 * len({cells[i] for cells in grid.rows}) > len(grid.rows) for i in parts
            )
            if is_personal or self._named("report", [i for i in parts if i in dates]):
                return None
            if not totals and (self._named("part", [column]) or self._named("area", [column])):
                self._set("duplicates", "sum", f"rows that differ in {name} count different people")
                self.roles.append(column)
                continue
            where[name] = (totals or [labels.most_common(1)[0][0]])[0]
            others = ", ".join(label[:30] for label in list(labels)[:8])
            self._set("where", where, f"several rows share a date; {name} is one of {others}")
            rows = [row for row in rows if text_of(grid.rows[row][column]) == where[name]]
            self.roles.append(column)


def _is_value(cell: Cell) -> bool:
    return is_number(cell) or is_undetected(text_of(cell))


def _names_a_limit(heading: str, text: str) -> bool:
    """In a column of counts, `ND` more likely means that there are no data."""
    return bool(NAMES_A_CONCENTRATION.search(heading)) or text.startswith("<")


def _most(answers: Any) -> bool:
    votes = list(answers)
    return sum(votes) >= 0.8 * len(votes)
