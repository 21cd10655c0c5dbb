"""Check whether a series' dates suit its kind, and what the days without a count mean."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from epiphase.analysis.data_checks.subject import Subject
from epiphase.base.arrays import Array
from epiphase.data.surveillance.reports import calendar_of, days_covered
from epiphase.settings.priors import WEEK
from epiphase.settings.series import PERIOD_KINDS

MANY_ABSENT, MANY_ABSENT_SHARE = 5, 0.1
# Where counts get this small, some are zero.
SMALL_COUNT = 3
FEWEST_GAPS, NEIGHBOURS, CHANCE_SDS = 3, 9, 3
KIND_BY_GAP = {7: "weekly", 14: "fortnightly"} | dict.fromkeys(range(28, 32), "monthly")


def check_spacing(subject: Subject) -> Iterator[str]:
    observed, dates = subject.observed, subject.values.index
    if len(dates) < 2 or observed.kind not in ("daily", *PERIOD_KINDS):
        return
    gaps = (dates[1:] - dates[:-1]).days.to_numpy()
    periods = gaps / days_covered(dates, observed)[1:]
    if not observed.is_count:
        yield from _check_measurements(subject, gaps, periods)
        return
    if (periods < 1).any():
        raise subject.refusal("kind", _too_close(subject, gaps, dates[1:][periods < 1][0]))
    usual = int(np.median(gaps))
    if np.median(periods) > 1.5 and usual in KIND_BY_GAP and _is_regular(gaps):
        complaint = (
            f"the '{observed.kind}' counts of '{subject.name}' lie {usual} days apart. If each "
            f"covers all those days, set 'kind: {KIND_BY_GAP[usual]}'"
        )
        yield from _unless_chosen(subject, "kind", complaint)
    elif observed.kind in ("weekly", "fortnightly") and (gaps % WEEK != 0).mean() > 0.5:
        complaint = (
            f"most '{observed.kind}' counts of '{subject.name}' lie no whole number of weeks "
            f"apart, but about {usual} days. If each holds the events since the one before, set "
            "'kind: since_last'"
        )
        yield from _unless_chosen(subject, "kind", complaint)
    elif example := _catching_up(subject.values, periods):
        complaint = (
            f"the count of '{subject.name}' after a gap is as large as if it held the days of the "
            f"gap too, as on {example.date()}. If so, set 'kind: since_last'"
        )
        yield from _unless_chosen(subject, "kind", complaint)
    elif not observed.absent:
        yield from _check_absent(subject)


def warning_about_mondays(subject: Subject) -> str | None:
    """Return a warning if every week would be taken to end on a Monday.

    Surveillance weeks begin on a Monday far more often than they end on one.
    """
    observed, dates = subject.observed, subject.values.index
    if observed.kind not in ("weekly", "fortnightly") or observed.dated or dates.empty:
        return None
    if (dates.day_of_week != 0).any():
        return None
    return (
        f"every count of '{subject.name}' is dated on a Monday, and would be taken to end on it. "
        "Set 'dated: first_day' if the weeks begin there, or else 'dated: last_day'"
    )


def _check_measurements(subject: Subject, gaps: Array, periods: Array) -> Iterator[str]:
    """Check the spacing of shares or concentrations, in which a gap hides no events."""
    observed, name, usual = subject.observed, subject.name, int(np.median(gaps))
    if (periods < 1).any():
        raise subject.refusal(
            "kind",
            f"the {observed.kind} values of '{name}' lie less than their period apart, as on "
            f"{subject.values.index[1:][periods < 1][0].date()}. Set 'kind: daily' if each is of "
            "its own day, or 'kind: rolling_mean' with 'window_days' if they overlap.",
        )
    # A concentration is often sampled on one day of each week.
    is_sparse = np.median(periods) > 1.5 and usual in KIND_BY_GAP and _is_regular(gaps)
    if is_sparse and observed.is_share and not observed.absent:
        yield (
            f"the '{observed.kind}' values of '{name}' lie {usual} days apart. If each covers all "
            f"those days, set 'kind: {KIND_BY_GAP[usual]}', and otherwise 'absent: missing'"
        )


def _is_regular(gaps: Array) -> bool:
    """Return whether most gaps are alike, which those between rare events are not."""
    return bool((np.abs(gaps - np.median(gaps)) <= np.median(gaps) // 10).mean() > 0.5)


def _too_close(subject: Subject, gaps: Array, date: pd.Timestamp) -> str:
    observed = subject.observed
    complaint = (
        f"the {observed.kind} counts of '{subject.name}' lie less than {observed.days} days apart, "
        f"as on {date.date()}. "
    )
    if np.median(gaps) >= (observed.days or 0) - 2:
        return complaint + "If each holds the events since the one before, set 'kind: since_last'."
    single = KIND_BY_GAP.get(int(np.median(gaps)), "daily")
    return complaint + (
        f"If each is the sum of the last {observed.days} days, set 'kind: rolling_sum' and "
        f"'window_days: {observed.days}'. Set '{single}' only if no event is in two of them."
    )


def _unless_chosen(subject: Subject, key: str, complaint: str) -> Iterator[str]:
    """Refuse the series unless it sets `absent`, in which case the complaint is only a warning."""
    if not subject.observed.absent:
        advice = "Or else say what the other days had: 'absent: zero' or 'absent: missing'."
        raise subject.refusal(key, f"{complaint}. {advice}")
    yield complaint


def _catching_up(values: pd.Series, periods: Array) -> pd.Timestamp | None:
    """Return a day after a gap as an example, if such days seem to hold the gaps' events too."""
    later = values.iloc[1:]
    ordinary = later[periods == 1].rolling(NEIGHBOURS, center=True, min_periods=1).mean()
    if (periods > 1).sum() < FEWEST_GAPS or ordinary.empty:
        return None
    after = later[periods > 1]
    usual = np.interp(after.index.asi8, ordinary.index.asi8, ordinary)
    is_raised = after > usual * np.sqrt(periods[periods > 1])
    is_beyond_chance = after.sum() - usual.sum() > CHANCE_SDS * np.sqrt(2 * abs(usual.sum()) + 1)
    return is_raised.idxmax() if is_raised.mean() > 0.5 and is_beyond_chance else None


def _check_absent(subject: Subject) -> Iterator[str]:
    observed, dates, name = subject.observed, subject.values.index, subject.name
    if (subject.table[name] == 0).any():
        return
    due = calendar_of(dates[0], dates[0], dates[-1], observed)
    lacking = due.difference(dates)
    absent = lacking.difference(subject.blanks)
    is_small = subject.values.min() <= SMALL_COUNT
    many = max(MANY_ABSENT, MANY_ABSENT_SHARE * len(due))
    if len(absent):
        complaint = (
            f"'{name}' has no row for {len(absent):,} of {len(due):,} dates, such as "
            f"{absent[0].date()}, and is never 0. Set 'absent: zero' if such a date had no event, "
            "or 'absent: missing' if that is unknown"
        )
        if len(absent) >= many and (is_small or observed.kind == "daily"):
            raise subject.refusal("absent", f"{complaint}.")
        if is_small:
            yield complaint
    if is_small and len(lacking) - len(absent) >= many:
        yield (
            f"'{name}' has {len(lacking) - len(absent):,} empty cells and is never 0. They are "
            "taken as unknown; if they mean no event, fill in 0"
        )
