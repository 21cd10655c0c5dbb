"""Find the days on which each area's counts were published."""

import datetime

from epiphase.base.names import area_key
from epiphase.data.tables.gaps import IMPOSSIBLE_EVENTS, events_due
from epiphase.data.tables.layouts import Arranged, Entry
from epiphase.data.tables.line_lists import events_of

Days = list[datetime.date]


def report_days(file: Arranged, column: str, fills_zeros: bool) -> dict[str, Days]:
    """Return the sorted days on which each area's counts were published, by the area's key.

    Where no row means no events, every area has all the file's days. The exception is an area that
    has fallen silent while many events were expected: its days end with its own last report.
    """
    if not file.as_of:
        return {}
    by_area: dict[str, dict[datetime.date, list[Entry]]] = {}
    for entry in file.entries[column]:
        if day := file.as_of.get(entry[2][0]):
            by_area.setdefault(area_key(entry[0]), {}).setdefault(day, []).append(entry)
    if not fills_zeros:
        return {area: sorted(own) for area, own in by_area.items()}
    shared = sorted(set(file.as_of.values()))
    days = dict.fromkeys(map(area_key, file.areas), shared)
    for area, own in by_area.items():
        if max(own) < shared[-1] and _is_behind(file, own, shared[-1]):
            days[area] = shared[: shared.index(max(own)) + 1]
    return days


def _is_behind(file: Arranged, own: dict[datetime.date, list[Entry]], last: datetime.date) -> bool:
    def events_on(day: int) -> float:
        return sum(events_of(file.grid, entry[2]) for entry in own[datetime.date.fromordinal(day)])

    days = sorted(day.toordinal() for day in own)
    return events_due(days, events_on, last.toordinal() - days[-1]) >= IMPOSSIBLE_EVENTS
