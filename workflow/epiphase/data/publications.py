"""When each count was first published, and what that leaves the origins of a backtest to see."""

import math
from collections.abc import Iterator, Mapping, Sequence

import pandas as pd

from epiphase.base.origins import ConfigError
from epiphase.base.tables import Tables, select
from epiphase.data.areas import rows_of
from epiphase.data.repeats import ALWAYS
from epiphase.data.reports import stored_dates
from epiphase.data.terms import Terms
from epiphase.settings.forecast import Backtest
from epiphase.settings.priors import WEEK

PUBLICATION_COLUMNS = ["area", "series", "date", "first_published"]
# A daily count that comes a day or two after its date hardly lengthens a horizon.
NOTABLE_DAYS = 4


def tabulate_publications(terms: Terms, areas: Mapping[str, str]) -> pd.DataFrame:
    """For the series that come wholly from vintages. `areas` holds each name by its key."""
    rows = []
    for name, formula in terms.items():
        if not all(file.as_of for term in formula for file in term.files):
            continue
        for term in formula:
            dates = stored_dates([date for _, date in term.vintages], term.series)
            for ((area, _), vintages), date in zip(term.vintages.items(), dates, strict=True):
                days = [d for d, c in vintages.items() if d != ALWAYS and not math.isnan(c.value)]
                rows += [(areas[area], name, date, min(days))] if days else []
    table = pd.DataFrame(rows, columns=PUBLICATION_COLUMNS)
    return table.sort_values(PUBLICATION_COLUMNS).drop_duplicates(
        PUBLICATION_COLUMNS[:-1], ignore_index=True
    )


def examine_origins(data: Tables, areas: Sequence[str], backtest: Backtest | None) -> pd.DataFrame:
    """Warnings, by area, of origins that do not see the counts that lead up to them.

    `data` are the reader's tables. A first origin before every vintage is refused.
    """
    table, warnings = data["publications"], []
    if backtest and len(table):
        table = table.assign(first_published=pd.to_datetime(table["first_published"]))
        first = table["first_published"].min().date()
        is_all = set(table["series"]) >= set(data["settled"]["series"])
        if is_all and (first - backtest.first).days > backtest.publication_days:
            raise ConfigError(
                ("backtest", "first"),
                f"the data cannot be read as they stood on {backtest.first}: their first vintage "
                f"is of {first}. Choose a later origin, or set 'publication_days'.",
            )
        origins = pd.to_datetime(backtest.origins(table["date"].max().date()))
        for area in areas:
            own = rows_of(table, area)
            for name in dict.fromkeys(backtest.series):
                doubts = _doubt_origins(name, select(own, series=name), origins, backtest)
                warnings += [(area, doubt) for doubt in doubts]
    return pd.DataFrame(warnings, columns=["area", "warning"])


def _doubt_origins(
    name: str, counts: pd.DataFrame, origins: pd.DatetimeIndex, backtest: Backtest
) -> Iterator[str]:
    lags, waits = [], []
    for origin in origins:
        if (due := counts[counts["date"] <= origin]).empty:
            continue
        waited = (due["first_published"] - origin).dt.days
        seen = due["date"][waited <= backtest.publication_days]
        if len(seen) and (due["date"].max() - seen.max()).days >= NOTABLE_DAYS:
            lags.append((origin - seen.max()).days)
            waits.append(waited[due["date"].idxmax()])
    if 2 * len(lags) <= len(origins):
        return
    lag, wait = (sorted(days)[len(days) // 2] for days in (lags, waits))
    horizon = min(backtest.horizons)
    advice = (
        f"If a forecast is made once they are out, set the backtest's 'publication_days: {wait}'"
        if wait < WEEK
        else "Compare its scores only with those of forecasts that had the same counts"
    )
    which = "no origin of the backtest sees" if len(lags) == len(origins) else "few origins see"
    yield (
        f"{which} the counts of '{name}' for its own week, as they are published {wait} day(s) "
        f"after it. So a horizon of {horizon} days lies {horizon + lag} days after the last count. "
        + advice
    )
