"""Make one value of the rows that share an area and a date: copies, parts, vintages or events."""

import datetime
import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from epiphase.base.names import area_key
from epiphase.data.formats.grid import Cell, Grid, Place, text_of
from epiphase.data.tables.dates import readings
from epiphase.data.tables.layouts import Arranged, Entry
from epiphase.data.tables.missing_parts import warn_of_missing_parts
from epiphase.data.tables.numbers import Number
from epiphase.data.tables.subtotals import check_sum
from epiphase.data.tables.vintage_parts import lasting_parts
from epiphase.settings.series import Where

Key = tuple[str, datetime.date]
# A row without a vintage has always been known.
ALWAYS = datetime.date.min
MOST_NAMED_COLUMNS = 4
FEWEST_HALVED, ODD_HALVED = 10, 0.05


class Count(NamedTuple):
    """A value and the cell that it came from. It is the sum of `parts` rows.

    If it was suppressed, the true count lies within `margin` of `value`.
    """

    value: float
    margin: float
    grid: Grid
    place: Place
    parts: int = 1


# This maps each day of publication, in order, to the value that held from that day on.
Vintages = dict[datetime.date, Count]
# This maps an area, a date and a vintage to the rows that share them.
Groups = dict[tuple[str, datetime.date, datetime.date], list[Count]]


def count_events(
    arranged: Arranged, entries: Sequence[Entry], numbers: Mapping[Cell, Number] | None = None
) -> dict[Key, Vintages]:
    """Return the vintages of each count in a line list, adding up rows as they were reported.

    Each row is one event, unless `numbers` gives the cells' values. An event that is reported
    before its own date counts as reported on that date.
    """
    grid, counted = arranged.grid, dict[Key, Vintages]()
    for area, date, place in sorted(entries, key=lambda e: arranged.as_of.get(e[2][0], ALWAYS)):
        reported = arranged.as_of.get(place[0])
        value, margin = numbers[grid.cell(place)] if numbers else Number(1)
        if vintages := counted.setdefault((area_key(area), date), {}):
            before = next(reversed(vintages.values()))
            value, margin = value + before.value, margin + before.margin
        vintages[max(reported, date) if reported else ALWAYS] = Count(value, margin, grid, place)
    return counted


class Repeats:
    """Resolves the rows of one file that share an area and a date, as its `duplicates` asks.

    `values` holds the indices of the columns of values.
    """

    def __init__(self, arranged: Arranged, values: set[int]) -> None:
        self.arranged, self.grid, self.values = arranged, arranged.grid, values
        self.is_listed, self._lines = self.grid.file.layout == "line_list", list[int]()
        self.rule = "sum" if self.is_listed else self.grid.file.duplicates

    def settle(
        self, entries: Sequence[Entry], numbers: Mapping[Cell, Number], where: Where
    ) -> dict[Key, Vintages]:
        grid = self.grid
        groups: Groups = {}
        for area, date, place in entries:
            day, number = self.arranged.as_of.get(place[0], ALWAYS), numbers[grid.cell(place)]
            group = groups.setdefault((area_key(area), date, day), [])
            group.append(Count(*number, grid, place))
            if len(group) > 1:
                self._lines.append(grid.line(place[0]))
                if self.rule == "refuse":
                    self._require_copy(group[0], group[-1], f"{area} on {date}")
        repeated = [group for group in groups.values() if len(group) > 1]
        columns: list[int] = []
        if repeated and self.rule == "sum":
            parts = [[(count.place[0], count.value) for count in group] for group in repeated]
            check_sum(grid, parts, self.values, {**grid.file.where, **where})
            if self.arranged.as_of and not self.is_listed:
                columns = lasting_parts(grid, _rows_by_vintage(groups), self.values)
        if self.is_listed:
            return count_events(self.arranged, entries, numbers)
        settled: dict[Key, Vintages] = {}
        standing: dict[Key, dict[tuple[str, ...], list[Count]]] = {}
        latest: dict[Key, list[tuple[int, float]]] = {}
        by_vintage = dict(sorted(groups.items(), key=lambda item: item[0][2]))
        for (area, date, day), group in by_vintage.items():
            if columns:
                group = self._revise(standing.setdefault((area, date), {}), group, columns)
            count = _added(group) if self.rule == "sum" else group[-1 if self.rule == "last" else 0]
            settled.setdefault((area, date), {})[day] = count
            latest[area, date] = [(part.place[0], part.value) for part in group]
        if repeated and self.rule == "sum":
            warn_of_missing_parts(grid, latest, self.values)
        if self.arranged.as_of:
            self._warn_of_halved_counts(by_vintage, columns)
            for column in columns:
                self._warn_of_renaming(by_vintage, column)
        return settled

    def note(self) -> None:
        action = {"refuse": "Identical repeats counted once", "sum": "Repeats added up"}
        kept = f"Repeats of an area and date, the {self.rule} kept"
        self.grid.note(action.get(self.rule, kept), self._lines)

    def _warn_of_halved_counts(self, by_vintage: Groups, columns: list[int]) -> None:
        """Warn if many counts are revised down by half, as when rows hold only new reports."""
        histories: dict[tuple[object, ...], list[float]] = {}
        for (area, date, _), group in by_vintage.items():
            for count in group:
                part = (self.grid.key(count.place[0], column) for column in columns)
                histories.setdefault((area, date, *part), []).append(count.value)
        halved = sum(0 <= 2 * each[-1] <= max(each) and any(each) for each in histories.values())
        if halved >= max(FEWEST_HALVED, ODD_HALVED * len(histories)):
            self.grid.warn(
                f"{halved:,} of {len(histories):,} counts are revised down by half or more. If a "
                "row holds only the events that were reported on its day, set 'layout: line_list' "
                "and 'values'"
            )

    def _warn_of_renaming(self, by_vintage: Groups, column: int) -> None:
        """Warn if a part seems to have been renamed, since it then counts twice."""
        days: dict[str, list[datetime.date]] = {}
        together: dict[Key, dict[str, Cell]] = {}
        for (area, date, day), group in by_vintage.items():
            for row, _ in (count.place for count in group):
                days.setdefault(label := self.grid.key(row, column), []).append(day)
                together.setdefault((area, date), {})[label] = self.grid.rows[row][column]
        for cells in together.values():
            old, new = min(cells, key=lambda k: days[k][-1]), max(cells, key=lambda k: days[k][0])
            if days[old][-1] < days[new][0]:
                gone, come = (text_of(cells[label])[:40] for label in (old, new))
                self.grid.warn(
                    f"the '{self.grid.names[column]}' '{gone}' is in no vintage since '{come}' "
                    f"appeared on {days[new][0]}, and the two are added up. If it was renamed, "
                    "give both one name; if it was split, leave it out with 'where'"
                )
                return

    def _revise(
        self, standing: dict[tuple[str, ...], list[Count]], rows: list[Count], columns: list[int]
    ) -> list[Count]:
        """Apply a vintage's rows to the `standing` parts, and return the parts that now hold.

        A vintage may revise or withdraw some parts, and leave the others as they were.
        """
        revised: dict[tuple[str, ...], list[Count]] = {}
        for count in rows:
            part = tuple(self.grid.key(count.place[0], column) for column in columns)
            revised.setdefault(part, []).append(count)
        standing |= revised
        return [c for part in standing.values() for c in part if not math.isnan(c.value)] or rows

    def _require_copy(self, first: Count, second: Count, what: str) -> None:
        # Rows that differ in any cell may be parts, such as age bands, even if equal here.
        grid, rows = self.grid, [self.grid.rows[count.place[0]] for count in (first, second)]
        texts = [list(map(text_of, row)) for row in rows]
        differing = [i for i, pair in enumerate(zip(*texts, strict=True)) if _differ(*pair)]
        if not differing and not _differ(*(text_of(grid.cell(c.place)) for c in (first, second))):
            return
        labels = [column for column in differing if column not in self.values]
        labels.sort(key=lambda column: texts[0][column].replace(".", "").isdigit())
        earlier = (
            f"is a second entry for {what}. {grid.unit.capitalize()} {grid.line(first.place[0])}"
        )
        if not labels:
            raise grid.fault(
                second.place,
                f"{earlier} has '{text_of(grid.cell(first.place))}', and is otherwise alike. "
                "Correct one, or set 'duplicates' to first or last.",
            )
        shown = ", ".join(
            f"'{grid.names[column]}' ('{texts[0][column][:40]}', '{texts[1][column][:40]}')"
            for column in labels[:MOST_NAMED_COLUMNS]
        )
        name = grid.names[labels[0]]
        advice = f"Select rows with 'where: {{{name}: {texts[0][labels[0]][:40]}}}'"
        if readings(rows[0][labels[0]], grid) and not grid.file.as_of:
            advice = (
                f"If a later row replaces an earlier one, set 'as_of: {name}'; if it adds events, "
                "also 'layout: line_list' and 'values'. Or select rows with 'where'"
            )
        raise grid.fault(
            second.place,
            f"{earlier} differs from it in {shown}. {advice}"
            + ("." if grid.file.area else ", or set 'area' if they are different areas.")
            + " Only rows that count different people, such as age bands, may be added up with "
            "'duplicates'.",
        )


def _rows_by_vintage(groups: Groups) -> list[list[list[int]]]:
    """Return, for each area and date, the rows of each of its vintages in the order of time."""
    histories: dict[Key, list[list[int]]] = {}
    for (area, date, _), group in sorted(groups.items(), key=lambda item: item[0][2]):
        histories.setdefault((area, date), []).append([count.place[0] for count in group])
    return list(histories.values())


def _differ(one: str, other: str) -> bool:
    return area_key(one) != area_key(other)


def _added(counts: list[Count]) -> Count:
    value, margin = sum(c.value for c in counts), sum(c.margin for c in counts)
    return counts[-1]._replace(value=value, margin=margin, parts=len(counts))
