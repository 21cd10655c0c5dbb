"""Check whether the values of a series behave as those of its kind should."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy.special import ndtr

from epiphase.analysis.data_checks.running_totals import log_odds_of_a_total
from epiphase.analysis.data_checks.smoothness import SMOOTH, is_jagged, is_smooth, roughness
from epiphase.analysis.data_checks.subject import Subject
from epiphase.analysis.data_checks.units import check_measurements, check_units
from epiphase.base.arrays import Array
from epiphase.data.surveillance.reports import bad_falls, read_reports
from epiphase.settings.priors import WEEK
from epiphase.settings.series import ROLLING_KINDS

FEWEST_STEPS = 7
# These are shares of the steps in which a total falls: as a few corrections explain, as gets a
# warning, and as is refused.
TOTAL_FALLS, ODD_FALLS, ABSURD_FALLS = 0.03, 0.1, 0.25
# Counts that should have fallen this often have a chance of about 1 in 10,000 never to do so.
CONCLUSIVE_FALLS = 9
# Otherwise they get a warning only if the logarithm of the Bayes factor of a total reaches this.
LEAST_LOG_ODDS_OF_A_TOTAL = 4
# This many events for each person within this many days are more than reinfection can explain.
CROWDED_EVENTS_PER_PERSON, CROWDED_DAYS = 3, 91


def check_shape(subject: Subject) -> Iterator[str]:
    """Yield the warnings about a series. Most of these tests rest on how counts vary."""
    observed, name = subject.observed, subject.name
    if not observed.is_count:
        yield from check_measurements(subject)
        return
    treatment = "That fall is left out of the fit as a bad row"
    if observed.errors_on == "totals":
        treatment = "With 'errors_on: totals', it is fitted as it is"
    for date in bad_falls(subject.area.observations, name, observed):
        yield (
            f"'{name}' is {subject.values[date]:,.0f} on {date.date()}, which takes back much of "
            f"all before it. {treatment}"
        )
    yield from check_units(subject)
    yield from _check_population(subject)
    values = np.trim_zeros(subject.exact.to_numpy(float), "f")
    if len(values) <= FEWEST_STEPS or observed.kind == "stock":
        return
    if observed.kind == "total":
        yield from _check_total(subject)
    elif never_falls(values, 2 * WEEK if (observed.days or WEEK) < WEEK else FEWEST_STEPS):
        yield from _check_rising(subject, values)
    elif observed.kind in ("daily", *ROLLING_KINDS):
        yield from _check_smoothness(subject)


def never_falls(values: Array, fewest_steps: int) -> bool:
    """Return whether the values often rise and hardly ever fall, over at least `fewest_steps`."""
    steps = np.diff(values)
    is_long = len(steps) >= fewest_steps and (steps > 0).sum() >= FEWEST_STEPS
    return bool(is_long and (steps < 0).mean() <= TOTAL_FALLS)


def _check_rising(subject: Subject, values: Array) -> Iterator[str]:
    """Refuse or warn of new counts that look like a running total."""
    steps = np.diff(values)
    if roughness(steps) < SMOOTH:
        # Its steps are no counts either. It is a formula's curve.
        return
    trend = pd.Series(steps).rolling(WEEK, center=True, min_periods=1).mean().to_numpy()
    due = ndtr(-(trend + 0.5) / np.sqrt(2 * np.abs(values[1:]) + 1)).sum()
    falls = (steps < 0).sum()
    complaint = (
        f"the {len(values):,} '{subject.observed.kind}' counts of '{subject.name}' "
        f"{'hardly ever' if falls else 'never'} fall, and end at {values[-1]:,.0f}. If they are a "
        "running total, set 'kind: total'"
    )
    if subject.observed.counts_new_events and due >= CONCLUSIVE_FALLS * (1 + falls):
        raise subject.refusal("kind", f"{complaint}.")
    weeks_apart = subject.exact.index.to_series().diff().median() / pd.Timedelta(weeks=1)
    # A slip in the last count alone would pass for one large increment of a total.
    log_odds = min(log_odds_of_a_total(part, weeks_apart) for part in (values, values[:-1]))
    if log_odds >= LEAST_LOG_ODDS_OF_A_TOTAL:
        yield complaint


def _check_total(subject: Subject) -> Iterator[str]:
    steps = subject.exact.reindex(subject.values.index).dropna().diff().dropna()
    if (falls := (steps < 0).sum()) < 3 or falls < ODD_FALLS * len(steps):
        return
    complaint = (
        f"the running total '{subject.name}' falls in {falls} of {len(steps)} steps. If these are "
        "new events, give their period as 'kind', such as daily; if people in a state, 'stock'"
    )
    if falls >= ABSURD_FALLS * len(steps):
        raise subject.refusal("kind", f"{complaint}.")
    yield complaint


def _check_smoothness(subject: Subject) -> Iterator[str]:
    observed, values = subject.observed, subject.exact.asfreq("D").to_numpy(float)
    if observed.kind == "daily" and is_smooth(values):
        yield (
            f"'{subject.name}' is smoother than daily counts can be. If each value sums or "
            "averages several days, set 'kind' to rolling_sum or rolling_mean, with 'window_days'"
        )
    if observed.kind != "daily" and (observed.days or 0) >= WEEK and is_jagged(values):
        yield (
            f"'{subject.name}' jumps about as the counts of single days do. If they are such, set "
            "'kind: daily'"
        )


def _check_population(subject: Subject) -> Iterator[str]:
    if subject.observed.kind == "stock":
        return
    reports = read_reports(subject.area.observations, subject.name, subject.observed)
    events = reports["value"].rolling(f"{CROWDED_DAYS}D").sum()
    if events.max() > CROWDED_EVENTS_PER_PERSON * subject.area.population:
        yield (
            f"'{subject.name}' has {events.max():,.0f} events within the {CROWDED_DAYS} days up to "
            f"{events.idxmax().date()}, among only {subject.area.population:,.0f} people. Check "
            "that the population is in people and not in thousands"
        )
