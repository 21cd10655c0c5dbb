"""Say where a backtest scores nothing, or tests a longer horizon than it claims, and why."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from datetime import date, timedelta

import numpy as np
import pandas as pd

from epiphase.analysis.weekly import weekly_targets
from epiphase.base.tables import select
from epiphase.data.surveillance.areas import by_date, rows_of
from epiphase.data.surveillance.columns import SHARE, column_beside
from epiphase.settings.forecast import Backtest
from epiphase.settings.priors import WEEK
from epiphase.settings.series import Series

# Such a function takes origins, and gives the observations of all areas as they stood at each.
Vintages = Callable[[list[date]], Iterable[pd.DataFrame]]
# Each vintage costs `check` another reading of the files, and a few show a habit of publishing.
EXAMINED_ORIGINS = 5
# Nearly every daily count is published on the day after its date, which needs no warning.
NOTABLE_LAG_DAYS = 2
# A last count is clearly incomplete below this share of its final value.
NOTABLE_SHARE = 0.8


def review_backtest(
    settings: Backtest | None,
    observed: Mapping[str, Series],
    areas: Sequence[str],
    observations: pd.DataFrame,
    vintages: Vintages | None = None,
    scored: pd.DataFrame | None = None,
) -> pd.DataFrame:
    """Return a table of `area` and `warning`, which is empty for a sound backtest.

    After the run, the `scored` forecasts also reveal the gaps that the dates did not foretell.
    """
    rows: list[tuple[str, str]] = []
    if settings:
        names = [name for name in dict.fromkeys(settings.series) if name in observed]
        last_count = observations.dropna(how="all", subset=list(observed))["date"].max().date()
        origins = settings.origins(last_count)
        examined = _spread_evenly(origins) if vintages else []
        known = dict(zip(examined, vintages(examined), strict=True)) if vintages else {}
        for area in areas:
            table = by_date(observations, area)
            for name in names:
                weeks = weekly_targets(table, name, observed[name]).dropna().index
                warnings = [*_unscorable(settings, origins, name, set(weeks.date))]
                if not warnings and scored is not None:
                    warnings += _unscored(settings, name, select(scored, area=area, series=name))
                own = {day: rows_of(rows, area).set_index("date") for day, rows in known.items()}
                lags = [_lag(table[name], rows, day) for day, rows in own.items()]
                warnings += _late_vintages(settings, name, lags)
                warnings += _uncorrected_delays(table, own, name)
                rows += [(area, warning) for warning in warnings]
    return pd.DataFrame(rows, columns=["area", "warning"])


def _spread_evenly(origins: list[date]) -> list[date]:
    positions = np.linspace(0, len(origins) - 1, min(len(origins), EXAMINED_ORIGINS))
    return [origins[round(place)] for place in positions]


def _unscorable(
    settings: Backtest, origins: list[date], name: str, weeks: set[date]
) -> Iterator[str]:
    """Yield a warning for the horizons at which the dates leave nothing to score.

    A score needs the target's week, and the baseline needs a week that ends on the origin's
    weekday.
    """
    opening, first = f"the backtest can score nothing for '{name}'", settings.first
    weekdays = {day.weekday() for day in weeks}
    if not weeks:
        yield f"{opening}, because none of its weeks has a complete and exact count"
    elif first >= max(weeks):
        yield (
            f"{opening}, because the first origin is {first} and the last complete count is that "
            f"of {max(weeks)}. Move backtest > first to an earlier day"
        )
    elif first.weekday() not in weekdays:
        nearest = min(sorted(weeks), key=lambda day: abs(day - first))
        yield (
            f"{opening}, because the origins are {first:%A}s and its weeks end on {nearest:%A}s. "
            f"Move backtest > first to a {nearest:%A}, such as {nearest}"
        )
    else:
        started = [origin for origin in origins if origin >= min(weeks)]
        missed = [
            days
            for days in sorted(set(settings.horizons))
            if weeks.isdisjoint(origin + timedelta(days=days) for origin in started)
        ]
        between = [days for days in missed if (first.weekday() + days) % WEEK not in weekdays]
        if between:
            yield (
                f"{opening} at {_horizons(between)}, because no week of its counts ends on that "
                "weekday. Give whole weeks under backtest > horizons"
            )
        if beyond := [days for days in missed if days not in between]:
            yield (
                f"{opening} at {_horizons(beyond)}, because no origin has a complete count both "
                f"before it and so long after it. Such counts run from {min(weeks)} to {max(weeks)}"
            )


def _unscored(settings: Backtest, name: str, scored: pd.DataFrame) -> Iterator[str]:
    if missed := sorted(set(settings.horizons) - set(scored["horizon_days"])):
        yield (
            f"the backtest has scored nothing for '{name}' at {_horizons(missed)}, because no "
            "origin had a complete week of it within the days that were fitted then"
        )


def _lag(final: pd.Series, known: pd.DataFrame, origin: date) -> int:
    """Return the days from the last count published by an origin to the last one dated by then."""
    due = final[: pd.Timestamp(origin)].dropna().index
    seen = known.reindex(columns=[final.name]).dropna().index
    seen = seen[seen <= pd.Timestamp(origin)]
    return max((due.max() - seen.max()).days, 0) if len(due) and len(seen) else 0


def _late_vintages(settings: Backtest, name: str, lags: list[int]) -> Iterator[str]:
    late = sorted(lag for lag in lags if lag >= NOTABLE_LAG_DAYS)
    if 2 * len(late) > len(lags):
        lag, horizon = late[len(late) // 2], min(settings.horizons)
        which = "no origin sees its" if len(late) == len(lags) else "most origins do not see their"
        yield (
            f"{which} own week of '{name}' in full, because the vintage that holds it comes after "
            f"the origin. The backtest's counts end {lag} day(s) early, so its horizon of "
            f"{horizon} day(s) is in truth one of {horizon + lag}. Set backtest > "
            f"publication_days to the days that a count takes to be published (at most {WEEK - 1})"
        )


def _uncorrected_delays(
    final: pd.DataFrame, known: Mapping[date, pd.DataFrame], name: str
) -> Iterator[str]:
    """Warn of early origins that have too few vintages to reveal the series' delay."""
    if not column_beside(final, name, SHARE, 1.0).min() < NOTABLE_SHARE:
        return
    origins = []
    for origin, rows in known.items():
        last = rows.reindex(columns=[name])[name][: pd.Timestamp(origin)].dropna().tail(1)
        is_short = (last < NOTABLE_SHARE * final[name].reindex(last.index)).any()
        if is_short and not column_beside(rows, name, SHARE, 1.0).min() < 1:
            origins.append(origin)
    if origins:
        yield (
            f"on {max(origins)} the vintages did not yet show the delay of '{name}', so the "
            "backtest takes the last counts of such early origins as complete, and forecasts too "
            "few. Move backtest > first to a later day, or give the series a 'delay'"
        )


def _horizons(days: list[int]) -> str:
    return f"a horizon of {' or '.join(map(str, days))} day(s)"
