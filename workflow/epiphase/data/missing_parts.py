"""Name a part, such as a band of age, that has no row among those that are added up."""

import datetime
from collections.abc import Mapping, Sequence

from epiphase.data.gaps import IMPOSSIBLE_EVENTS
from epiphase.data.grid import Grid, text_of
from epiphase.data.subtotals import Group, parts_columns

# Only an area's last few dates are examined, against so many dates before them.
EXAMINED_DATES, COMPARED_DATES = 4, 4
# A part is missed only if it held at least this share of each of the earlier sums.
LEAST_SHARE = 0.05


def doubt_missing_parts(
    grid: Grid, groups: Mapping[tuple[str, datetime.date], Group], values: set[int]
) -> None:
    """`groups` hold the rows that are added for each area and date, with their values."""
    by_area: dict[str, list[tuple[datetime.date, Group]]] = {}
    for (area, date), group in sorted(groups.items()):
        by_area.setdefault(area, []).append((date, group))
    for area, history in by_area.items():
        recent = history[-EXAMINED_DATES - COMPARED_DATES :]
        if len(recent) <= COMPARED_DATES or len({len(group) for _, group in recent}) == 1:
            continue
        for column in parts_columns(grid, [[row for row, _ in own] for _, own in recent], values):
            sums = [_sums_by_label(grid, group, column) for _, group in recent]
            for label in _steady_labels(sums[:COMPARED_DATES]):
                pairs = zip(recent, sums, strict=True)
                if lacking := [str(date) for (date, _), own in pairs if label not in own]:
                    grid.warn(
                        f"no row has the '{grid.names[column]}' '{label[:40]}' for "
                        f"{' or '.join(lacking)}, though it had many events on the dates before. "
                        "The sum of the other rows is fitted as if it were whole. Add the missing "
                        "row, with 0 if there was no event, or take the date's other rows out",
                        area,
                    )


def _sums_by_label(grid: Grid, group: Group, column: int) -> dict[str, float]:
    sums: dict[str, float] = {}
    for row, value in group:
        label = text_of(grid.rows[row][column])
        sums[label] = sums.get(label, 0) + value
    return sums


def _steady_labels(sums: Sequence[Mapping[str, float]]) -> list[str]:
    """Those that have too many events on every date for the next to have none."""
    least = [max(IMPOSSIBLE_EVENTS, LEAST_SHARE * sum(own.values())) for own in sums]
    pairs = list(zip(sums, least, strict=True))
    return [name for name in sums[0] if all(own.get(name, 0) >= limit for own, limit in pairs)]
