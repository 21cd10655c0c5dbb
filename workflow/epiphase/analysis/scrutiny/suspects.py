"""Counts near the end of a series that look like a slip of reporting, and that R may hang on."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from epiphase.analysis.scrutiny.last_days import JUDGED, find_abrupt_end
from epiphase.data.columns import CHANGE, column_beside
from epiphase.data.reports import BACKLOG, STANDSTILL, screen_reports
from epiphase.data.slips.lapses import find_lapses
from epiphase.data.slips.steps import measure_steps
from epiphase.settings.estimate import Observed
from epiphase.settings.priors import WEEK

# Slips are sought in the last so many days, and judged against at most so many reports.
RECENT_DAYS, MOST_REPORTS = 28, 84
# A step needs so many reports before it, which also span so many days.
FEWEST_REPORTS_BEFORE, FEWEST_DAYS_BEFORE = 5, 21
# A step that is taken back again, such as a holiday, lasts at most so many days.
LONGEST_PASSING_DAYS = 21
# A step is suspect from this factor up or down, if the logarithm of its Bayes factor is so large.
LEAST_FACTOR, LEAST_EVIDENCE = 1.2, 6
# There are far more ways to place a passing step, so each needs this much more evidence.
PASSING_PENALTY = 2


@dataclass(frozen=True)
class Suspect:
    """The counts of a `series` from the day `first` to the day `last`, and the warning of them.

    A step that `is_lasting` reaches the end of the series, and is long enough to be measured.
    """

    series: str
    first: pd.Timestamp
    last: pd.Timestamp
    warning: str
    is_lasting: bool = False


def describe_days(first: pd.Timestamp, last: pd.Timestamp) -> str:
    return f"on {first.date()}" if first == last else f"from {first.date()} to {last.date()}"


def check_slips(table: pd.DataFrame, name: str, observed: Observed) -> Iterator[str]:
    """The warnings of recent slips, whether left out or fitted. `table` holds the study's days."""
    reports = screen_reports(table, name, observed)
    for day, report in reports[reports["left_out"] == BACKLOG].iterrows():
        if (reports.index[-1] - day).days < RECENT_DAYS:
            yield (
                f"'{name}' has {report['value']:,.0f} new events on {day.date()}, far more than "
                "the days around it can explain. That count is taken for a backlog and is left "
                "out of the fit. List its date under 'backlogs' to confirm this, or set "
                "'correct_slips: false' if the events really happened then"
            )
    if len(still := reports[reports["left_out"] == STANDSTILL]):
        days = describe_days(_first_days(still)[0], still.index[-1])
        yield (
            f"'{name}' stands still {days}, with no new event where many were due. It seems not to "
            "have been updated, so these days are left out of the fit, and R on them is carried on "
            "from the days before. If there really were no events, set 'correct_slips: false'"
        )
    yield from (suspect.warning for suspect in find_suspects(table, name, observed))


def find_suspects(table: pd.DataFrame, name: str, observed: Observed) -> list[Suspect]:
    """Those that are fitted all the same, since only the user can know what they are."""
    reports = screen_reports(table, name, observed)
    reports = reports[reports["left_out"] == ""]
    if observed.kind == "stock" or reports.empty:
        return []
    suspects = list(_lost_days(reports, name, observed))
    for suspect in suspects:
        reports = reports[(reports.index < suspect.first) | (reports.index > suspect.last)]
    declared = column_beside(table, name, CHANGE, np.nan).dropna().index
    step, fall = _find_step(reports, name, declared), _incomplete_end(reports, name, observed)
    # A step that begins sooner is what made the last counts look low.
    found = step if step and not (fall and fall.first <= step.first) else fall
    return [*suspects, *filter(None, [found])]


def _first_days(reports: pd.DataFrame) -> pd.DatetimeIndex:
    return reports.index - pd.to_timedelta(reports["days"].to_numpy() - 1, "D")


def _lost_days(reports: pd.DataFrame, name: str, observed: Observed) -> Iterator[Suspect]:
    for lapse in find_lapses(reports):
        first = _first_days(reports.loc[lapse.first :])[0]
        is_skipped = observed.skip_outages and (lapse.last - first).days + 1 >= WEEK
        if (reports.index[-1] - lapse.last).days < RECENT_DAYS and not is_skipped:
            warning = (
                f"'{name}' has no new event {describe_days(first, lapse.last)}, where many were "
                "due. If nothing was reported then, list these days under 'holidays'"
            )
            yield Suspect(name, first, lapse.last, warning)


def _incomplete_end(reports: pd.DataFrame, name: str, observed: Observed) -> Suspect | None:
    if not (fall := find_abrupt_end(reports, observed)):
        return None
    number, share = fall
    first, last = _first_days(reports)[-number], reports.index[-1]
    warning = (
        f"'{name}' falls abruptly at its very end, to {100 * share:.0f} % of its trend "
        f"{describe_days(first, last)}. If reports are still coming in, the last R is too low: set "
        "'delay' or 'incomplete_days', or the file's 'as_of'. If these were holidays, list them "
        "under 'holidays'. 'incomplete_days: 0' says that the counts are complete"
    )
    return Suspect(name, first, last, warning)


def _find_step(reports: pd.DataFrame, name: str, declared: pd.DatetimeIndex) -> Suspect | None:
    """The step with the most evidence, whether it lasts to the end or is taken back."""
    reports = reports.iloc[-MOST_REPORTS:]
    if not len(spans := _possible_spans(reports, declared)):
        return None
    starts, stops = spans.T
    rows = np.arange(len(reports))[:, None]
    steps = measure_steps(reports, ((rows >= starts) & (rows < stops)).astype(float))
    days = (reports.index[stops - 1] - _first_days(reports)[starts]).days.to_numpy() + 1
    reaches_end = stops == len(reports)
    evidence = steps.log_bayes_factors - PASSING_PENALTY * ~reaches_end
    best = evidence.argmax()
    factor = float(np.exp(steps.log_factors[best]))
    # A fall in the last few days has a check of its own, which a delay can settle.
    is_late_fall = reaches_end[best] and days[best] <= JUDGED and factor < 1
    # Small steps, and steps of few days, hardly change a week's events.
    weekly_factor = 1 + (factor - 1) * min(2 * days[best] / WEEK, 1)
    is_small = 1 / LEAST_FACTOR < weekly_factor < LEAST_FACTOR
    if evidence[best] < LEAST_EVIDENCE or is_late_fall or is_small:
        return None
    first, last = _first_days(reports)[starts[best]], reports.index[stops[best] - 1]
    warning = _describe_step(name, first, last, factor, reaches_end[best])
    return Suspect(name, first, last, warning, reaches_end[best] and days[best] > WEEK)


def _possible_spans(reports: pd.DataFrame, declared: pd.DatetimeIndex) -> np.ndarray:
    """The row of each step's first report, and the row after its last."""
    first_days, count = _first_days(reports), len(reports)
    begun, ended = ((reports.index[-1] - days).days for days in (first_days, reports.index))
    # A declared change has settled the steps that begin or end with it.
    settled = set(reports.index.searchsorted(declared)) - {count}
    spans = [
        (start, stop)
        for start in range(FEWEST_REPORTS_BEFORE, count)
        if begun[0] - begun[start] >= FEWEST_DAYS_BEFORE and start not in settled
        for stop in range(start + 1, count + 1)
        if stop not in settled
        and (
            ended[start] < RECENT_DAYS
            if stop == count
            else ended[stop - 1] < RECENT_DAYS
            and begun[start] - ended[stop - 1] < LONGEST_PASSING_DAYS
        )
    ]
    return np.array(spans, int).reshape(-1, 2)


def _describe_step(
    name: str, first: pd.Timestamp, last: pd.Timestamp, factor: float, reaches_end: bool
) -> str:
    size = f"{factor:.2g} times" if factor > 1 else f"{100 * factor:.0f} % of"
    remedy = "If they held a backlog, list them under 'backlogs'"
    if factor < 1:
        remedy = "If they were holidays, list them under 'holidays'"
    if not reaches_end:
        return (
            f"'{name}' lies at {size} its trend {describe_days(first, last)}, and then returns to "
            f"it. Transmission rarely does that to these days' counts. {remedy}"
        )
    return (
        f"'{name}' steps {'up' if factor > 1 else 'down'} on {first.date()}, and stays at {size} "
        f"its trend up to {last.date()}. Transmission rarely changes these days' counts so "
        f"abruptly. {remedy}. If reporting has changed for good, list the first day under "
        "'reporting_changes', with 'factor: 1' if you know that the step is real"
    )
