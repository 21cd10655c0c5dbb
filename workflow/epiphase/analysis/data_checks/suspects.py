"""Find counts near the end of a series that look like a slip of reporting, and may sway R."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd

from epiphase.analysis.data_checks.recent_steps import RECENT_DAYS, Step, find_recent_step
from epiphase.data.surveillance.columns import CHANGE, column_beside
from epiphase.data.surveillance.reports import (
    BACKLOG,
    REPEAT,
    REVISION,
    STANDSTILL,
    SUDDEN_ZERO,
    first_days,
    runs_left_out,
    screen_history,
    screen_reports,
)
from epiphase.data.surveillance.slips.lapses import find_lapses
from epiphase.settings.estimate import Observed
from epiphase.settings.priors import WEEK

# A delay can explain a fall that has lasted for up to this many days.
LONGEST_LATE_DAYS = 3
_LEFT_OUT_WARNINGS = {
    BACKLOG: (
        "'{name}' has {events:,.0f} new events {days}, far more than the days around it can "
        "explain. That count is taken for a backlog and is left out of the fit. List its date "
        "under 'backlogs' to confirm this, or set 'correct_slips: false' if the events really "
        "happened then"
    ),
    REVISION: (
        "'{name}' takes back {events:,.0f} events {days}. That is taken for a revision of older "
        "counts, and is left out of the fit. List its date under 'backlogs' to confirm this, or "
        "set 'correct_slips: false' to subtract the events from the days around it"
    ),
    STANDSTILL: (
        "'{name}' stands still {days}, though many new events were due. It seems not to have been "
        "updated, so these days are left out of the fit, and this series says nothing of R on "
        "them. List them under 'holidays' to confirm this, or set 'correct_slips: false' "
        "if there really were no events"
    ),
    REPEAT: (
        "'{name}' only repeats an earlier value {days}, though it used to change. It seems not to "
        "have been updated, so these days are left out of the fit. List them under 'holidays' to "
        "confirm this, or set 'correct_slips: false' if the values are true"
    ),
    SUDDEN_ZERO: (
        "'{name}' is 0 {days}, though it was large just before. Those zeros are taken for missing "
        "values, and are left out of the fit. List these days under 'holidays' to confirm this, "
        "or set 'correct_slips: false' if the values are true"
    ),
}


@dataclass(frozen=True)
class Suspect:
    """Suspect counts of a `series`, from the day `first` to the day `last`, with their warning.

    A step that `is_lasting` reaches the end of the series, and is long enough to be measured.
    """

    series: str
    first: pd.Timestamp
    last: pd.Timestamp
    warning: str
    is_lasting: bool = False


def describe_days(first: pd.Timestamp, last: pd.Timestamp) -> str:
    return f"on {first.date()}" if first == last else f"from {first.date()} to {last.date()}"


def check_slips(
    table: pd.DataFrame, name: str, observed: Observed, since: pd.Timestamp | None = None
) -> Iterator[str]:
    """Yield a warning for each recent slip, left out or fitted. `table` ends with the study."""
    reports = screen_reports(table, name, observed, since)
    for reason, run in runs_left_out(reports):
        if reason in _LEFT_OUT_WARNINGS and (reports.index[-1] - run.index[-1]).days < RECENT_DAYS:
            days = describe_days(first_days(run)[0], run.index[-1])
            events = abs(run["value"].sum())
            yield _LEFT_OUT_WARNINGS[reason].format(name=name, days=days, events=events)
    yield from (suspect.warning for suspect in find_suspects(table, name, observed, since))


def find_suspects(
    table: pd.DataFrame, name: str, observed: Observed, since: pd.Timestamp | None = None
) -> list[Suspect]:
    """Return the suspect counts that are still fitted, since only the user can know what they are.

    The study begins on the day `since`, and the table ends with it. Only plain counts are searched,
    since a step is judged by how counts vary.
    """
    if not observed.is_count:
        return []
    reports = screen_history(table, name, observed, since)
    reports = reports[reports["left_out"] == ""]
    if not reports["in_study"].any():
        return []
    first_fitted = reports["in_study"].idxmax()
    suspects = list(_off_schedule(reports.index, name, observed))
    if observed.kind != "stock":
        suspects += _lost_days(reports, name, observed)
    for suspect in suspects:
        reports = reports[(reports.index < suspect.first) | (reports.index > suspect.last)]
    declared = column_beside(table, name, CHANGE, np.nan).dropna().index
    step = find_recent_step(reports, declared)
    # A lasting step that came before the study scales all its counts alike.
    if step and (step.shape != "lasting" or step.first > first_fitted):
        suspects += _suspect_step(step, name, observed)
    return [suspect for suspect in suspects if suspect.last >= first_fitted]


def _suspect_step(step: Step, name: str, observed: Observed) -> Iterator[Suspect]:
    days = (step.last - step.first).days + 1
    is_short_fall = step.shape == "lasting" and step.factor < 1 and days <= LONGEST_LATE_DAYS
    if step.shape != "fading" and not is_short_fall:
        warning, is_lasting = _describe_step(name, step), step.shape == "lasting" and days > WEEK
        yield Suspect(name, step.first, step.last, warning, is_lasting)
    elif not observed.delay and observed.incomplete_days is None:
        yield Suspect(name, step.first, step.last, _describe_late_counts(name, step))


def _off_schedule(dates: pd.DatetimeIndex, name: str, observed: Observed) -> Iterator[Suspect]:
    """Yield recent weekly counts that come off schedule, and so may cover more or fewer days."""
    if observed.kind not in ("weekly", "fortnightly") or observed.absent == "missing":
        return
    for before, date in pairwise(dates):
        if (days := (date - before).days) % WEEK and (dates[-1] - date).days < RECENT_DAYS:
            warning = (
                f"the {observed.kind} count of '{name}' that ends on {date.date()} comes {days} "
                "days after the one before. If it holds all those days, set 'kind: since_last'. If "
                "the days between were not counted, set 'absent: missing'"
            )
            yield Suspect(name, date, date, warning)


def _lost_days(reports: pd.DataFrame, name: str, observed: Observed) -> Iterator[Suspect]:
    """Yield the recent lapses that are still fitted as days without events."""
    for lapse in find_lapses(reports):
        first = first_days(reports.loc[lapse.first :])[0]
        is_skipped = observed.skip_outages and (lapse.last - first).days + 1 >= WEEK
        # One lost day is a small part of its week, and matters only in the last week.
        oldest = WEEK if first == lapse.last else RECENT_DAYS
        if (reports.index[-1] - lapse.last).days < oldest and not is_skipped:
            warning = (
                f"'{name}' has no new event {describe_days(first, lapse.last)}, where many were "
                "due. If nothing was reported then, list these days under 'holidays'"
            )
            yield Suspect(name, first, lapse.last, warning)


def _describe_late_counts(name: str, step: Step) -> str:
    return (
        f"'{name}' falls abruptly at its very end, to {100 * step.factor:.0f} % of its trend "
        f"{describe_days(step.first, step.last)}. If reports are still coming in, the last R is "
        "too low: set 'delay' or 'incomplete_days', or the file's 'as_of'. If these were holidays, "
        "list them under 'holidays', and if reporting has changed for good, list the first day "
        "under 'reporting_changes'. 'incomplete_days: 0' says that the counts are complete"
    )


def _describe_step(name: str, step: Step) -> str:
    if step.factor > 1:
        direction, size = "up", f"{step.factor:,.1f} times"
        remedy = "If those days held a backlog, list them under 'backlogs'"
    else:
        direction, size = "down", f"{100 * step.factor:.0f} % of"
        remedy = "If those days were holidays, list them under 'holidays'"
    if step.shape == "passing":
        return (
            f"'{name}' lies at {size} its trend {describe_days(step.first, step.last)}, and then "
            f"returns to it, which transmission rarely does. {remedy}"
        )
    return (
        f"'{name}' steps {direction} on {step.first.date()}, and stays at {size} its trend up to "
        f"{step.last.date()}. Transmission rarely changes counts so abruptly. {remedy}. If "
        "reporting has changed for good, list the first day under 'reporting_changes'. If you "
        "know that the step is real, list it there with 'factor: 1'"
    )
