"""An input's value on every day of a run, from a series that may have gaps."""

import numpy as np
import pandas as pd

from epiphase.base.arrays import Array
from epiphase.base.origins import ConfigError, Location
from epiphase.settings.estimate import Input
from epiphase.settings.priors import WEEK, Effect

# These days suffice for a monthly series. Over a longer gap, a straight line is an invention.
LONGEST_GAP = 31
# An effect beyond this, on the log or logit scale, comes from a mistaken unit.
LARGEST_EFFECT = 30
# Registers can hold a few more of an age than the census does. Second doses would give far more.
MOST_DOSES_EACH = 1.1
# With a cap on the coverage, only so many doses for each person show a wrong `kind`.
MOST_CAPPED_DOSES_EACH = 3
# At most these shares of a total of doses may be taken back, and of the days may lack a row.
LARGEST_FALL = MOST_BRIDGED = 0.2


def daily_values(series: pd.Series, settings: Input, dates: pd.DatetimeIndex) -> Array:
    """The input on each of the `dates`. Events come by the day, and gaps are bridged.

    A level keeps its first value before its start, and its last value after its end. There are no
    events before the start, and after the end they go on at the mean of their last week.
    """
    if (known := series.dropna()).empty and settings.counts_events:
        return np.zeros(len(dates))
    given, values = (known.index - dates[0]).days.to_numpy(), known.to_numpy()
    reach = settings.lag_days + settings.mean_days - 1
    days = np.arange(-reach, len(dates) - settings.lag_days)
    filled = _interpolate(days, given, values, settings)
    if settings.counts_events:
        filled[days > given[-1]] = _recent_rate(given, values, settings)
    return np.convolve(filled, np.ones(settings.mean_days), "valid") / settings.mean_days


def _interpolate(days: Array, given: Array, values: Array, settings: Input) -> Array:
    """The input on the `days`, from its `values` on the `given` days."""
    if settings.kind not in ("weekly", "total"):
        return np.interp(days, given, values, left=0 if settings.counts_events else None)
    # Each value holds for the days that lead up to it. A total's first has none.
    weekly = np.append(0, values / WEEK), np.append(given[0] - WEEK, given)
    by_total = np.append(0, np.diff(values) / np.diff(given)), given
    rates, ends = weekly if settings.kind == "weekly" else by_total
    return rates[np.searchsorted(ends, days).clip(max=len(ends) - 1)]


def _recent_rate(given: Array, values: Array, settings: Input) -> float:
    """The events a day in the series' last week. Its last day alone may be a Sunday's zero.

    A correction below zero says nothing of the pace, so its day is left out.
    """
    first = given[0] + 1 if settings.kind == "total" else given[0]
    days = np.arange(max(first, given[-1] - WEEK + 1), given[-1] + 1)
    rates = _interpolate(days, given, values, settings)
    return float(rates[rates >= 0].mean()) if (rates >= 0).any() else 0.0


def running_total(series: pd.Series, settings: Input, dates: pd.DatetimeIndex) -> Array:
    """All events by the eve of the `dates` and by each of them, with those from long before.

    A total's first value counts from its day. Corrections are taken off the days that follow.
    """
    if (known := series.dropna()).empty:
        return np.zeros(len(dates) + 1)
    days = pd.date_range(min(known.index[0], dates[0]) - pd.Timedelta(days=WEEK), dates[-1])
    totals = daily_values(series, settings, days).cumsum()
    if settings.kind == "total":
        totals += known.iloc[0] * (days >= known.index[0] + pd.Timedelta(days=settings.lag_days))
    return np.maximum.accumulate(totals.clip(min=0))[-len(dates) - 1 :]


def check_cover(
    name: str, series: pd.Series, settings: Input, days: pd.DatetimeIndex, area: str
) -> None:
    """Refuse an input that would have to be made up for much of the study's `days`."""
    place, dates = ("inputs", name), series.dropna().index
    if dates.empty:
        raise ConfigError(place, f"{area} has no value of it. Do the files spell the area alike?")
    first, last = days[[0, -1]] - pd.Timedelta(days=settings.lag_days)
    gaps = (dates[1:] - dates[:-1]).days.to_numpy()
    slack = min(max(WEEK, np.median(gaps) if len(gaps) else 0), LONGEST_GAP)
    # Events, such as doses, may well begin late, and have yet to act when the study ends.
    is_late = dates[0] > days[-1] if settings.counts_events else (dates[0] - first).days > slack
    if is_late or (last - dates[-1]).days > slack:
        raise ConfigError(
            place,
            f"in {area} it runs from {dates[0].date()} to {dates[-1].date()}, but is needed from "
            f"{first.date()} to {last.date()}. Add values, or fit fewer days.",
        )
    if settings.kind == "weekly" and (gaps < WEEK).any():
        raise ConfigError((*place, "kind"), f"{area} has values less than a week apart.")
    for gap in np.flatnonzero((gaps > LONGEST_GAP) & (dates[1:] > first) & (dates[:-1] < last)):
        raise ConfigError(
            place,
            f"{area} has no value between {dates[gap].date()} and {dates[gap + 1].date()}. "
            f"At most {LONGEST_GAP} days are bridged.",
        )


def was_known(series: pd.Series, settings: Input, days: pd.DatetimeIndex) -> bool:
    """Whether a forecaster on the last of the `days` could have made do with the input."""
    if (dates := series.dropna().index).empty:
        return settings.counts_events
    first, last = days[[0, -1]] - pd.Timedelta(days=settings.lag_days)
    begins_in_time = settings.counts_events or (dates[0] - first).days <= LONGEST_GAP
    return begins_in_time and (last - dates[-1]).days <= LONGEST_GAP


def check_dose_kind(
    name: str, series: pd.Series, settings: Input, days: pd.DatetimeIndex, area: str
) -> None:
    """Refuse doses that cannot be of their `kind`."""
    place, known = ("inputs", settings.part_of or name), series.loc[: days[-1]].dropna()
    if known.empty:
        return
    if settings.kind == "total" and -known.diff().clip(upper=0).sum() > LARGEST_FALL * known.max():
        message = f"in {area}, '{name}' falls too far to be a running total. Is it 'daily'?"
        raise ConfigError((*place, "kind"), message)
    span = (known.index[-1] - known.index[0]).days + 1
    if settings.kind == "daily" and not settings.absent and len(known) < (1 - MOST_BRIDGED) * span:
        raise ConfigError(
            place,
            f"in {area}, '{name}' has a value on {len(known)} of {span} days. Set 'kind: weekly', "
            "or set its 'absent' to zero for no doses, or to missing to bridge the gaps.",
        )


def check_dose_total(
    name: str, settings: Input, doses: float, people: float, area: str, *, is_capped: bool
) -> None:
    """Refuse more `doses` than can be one for each of the `people`."""
    remedy = (
        "No population figure is so far out of date."
        if doses > MOST_CAPPED_DOSES_EACH * people
        else "If these are first doses and the population is out of date, add "
        "'cap_at_population: true' under 'vaccination', which stops the coverage at 100 %."
    )
    if doses > (MOST_CAPPED_DOSES_EACH if is_capped else MOST_DOSES_EACH) * people:
        raise ConfigError(
            ("inputs", settings.part_of or name),
            f"in {area}, '{name}' comes to {doses:,.0f} doses for {people:,.0f} people. Count one "
            f"dose for each person, such as the first, and check 'kind'. {remedy}",
        )


def check_effect(place: Location, effect: Effect, values: Array, area: str) -> None:
    furthest = values[np.abs(values - effect.reference).argmax()]
    change = abs(furthest - effect.reference) * max(map(abs, effect.range))
    if change > LARGEST_EFFECT:
        raise ConfigError(
            place,
            f"in {area} the input reaches {furthest:g}, where this prior allows a factor of "
            f"exp({change:.3g}). 'range' is for each unit of the input above 'reference': narrow "
            "the one, or set the other.",
        )
