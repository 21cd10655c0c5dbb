"""Make one value of the rows that share an area and a date: copies, parts, vintages or events."""

import datetime
import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from epiphase.base.names import area_key
from epiphase.base.origins import ConfigError, Location
from epiphase.data.formats.grid import Cell, Grid, Place, text_of
from epiphase.data.tables.dates import readings
from epiphase.data.tables.layouts import Arranged, Entry
from epiphase.data.tables.missing_parts import warn_of_missing_parts
from epiphase.data.tables.numbers import Number
from epiphase.data.tables.subtotals import check_sum
from epiphase.data.tables.vintage_parts import lasting_parts
from epiphase.settings.series import Series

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


class Parts(NamedTuple):
    """What decides how the rows of a term of the `series`, at a `location` of the config, add up.

    Rows that differ in the column `sum_over` are always added. Shares are averaged with the
    `weights` of their rows, which are their denominators.
    """

    series: Series
    location: Location
    sum_over: str | None
    weights: Mapping[int, float]


# This maps each day of publication, in order, to the value that held from that day on.
Vintages = dict[datetime.date, Count]
# This maps an area, a date and a vintage to the rows that share them.
Groups = dict[tuple[str, datetime.date, datetime.date], list[Count]]


def count_events(
    arranged: Arranged, entries: Sequence[Entry], numbers: Mapping[Cell, Number] | None = None
) -> dict[Key, Vintages]:
    """Return the vintages of each count in a line list, adding up rows as they were reported.

    Each row is one event, unless `numbers` gives the cells' values. An event that is reported
    before its own date counts as reported on that date. Each snapshot lists all events anew.
    """
    grid, counted = arranged.grid, dict[Key, Vintages]()
    for area, date, place in sorted(entries, key=lambda e: arranged.as_of.get(e[2][0], ALWAYS)):
        reported = arranged.as_of.get(place[0])
        value, margin = numbers[grid.cell(place)] if numbers else Number(1)
        day = max(reported, date) if reported else ALWAYS
        vintages = counted.setdefault((area_key(area), date), {})
        if grid.file.snapshots:
            day = reported or ALWAYS
        if day in vintages or (vintages and not grid.file.snapshots):
            before = next(reversed(vintages.values()))
            value, margin = value + before.value, margin + before.margin
        vintages[day] = Count(value, margin, grid, place)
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
        self, entries: Sequence[Entry], numbers: Mapping[Cell, Number], parts: Parts
    ) -> dict[Key, Vintages]:
        grid, groups = self.grid, self._group(entries, numbers, parts.sum_over)
        is_sum = self.rule == "sum" or bool(parts.sum_over)
        repeated = [group for group in groups.values() if len(group) > 1] if is_sum else []
        columns: list[int] = []
        if repeated:
            self._check_sum(repeated, parts)
            if self.arranged.as_of and not (self.is_listed or grid.file.snapshots):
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
            count = _averaged(group, parts.weights) if parts.weights else _added(group)
            settled.setdefault((area, date), {})[day] = count
            latest[area, date] = [(part.place[0], part.value) for part in group]
        # Variants come and go, so a sum over them lacks no part.
        if repeated and parts.series.unit == "count" and not parts.sum_over:
            warn_of_missing_parts(grid, latest, self.values)
        if self.arranged.as_of and parts.series.unit == "count":
            self._warn_of_halved_counts(by_vintage, columns)
            for column in columns:
                self._warn_of_renaming(by_vintage, column)
        return settled

    def note(self) -> None:
        action = {"refuse": "Identical repeats counted once", "sum": "Repeats added up"}
        kept = f"Repeats of an area and date, the {self.rule} kept"
        self.grid.note(action.get(self.rule, kept), self._lines)

    def _group(
        self, entries: Sequence[Entry], numbers: Mapping[Cell, Number], sum_over: str | None
    ) -> Groups:
        """Return the rows that are to be added up, after `duplicates` has settled the others."""
        grid, column = self.grid, self.grid.find(sum_over) if sum_over else None
        alike: dict[tuple[str, datetime.date, datetime.date, str], list[Count]] = {}
        for area, date, place in entries:
            day = self.arranged.as_of.get(place[0], ALWAYS)
            label = "" if column is None else grid.key(place[0], column)
            rows = alike.setdefault((area_key(area), date, day, label), [])
            rows.append(Count(*numbers[grid.cell(place)], grid, place))
            if len(rows) > 1:
                self._lines.append(grid.line(place[0]))
                if self.rule == "refuse":
                    self._require_copy(rows[0], rows[-1], f"{area} on {date}")
        groups: Groups = {}
        for (area, date, day, _), rows in alike.items():
            kept = {"sum": rows, "last": rows[-1:]}.get(self.rule, rows[:1])
            groups.setdefault((area, date, day), []).extend(kept)
        return groups

    def _check_sum(self, groups: Sequence[list[Count]], parts: Parts) -> None:
        grid, series = self.grid, parts.series
        if series.unit == "count":
            rows = [[(count.place[0], count.value) for count in group] for group in groups]
            denominator = parts.location if parts.sum_over else None
            check_sum(grid, rows, self.values, {**grid.file.where, **series.where}, denominator)
        elif not parts.weights:
            lines = grid.name_lines(grid.line(count.place[0]) for count in groups[0])
            remedy = " To combine them, name their denominators' column as 'out_of'."
            raise ConfigError(
                (*parts.location[:2], "unit"),
                f"{grid.file.name}, {lines} share an area and a date, but values with 'unit: "
                f"{series.unit}' do not add up. Choose one of the rows with 'where'."
                + (remedy if series.is_share else ""),
            )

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


def _averaged(shares: list[Count], weights: Mapping[int, float]) -> Count:
    """Return the share among all rows together. A row out of 0 has no share, and needs none."""
    used = [(weights[share.place[0]], share) for share in shares if weights[share.place[0]]]
    if len(shares) == 1 or not (total := sum(weight for weight, _ in used)):
        return shares[-1]
    value = sum(weight * share.value for weight, share in used) / total
    margin = sum(weight * share.margin for weight, share in used) / total
    return shares[-1]._replace(value=value, margin=margin, parts=len(shares))
