"""Turn a series' values into reports: a stock on a day, or the new events of a span of days."""

import datetime
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache

import numpy as np
import pandas as pd

from epiphase.base.arrays import Array
from epiphase.data.surveillance.columns import (
    CHANGE,
    LEFT_OUT,
    LOWER,
    OUT_OF,
    SHARE,
    SHARE_CV,
    column_beside,
    columns_of,
)
from epiphase.data.surveillance.slips.backlogs import are_daily, find_backlogs, find_revisions
from epiphase.data.surveillance.slips.changes import allow_for_changes
from epiphase.data.surveillance.slips.lapses import find_lapses, join_lapses
from epiphase.data.surveillance.slips.stale_values import (
    LEAST_VANISHING_STOCK,
    find_repeats,
    find_sudden_zeros,
    find_vanished_measurements,
)
from epiphase.settings.series import PERIOD_KINDS, ROLLING_KINDS, Series

# A fall is a bad row, not a correction, if it takes back more than each of these: BAD_FALL_EVENTS,
# BAD_FALL_SHARE of all earlier events, and the events of the last BAD_FALL_DAYS. The next BAD_ROWS
# rows may make up for it.
BAD_FALL_EVENTS, BAD_FALL_SHARE, BAD_FALL_DAYS, BAD_ROWS = 10, 0.2, 14, 3
# These are the reasons for which a report is left out of the fit, other than being too incomplete.
DECLARED, BACKLOG, REVISION, STANDSTILL = "declared", "backlog", "revision", "standstill"
REPEAT, SUDDEN_ZERO = "repeated value", "sudden zero"
# This many reports before a study's first day help to judge those within it.
EARLIER_REPORTS = 84


def stored_dates(given: Sequence[datetime.date], series: Series) -> pd.DatetimeIndex:
    """Return the last day that each value covers, which is the date that it is stored under."""
    dates = pd.to_datetime(given).as_unit("us")
    if series.kind == "monthly":
        return dates + pd.offsets.MonthEnd(0)
    return dates + pd.Timedelta(days=series.days_to_end)


def calendar_of(
    anchor: pd.Timestamp, first: pd.Timestamp, last: pd.Timestamp, series: Series
) -> pd.DatetimeIndex:
    """Return the days from `first` to `last` on which a value is due, if one is due on `anchor`."""
    days = pd.date_range(first, last)
    if series.kind == "monthly":
        return days[days.is_month_end]
    return days[(days - anchor).days % series.days == 0] if series.kind in PERIOD_KINDS else days


def days_covered(dates: pd.DatetimeIndex, series: Series) -> Array:
    """Return how many days each date's value covers, which is 0 for a stock or if unknown."""
    if series.kind == "monthly":
        return dates.day.to_numpy()
    if series.kind in ("total", "since_last"):
        return np.append(0, (dates[1:] - dates[:-1]).days)[: len(dates)]
    return np.full(len(dates), series.days or 0)


def first_days(reports: pd.DataFrame) -> pd.DatetimeIndex:
    """Return the first day that each report covers."""
    return reports.index - pd.to_timedelta((reports["days"].to_numpy() - 1).clip(0), "D")


def runs_left_out(reports: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame]]:
    """Yield the reason and the reports of each run that is left out for one and the same reason."""
    for _, run in reports.groupby((reports["left_out"] != reports["left_out"].shift()).cumsum()):
        if reason := run["left_out"].iloc[0]:
            yield reason, run


def first_covered(table: pd.DataFrame, series: Mapping[str, Series]) -> pd.Timestamp:
    """Return the first day that any value covers, in a table indexed by date."""
    firsts = [table.index[0]]
    for name in series.keys() & set(table):
        dates = table[name].dropna().index[:1]
        firsts += list(
            dates - pd.to_timedelta((days_covered(dates, series[name]) - 1).clip(0), "D")
        )
    return min(firsts)


def read_reports(table: pd.DataFrame, name: str, series: Series) -> pd.DataFrame:
    """Return the reports of a series that are to be fitted, indexed by their last day.

    The columns include the `days` that each covers, its `value`, the `margin` of a suppressed
    count, and the reported `share` with its `cv`. No two reports overlap. Bad rows, slips of
    reporting and counts that are too incomplete are left out.
    """
    reports = screen_reports(table, name, series)
    return reports[reports["left_out"] == ""]


def screen_reports(
    table: pd.DataFrame, name: str, series: Series, since: pd.Timestamp | None = None
) -> pd.DataFrame:
    """Return the reports as `read_reports` does, but keep each slip, with its reason in `left_out`.

    The `level` of reporting is 1 since the last declared change, and is a factor of the `share`.
    The table's rows before the day `since` give no reports, but the others are judged against them.
    """
    reports = screen_history(table, name, series, since)
    return reports[reports["in_study"]]


def screen_history(
    table: pd.DataFrame, name: str, series: Series, since: pd.Timestamp | None
) -> pd.DataFrame:
    """Return the reports as `screen_reports` does, preceded by the last reports before `since`.

    Those have `in_study` false. They are kept because a short study may hold too few counts for a
    slip to stand out among them.
    """
    return _screened(_Screening(table, name, series, since)).copy()


class _Screening:
    """What is to be screened. It equals any other with the same content, in whatever table."""

    def __init__(
        self, table: pd.DataFrame, name: str, series: Series, since: pd.Timestamp | None
    ) -> None:
        self.arguments = table, name, series, since
        own = [(each, table[each].to_numpy(float).tobytes()) for each in columns_of(table, [name])]
        dates = table.index.name, str(table.index.dtype), table.index.to_numpy().tobytes()
        self._content = name, repr(series), since, dates, *own

    def __hash__(self) -> int:
        return hash(self._content)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Screening) and self._content == other._content


# The analyses of one fit screen each series a dozen times.
@lru_cache(maxsize=512)
def _screened(screening: _Screening) -> pd.DataFrame:
    table, name, series, since = screening.arguments
    reports = _usable_reports(table.loc[since:], name, series).assign(in_study=True)
    if since is not None and len(reports) and table.index[0] < since:
        earlier = _usable_reports(table, name, series).assign(in_study=False)
        earlier = earlier[earlier.index < first_days(reports)[0]]
        reports = pd.concat([earlier.tail(EARLIER_REPORTS), reports])
    changes = column_beside(table, name, CHANGE, np.nan).dropna()
    if series.correct_slips and not series.is_count:
        stale = {
            REPEAT: _repeated_measurements(table, name),
            SUDDEN_ZERO: _vanished_measurements(table, name, series),
        }
        reports = _left_out(reports, stale)
    elif series.correct_slips:
        reports = _without_stale_values(reports, table[name].dropna(), series)
        if series.kind != "stock":
            reports = _without_slips(reports, changes)
    return allow_for_changes(reports, changes)


def _usable_reports(table: pd.DataFrame, name: str, series: Series) -> pd.DataFrame:
    reports = _all_reports(table, name, series)
    if series.kind != "stock":
        reports = _without_bad_falls(reports, series)[0]
    return reports[reports["share"] > 0]


def _without_stale_values(reports: pd.DataFrame, values: pd.Series, series: Series) -> pd.DataFrame:
    """Mark repeated values and sudden zeros as left out. The `values` are as published.

    A running total is not examined here: if it repeats it has no new events, which is a lapse.
    """
    stale = {} if series.kind == "total" else {REPEAT: find_repeats(values)}
    if series.kind == "stock":
        stale[SUDDEN_ZERO] = find_sudden_zeros(values)
    return _left_out(reports, stale)


def _left_out(reports: pd.DataFrame, slips: Mapping[str, pd.DatetimeIndex]) -> pd.DataFrame:
    """Give each reason to the reports of its dates, unless they have one already."""
    for reason, dates in slips.items():
        if len(dates):
            is_new = reports.index.isin(dates) & (reports["left_out"] == "")
            reports = reports.assign(left_out=reports["left_out"].mask(is_new, reason))
    return reports


def _vanished_measurements(table: pd.DataFrame, name: str, series: Series) -> pd.DatetimeIndex:
    """Return the dates on which a share or a concentration seems to be zero for want of a value.

    A few tests may well find nobody, so with a denominator many positives must have been due.
    """
    values = table[name].dropna()
    if not series.out_of or values.to_numpy().all():
        return find_vanished_measurements(values)
    sizes = column_beside(table, name, OUT_OF, np.nan)[values.index]
    shares = values / (sizes if series.unit == "count" else series.whole)
    dates = find_vanished_measurements(shares)
    due = sizes * shares.where(shares > 0).ffill()
    return dates[(due[dates] >= LEAST_VANISHING_STOCK).to_numpy()]


def _repeated_measurements(table: pd.DataFrame, name: str) -> pd.DatetimeIndex:
    """Return the dates on which a share or a concentration seems to have been carried forward.

    Its values are measured in their smallest step, since their unit must not matter. The lowest
    and the highest may truly repeat: they may be a limit of detection, or all who were tested.
    """
    values = table[name].dropna()
    if len(distinct := np.unique(values)) < 3:
        return values.index[:0]
    dates = find_repeats((values / np.diff(distinct).min()).round())
    sizes = column_beside(table, name, OUT_OF, 0.0)[values.index]
    is_inside = (values > distinct[0]) & (values < distinct[-1]) & (values != sizes)
    is_exact = column_beside(table, name, LOWER, np.nan)[values.index].isna()
    return dates[(is_inside & is_exact & (sizes.diff() == 0))[dates].to_numpy()]


def _without_slips(reports: pd.DataFrame, changes: pd.Series) -> pd.DataFrame:
    """Join each lapse to the report that makes up for it, and mark the other slips as left out.

    Counts are compared as if all had been reported in the present way.
    """
    # A lapse needs a zero, and the other slips are sought only among daily counts.
    if reports["value"].to_numpy().all() and not are_daily(reports[reports["left_out"] == ""]):
        return reports
    # A lapse that is yet to be found would pass for a part of a change's factor.
    levels = allow_for_changes(reports[reports["value"] > 0], changes)["level"]
    levels = levels.reindex(reports.index).bfill().fillna(1)

    def comparable() -> pd.DataFrame:
        kept = reports[reports["left_out"] == ""]
        return kept.assign(value=kept["value"] / levels[kept.index])

    lapses = find_lapses(comparable())
    reports = join_lapses(reports, [lapse for lapse in lapses if lapse.made_up_on])
    for lapse in (lapse for lapse in lapses if not lapse.made_up_on):
        # Unless a fitted report comes next, nothing can make up for the lapse.
        is_followed = (reports["left_out"][lapse.last :].iloc[1:2] == "").any()
        if lapse.is_long or not is_followed:
            is_within = (reports.index >= lapse.first) & (reports.index <= lapse.last)
            reports.loc[is_within & (reports["left_out"] == ""), "left_out"] = STANDSTILL
    reports.loc[find_revisions(comparable()), "left_out"] = REVISION
    reports.loc[find_backlogs(comparable()), "left_out"] = BACKLOG
    return reports


def bad_falls(table: pd.DataFrame, name: str, series: Series) -> list[pd.Timestamp]:
    """Return the days on which a series takes back much of all that it has counted."""
    if series.kind == "stock":
        return []
    return _without_bad_falls(_all_reports(table, name, series), series)[1]


def _all_reports(table: pd.DataFrame, name: str, series: Series) -> pd.DataFrame:
    values = table[name].astype(float)
    columns = {
        "value": values,
        "margin": (values - column_beside(table, name, LOWER, values)),
        "share": column_beside(table, name, SHARE, 1.0),
        "cv": column_beside(table, name, SHARE_CV, 0.0),
        "left_out": np.where(column_beside(table, name, LEFT_OUT, 0) > 0, DECLARED, ""),
    }
    reports = pd.DataFrame(columns)[values.notna()]
    reports["days"] = days_covered(reports.index, series)
    if series.kind == "stock":
        return reports
    if series.kind == "total":
        reports["value"] = reports["value"].diff()
    if series.kind == "rolling_mean" and series.is_count:
        reports[["value", "margin"]] *= series.days
    if series.kind in ROLLING_KINDS:
        reports = _end_to_end(reports[(reports["share"] > 0) & (reports["left_out"] == "")])
    # A total is as uncertain at the start of a span as it was at the end of the one before.
    reports["margin_before"] = reports["margin"].shift() if series.kind == "total" else 0.0
    return reports[reports["days"] > 0]


def _end_to_end(windows: pd.DataFrame) -> pd.DataFrame:
    """Keep the windows that do not overlap, from the last back, so that no event counts twice."""
    kept: list[pd.Timestamp] = []
    for date, days in windows["days"][::-1].items():
        if not kept or (kept[-1] - date).days >= days:
            kept.append(date)
    return windows.loc[kept[::-1]]


def _without_bad_falls(
    reports: pd.DataFrame, series: Series
) -> tuple[pd.DataFrame, list[pd.Timestamp]]:
    """Return the reports without their bad falls, and the days of those falls.

    Taken for a correction, such a fall would wipe out the counts before it. If the next few reports
    make up for it, they are joined with it into one report.
    """
    if not series.is_count:
        return reports, []
    values, days = reports["value"].to_numpy(copy=True), reports["days"].to_numpy(copy=True)
    before = reports["margin_before"].to_numpy(copy=True)
    is_kept, falls = np.ones(len(values), bool), []
    for index in np.flatnonzero(values < -BAD_FALL_EVENTS):
        earlier = values[:index][is_kept[:index]]
        is_recent = (reports.index[index] - reports.index[:index]).days <= BAD_FALL_DAYS
        recent = values[:index][is_kept[:index] & is_recent].sum()
        if not is_kept[index] or -values[index] <= max(BAD_FALL_SHARE * earlier.sum(), recent):
            continue
        falls.append(reports.index[index])
        net = values[index : index + BAD_ROWS + 1].cumsum()
        is_joined = (reports.index[index:][: len(net)] - reports.index[index]).days == (
            days[index:][: len(net)].cumsum() - days[index]
        )
        if len(made_up := np.flatnonzero((net >= 0) & is_joined)):
            end = index + made_up[0]
            values[end], days[end] = net[made_up[0]], days[index : end + 1].sum()
            before[end], is_kept[index:end] = before[index], False
        elif series.kind == "total" and len(values) - index <= BAD_ROWS:
            is_kept[index:] = False
        else:
            is_kept[index] = False
    return reports.assign(value=values, days=days, margin_before=before)[is_kept], falls
