"""List what looks wrong in reported series. Nothing is changed."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from epiphase.data.surveillance.slips.lapses import find_lapses
from epiphase.settings.priors import WEEK
from epiphase.settings.series import PERIOD_KINDS, Series

# A jump departs from the median of the surrounding changes by more than JUMP_SPREADS times their
# spread, and by more than JUMP_PEOPLE.
JUMP_SPREADS = 8
JUMP_PEOPLE = 50
JUMP_WINDOW = 15
COLUMNS = ["area", "series", "oddity", "date", "last_date", "value"]


def kinds_of_counts(observations: pd.DataFrame, series: Mapping[str, Series]) -> dict[str, str]:
    """Return the kind of each series that can have oddities, which are all measured in people."""
    return {name: own.kind for name, own in series.items() if own.is_count and name in observations}


def find_oddities(observations: pd.DataFrame, kinds: Mapping[str, str]) -> pd.DataFrame:
    """Return a row for each run of zeros, standstill, negative count, falling total and jump.

    `value` is the length in days of a run of zeros or a standstill, and otherwise the day's change
    or count.
    """
    rows = [
        (area, series, *oddity)
        for area, table in observations.groupby("area", sort=False)
        for series, kind in kinds.items()
        for oddity in _in_series(table.set_index("date")[series].dropna(), kind)
    ]
    return pd.DataFrame(rows, columns=COLUMNS).sort_values(["area", "date"], kind="stable")


def _in_series(values: pd.Series, kind: str) -> Iterator[tuple[str, Any, Any, float]]:
    edges = np.diff(np.concatenate([[0], values == 0, [0]]))
    for first, after in zip(np.flatnonzero(edges > 0), np.flatnonzero(edges < 0), strict=True):
        start, end = values.index[first], values.index[after - 1]
        yield "zero", start, end, (end - start).days + 1
    if kind == "total":
        yield from _standstills(values)
    changes = values if kind in ("daily", *PERIOD_KINDS) else values.diff()
    if kind == "since_last":
        changes = values / values.index.to_series().diff().dt.days
    falling = changes[changes < 0] if kind == "total" else changes[:0]
    window = changes.rolling(JUMP_WINDOW, center=True, min_periods=5)
    usual = window.median()
    spread = (window.quantile(0.75) - window.quantile(0.25)) / 1.349
    limit = np.maximum(JUMP_SPREADS * np.maximum(spread, np.sqrt(usual.abs())), JUMP_PEOPLE)
    jumps = changes[(changes - usual).abs() > limit].drop(falling.index, errors="ignore")
    for oddity, flagged in (
        ("negative count", values[values < 0]),
        ("falling total", falling),
        ("jump", jumps),
    ):
        for date, value in flagged.items():
            yield oddity, date, date, value


def _standstills(totals: pd.Series) -> Iterator[tuple[str, Any, Any, float]]:
    """Yield each span of a week or more in which a running total is not updated."""
    days = totals.index.to_series().diff().dt.days
    reports = pd.DataFrame({"value": totals.diff(), "days": days, "share": 1.0}).iloc[1:]
    for lapse in find_lapses(reports):
        if (length := days[lapse.first : lapse.last].sum()) >= WEEK:
            yield "standstill", lapse.first, lapse.last, length
