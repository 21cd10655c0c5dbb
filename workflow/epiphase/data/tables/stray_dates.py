"""Warn of rows whose dates lie far from all others, and keep them from setting a study's span."""

import datetime
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from functools import cache
from itertools import groupby
from statistics import mean, median

from epiphase.base.names import area_key
from epiphase.data.tables import gaps
from epiphase.data.tables.gaps import Gap, Verdict
from epiphase.data.tables.layouts import Arranged, Entry
from epiphase.data.tables.line_lists import events_of

KEEP = "If the date is right, set the file's 'stray_dates: keep'"
# A week or a month may be published before it ends.
DAYS_AHEAD = {"day": 7, "week": 7, "month": 31}
# In a line list, a single date that lies further than this from all others may get a warning,
# however few events were expected in between.
LONELY_DAYS = 28
# A first count that is far below counts of this size may be the true start of an outbreak.
SMALL_COUNT = 20
LATE, EARLY = 1, -1

ByDay = Mapping[int, Sequence[Entry]]


class StrayDates:
    """Finds the stray dates of one file. `kinds` gives the kind of each observed column.

    With `fills_zeros`, a date that has no row is taken to have had no events.
    """

    def __init__(self, arranged: Arranged, kinds: Mapping[str, str], fills_zeros: bool) -> None:
        self.arranged, self.grid, self.kinds = arranged, arranged.grid, kinds
        self.fills_zeros, self.is_listed = fills_zeros, self.grid.file.layout == "line_list"

    def leave_out(self) -> None:
        """Drop the rows whose dates are stray, and warn of those that are only suspect.

        The dates of report are checked first, since the dates of events are compared with them.
        """
        if self.arranged.as_of:
            self._check_reports()
            self._check_against_reports()
        for side in (LATE, EARLY):
            if self.fills_zeros:
                self._check_events(side)
            else:
                self._check_rows(side)

    @property
    def _entries(self) -> list[Entry]:
        return [entry for column in self.kinds for entry in self.arranged.entries[column]]

    def _check_reports(self) -> None:
        as_of = self.arranged.as_of
        by_day = _by_day((e for e in self._entries if e[2][0] in as_of), lambda e: as_of[e[2][0]])
        events_on = self._event_counter(by_day)

        def judge(gap: Gap) -> Verdict | None:
            if self.is_listed:
                return gaps.judge_events(gap, events_on) or _judge_lonely(gap)
            return _judge_vintages(gap, by_day)

        if not (found := _worst(sorted(by_day), judge)):
            return
        gap, verdict = found
        rows = {entry[2][0] for day in gap.outer for entry in by_day[day]}
        opening = self._describe(rows, gap, LATE, f"the date in '{self.grid.file.as_of}'")
        if verdict is Verdict.SUSPECT:
            self._warn(f"{opening}. If it is mistyped, the last counts pass for complete", None)
        elif self.is_listed:
            self._warn(f"{opening}, so the events count as if they had no date of report", None)
            self.arranged.as_of = {row: day for row, day in as_of.items() if row not in rows}
        else:
            self._drop([entry for day in gap.outer for entry in by_day[day]], opening, None)

    def _check_against_reports(self) -> None:
        """Look for events dated long after their own report, or after the file's last one."""
        as_of, slack = self.arranged.as_of, DAYS_AHEAD[self.arranged.period]
        first, last = min(as_of.values()), max(as_of.values())
        ahead = [
            entry
            for entry in self._entries
            if (entry[1] - as_of.get(entry[2][0], last)).days > slack
            and events_of(self.grid, entry[2])
        ]
        future = [entry for entry in ahead if (entry[1] - last).days > slack]
        if 0 < len(dates := sorted({entry[1] for entry in future})) <= gaps.MOST_STRAY_DATES:
            opening = (
                f"{self._name({entry[2][0] for entry in future})}: the date {_listed(dates)} "
                f"comes after the last report, of {last}"
            )
            self._drop(future, opening, None)
        for area, date, (row, _) in ahead:
            is_far = date <= last and (date - as_of[row]).days > slack + gaps.NOTABLE_GAP - 1
            # A line list takes such an event as reported on its own date, which does no harm.
            if is_far and (not self.is_listed or as_of[row] == first):
                self._warn(
                    f"{self._name([row])}: the date {date} is reported on {as_of[row]}, before it "
                    "came. One of the two is probably mistyped",
                    area_key(area),
                )
                return

    def _check_events(self, side: int) -> None:
        """Look for stray dates at one end of a file whose absent rows mean zero.

        The areas are examined together, since a stray date in any row would fill them all with
        zeros.
        """
        by_day = _by_day(self._entries, lambda entry: entry[1], side)
        used = {entry[2][0] for entry in self._entries}
        others: dict[int, list[int]] = {}
        for row, date in self.arranged.row_dates.items():
            if row not in used:
                others.setdefault(side * date.toordinal(), []).append(row)
        events_on = self._event_counter(by_day)

        def judge(gap: Gap) -> Verdict | None:
            if self._is_reported(gap, side):
                return None
            verdict = gaps.judge_events(gap, lambda day: events_on(day) + len(others.get(day, ())))
            return verdict or (_judge_lonely(gap) if self.is_listed else None)

        if not (found := _worst(sorted(by_day.keys() | others.keys()), judge)):
            return
        gap, verdict = found
        entries = [entry for day in gap.outer for entry in by_day.get(day, ())]
        unused = [row for day in gap.outer for row in others.get(day, ())]
        opening = self._describe([*unused, *(entry[2][0] for entry in entries)], gap, side)
        if verdict is Verdict.STRAY:
            self._drop(entries, opening, None)
            self.arranged.dates -= {_date(day) for day in gap.outer}
        else:
            self._warn(f"{opening}. If it is mistyped, the days between pass for days of 0", None)

    def _check_rows(self, side: int) -> None:
        """Look for stray dates at one end of each area, in a file whose absent rows are unknown."""
        by_area: dict[str, list[Entry]] = {}
        for entry in self._entries:
            by_area.setdefault(area_key(entry[0]), []).append(entry)
        findings = {}
        for area, entries in by_area.items():
            by_day = _by_day(entries, lambda entry: entry[1], side)
            if found := self._judge_area(entries, by_day, side):
                findings[area] = *found, [e for day in found[0].outer for e in by_day[day]]
        for area, (gap, verdict, entries) in findings.items():
            rows = {entry[2][0] for entry in entries}
            # The rows of several areas are not mistyped alike. They mark a pause in reporting.
            if any(
                o.outer == gap.outer and e[0][2][0] not in rows for o, _, e in findings.values()
            ):
                continue
            opening = self._describe(rows, gap, side)
            if verdict is Verdict.STRAY:
                self._drop(entries, opening, area)
            else:
                self._warn(f"{opening}. If it is mistyped, the study spans too many days", area)

    def _judge_area(
        self, entries: Sequence[Entry], by_day: ByDay, side: int
    ) -> tuple[Gap, Verdict] | None:
        events_on = self._event_counter(by_day)

        def judge(gap: Gap) -> Verdict | None:
            beyond = events_on(gap.outer[0])
            if self._is_reported(gap, side) or not any(map(events_on, gap.outer)):
                return None
            if _is_out_of_order(gap, [side * entry[1].toordinal() for entry in entries]):
                return Verdict.STRAY
            verdict, nearest = gaps.judge_rows(gap), list(map(events_on, gap.inner[-4:]))
            if side == EARLY and beyond < mean(nearest) / 2:
                return verdict and (Verdict.SUSPECT if mean(nearest) >= SMALL_COUNT else None)
            return None if side == LATE and self._has_grown_over_gap(beyond, nearest) else verdict

        return _worst(sorted(by_day), judge)

    def _has_grown_over_gap(self, beyond: float, nearest: Sequence[float]) -> bool:
        """Return whether a cumulative count has grown enough to show that the gap is real."""
        kinds = set(self.kinds.values())
        if kinds == {"total"}:
            return beyond - nearest[-1] > nearest[-1] - nearest[0]
        return kinds == {"since_last"} and beyond > sum(nearest)

    def _is_reported(self, gap: Gap, side: int) -> bool:
        """Return whether the late dates are credible because the file has reports as late."""
        reports = self.arranged.as_of.values()
        return side == LATE and bool(reports) and _date(gap.outer[-1]) <= max(reports)

    def _event_counter(self, by_day: ByDay) -> gaps.CountEvents:
        return cache(lambda day: sum(events_of(self.grid, e[2]) for e in by_day.get(day, ())))

    def _name(self, rows: Iterable[int]) -> str:
        return self.grid.name_lines(map(self.grid.line, rows))

    def _describe(self, rows: Iterable[int], gap: Gap, side: int, what: str = "the date") -> str:
        return (
            f"{self._name(rows)}: {what}, {_listed(sorted(map(_date, gap.outer)))}, lies "
            f"{gap.days:,} days {'after' if side == LATE else 'before'} all the others, which "
            f"{'end' if side == LATE else 'begin'} on {_date(gap.inner[-1])}"
        )

    def _warn(self, warning: str, area: str | None) -> None:
        self.grid.warn(f"{warning}. {KEEP}", area)

    def _drop(self, entries: Collection[Entry], opening: str, area: str | None) -> None:
        self._warn(f"{opening}. It is taken as mistyped, and left out", area)
        # The note still shows if the study is then refused for days that the data lack.
        self.grid.note("Left out for a stray date", (self.grid.line(e[2][0]) for e in entries))
        self.arranged.remove(entries)


def _by_day(
    entries: Iterable[Entry], date_of: Callable[[Entry], datetime.date], side: int = LATE
) -> ByDay:
    by_day: dict[int, list[Entry]] = {}
    for entry in entries:
        by_day.setdefault(side * date_of(entry).toordinal(), []).append(entry)
    return by_day


def _date(day: int) -> datetime.date:
    return datetime.date.fromordinal(abs(day))


def _listed(dates: Iterable[datetime.date]) -> str:
    return " or ".join(map(str, dates))


def _worst(
    days: Sequence[int], judge: Callable[[Gap], Verdict | None]
) -> tuple[Gap, Verdict] | None:
    found = [(gap, verdict) for gap in gaps.outer_gaps(days) if (verdict := judge(gap))]
    return min(found, key=lambda each: each[1] is not Verdict.STRAY, default=None)


def _judge_lonely(gap: Gap) -> Verdict | None:
    """Suspect a single date whose gap exceeds LONELY_DAYS and the others' interquartile range."""
    quarter = len(gap.inner) // 4
    far = max(LONELY_DAYS, gap.inner[-1 - quarter] - gap.inner[quarter])
    return Verdict.SUSPECT if len(gap.outer) == 1 and gap.days > far else None


def _judge_vintages(gap: Gap, by_day: ByDay) -> Verdict | None:
    """Judge the late vintages beyond a gap by how far their newest dates lag behind them.

    A true vintage after a pause brings counts that are as recent as those of the earlier vintages.
    """

    def newest(day: int) -> int:
        return max(entry[1] for entry in by_day[day]).toordinal()

    def count_rows(day: int) -> int:
        return len({entry[2][0] for entry in by_day[day]})

    recent = gap.inner[-gaps.COMPARED_DATES :]
    usual_lag = median(day - newest(day) for day in recent)
    if any(day - newest(day) - usual_lag < gap.days / 2 for day in gap.outer):
        return None
    if max(map(count_rows, gap.outer)) <= max(1, median(map(count_rows, recent)) / 4):
        return Verdict.STRAY
    # A late vintage that only revises is the final one, and its counts are indeed complete.
    has_new_dates = max(map(newest, gap.outer)) > max(map(newest, recent))
    return Verdict.SUSPECT if has_new_dates and gap.days >= gaps.NOTABLE_GAP else None


def _is_out_of_order(gap: Gap, days: Sequence[int]) -> bool:
    """Return whether the rows beyond the gap stand amid others that are sorted by date."""
    # A mistyped row leaves a gap of two steps where it belongs.
    if gap.days <= 2 * gap.step or not gap.is_scattered:
        return False
    runs = [day for day, _ in groupby(days)]
    inner = [day for day, _ in groupby(day for day in runs if day not in gap.outer)]
    if inner not in (list(gap.inner), list(gap.inner[::-1])):
        return False
    return runs not in (sorted(runs), sorted(runs, reverse=True))
