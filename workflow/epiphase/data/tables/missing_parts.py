"""Warn when a part of a sum, such as a band of age, has no row on a recent date."""

import datetime
from collections.abc import Iterator, Mapping, Sequence

from epiphase.data.formats.grid import Grid, text_of
from epiphase.data.tables.gaps import IMPOSSIBLE_EVENTS
from epiphase.data.tables.subtotals import Group, parts_columns

# Each date in an area's last EXAMINED_DAYS is compared with the COMPARED_DATES before it.
EXAMINED_DAYS, COMPARED_DATES = 28, 4
# A part is missed only if it held at least this share of each of those earlier sums.
LEAST_SHARE = 0.05


def warn_of_missing_parts(
    grid: Grid, groups: Mapping[tuple[str, datetime.date], Group], values: set[int]
) -> None:
    """Warn of each part that had many events, and then has no row on a recent date.

    `groups` holds the rows that are added up for each area and date, with their values. `values`
    holds the indices of the columns of values.
    """
    by_area: dict[str, dict[datetime.date, Group]] = {}
    for (area, date), group in sorted(groups.items()):
        by_area.setdefault(area, {})[date] = group
    for area, own in by_area.items():
        dates = list(own)
        examined = sum((dates[-1] - date).days < EXAMINED_DAYS for date in dates)
        dates = dates[-examined - COMPARED_DATES :]
        if len({len(own[date]) for date in dates}) == 1:
            continue
        for column in parts_columns(grid, [[row for row, _ in own[day]] for day in dates], values):
            sums = [_sums_by_label(grid, own[date], column) for date in dates]
            for label, lacking in _missed_labels(sums):
                others = f" and {len(lacking) - 1} later date(s)" if len(lacking) > 1 else ""
                grid.warn(
                    f"no row has the '{grid.names[column]}' '{label[:40]}' for {dates[lacking[0]]}"
                    f"{others}, though it had many events on the dates before. The sum of the "
                    "other rows is fitted as if it were whole. Add the missing rows, with 0 if "
                    "there was no event, or take the other rows of those dates out",
                    area,
                )


def _sums_by_label(grid: Grid, group: Group, column: int) -> dict[str, float]:
    sums: dict[str, float] = {}
    for row, value in group:
        label = text_of(grid.rows[row][column])
        sums[label] = sums.get(label, 0) + value
    return sums


def _missed_labels(sums: Sequence[Mapping[str, float]]) -> Iterator[tuple[str, list[int]]]:
    """Yield each label that vanishes after many events, with the indices of the sums without it."""
    least = [max(IMPOSSIBLE_EVENTS, LEAST_SHARE * sum(own.values())) for own in sums]
    for label in dict.fromkeys(label for own in sums for label in own):
        is_large = [own.get(label, 0) >= limit for own, limit in zip(sums, least, strict=True)]
        lacking = [index for index in range(COMPARED_DATES, len(sums)) if label not in sums[index]]
        for position, index in enumerate(lacking):
            if all(is_large[index - COMPARED_DATES : index]):
                yield label, lacking[position:]
                break
