"""Read a series of shares or concentrations, whose days are averaged and never added up."""

import numpy as np
import pandas as pd

from epiphase.base.arrays import Array
from epiphase.data.surveillance.columns import OUT_OF, column_beside
from epiphase.data.surveillance.reports import screen_history
from epiphase.observations.likelihoods.counts import Counts
from epiphase.settings.estimate import Observed
from epiphase.settings.priors import WEEK
from epiphase.settings.series import Series
from epiphase.settings.units import unit_of

# The rhythm of the week is taken from the whole weeks, if there are at least so many.
FEWEST_WHOLE_WEEKS = 3


def denominators(table: pd.DataFrame, name: str, series: Series) -> tuple[pd.Series, pd.Series]:
    """Return each row's weight in a mean, and what divides its value to give the unit shown."""
    trials = column_beside(table, name, OUT_OF, 1.0)
    return trials, trials if series.unit == "count" else pd.Series(1.0, table.index)


def read_measurements(
    table: pd.DataFrame,
    name: str,
    observed: Observed,
    since: pd.Timestamp | None = None,
    eve: pd.Timestamp | None = None,
) -> Counts:
    """A series' values `since` a day, in the unit that is shown. Day 0 is `eve` or the first row.

    Daily values are pooled into blocks that end on the last of them. A block's value is the mean of
    its days, weighted by their denominators, and the model's days are weighted alike.
    """
    history = screen_history(table, name, observed, since)
    reports = history[history["in_study"] & (history["left_out"] == "")]
    weights, divisors = (each[reports.index] for each in denominators(table, name, observed))
    reports = reports.assign(
        end=(reports.index - (eve or table.index[0])).days,
        weight=weights,
        value=reports["value"] / divisors,
        margin=reports["margin"] / divisors,
    )
    reports = reports[reports["end"] >= reports["days"]]
    is_daily = observed.kind == "daily"
    if is_daily and len(reports):
        reports, shares = _pooled(reports, observed)
    else:
        shares = {
            day: share
            for end, days, share in reports[["end", "days", "share"]].itertuples(index=False)
            for day in range(end, end - max(days, 1), -1)
            if share != 1
        }
    ends, days = (reports[column].to_numpy(int) for column in ("end", "days"))
    return Counts(
        observed.kind == "stock",
        ends - days,
        ends,
        reports["value"].to_numpy(float),
        reports["margin"].to_numpy(float),
        reports["cv"].to_numpy(float),
        shares,
        unit=unit_of(observed),
        weights=reports["weight"].to_numpy(float),
        is_mean_of_days=is_daily,
    )


def _pooled(reports: pd.DataFrame, observed: Observed) -> tuple[pd.DataFrame, dict[int, float]]:
    """The blocks, and each day's factor in its block's mean, which is 0 if it has no value."""
    length, last = observed.block_days, reports["end"].iloc[-1]
    ends = last - (last - reports["end"]) // length * length
    blocks = reports.groupby(ends)
    parts = reports["weight"] / blocks["weight"].transform("sum")
    pooled = reports[["value", "margin", "cv"]].mul(parts, axis=0).groupby(ends).sum()
    pooled = pooled.assign(
        end=pooled.index, days=np.minimum(pooled.index, length), weight=blocks["weight"].sum()
    )
    factors = parts * reports["share"] * np.minimum(ends, length)
    if length % WEEK == 0:
        # The rhythm of the week does not cancel in a block that lacks some days.
        is_whole = (blocks["end"].transform("size") == length).to_numpy()
        usual = _weekday_factors(reports[is_whole], ends[is_whole].map(pooled["value"]))
        factors *= np.where(is_whole, 1, usual[reports["end"] % WEEK])
    shares = dict.fromkeys(range(1, last + 1), 0.0)
    return pooled, shares | dict(zip(reports["end"], factors, strict=True))


def _weekday_factors(reports: pd.DataFrame, means: pd.Series) -> Array:
    """How each weekday's values compare with the `means` of their blocks."""
    if len(reports) < FEWEST_WHOLE_WEEKS * WEEK:
        return np.ones(WEEK)
    seen, usual = (
        np.bincount(reports["end"] % WEEK, reports["weight"] * values)
        for values in (reports["value"], means)
    )
    return seen / usual if seen.all() else np.ones(WEEK)
