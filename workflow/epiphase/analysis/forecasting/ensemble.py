"""Combine the model's forecasts with the trend of all areas, and summarise the result."""

from collections.abc import Mapping, Sequence
from datetime import date

import numpy as np
import pandas as pd

from epiphase.analysis.forecasting.history import weekly_history
from epiphase.analysis.forecasting.model import KEYS, QUANTILES, tabulate
from epiphase.analysis.forecasting.scores import (
    LEVELS,
    LOWER,
    MEDIAN,
    UPPER,
    chance_above,
)
from epiphase.analysis.forecasting.trend import HISTORY_WEEKS, LONGEST_GAP, project
from epiphase.base.arrays import Array
from epiphase.base.names import area_key
from epiphase.settings.data import entry_for
from epiphase.settings.forecast import Forecast
from epiphase.settings.priors import WEEK
from epiphase.settings.series import Series

CHANCES = ["latest", "rising_percent", "capacity", "over_capacity_percent"]


def combine(
    model: pd.DataFrame,
    observations: pd.DataFrame,
    populations: Mapping[str, float],
    observed: Mapping[str, Series],
    weight: float,
) -> pd.DataFrame:
    """Return one origin's quantiles as `value`, with those of the `model` and `trend` beside it.

    log(1 + value) = (1 − weight) · log(1 + model) + weight · log(1 + trend), and the value is
    rounded to whole people. Where there is no trend, it is the model's.
    """
    members = model.rename(columns={"value": "model"})
    if weight and len(model):
        trends = _trends(model, observations, populations, observed)
        members = members.merge(trends.rename(columns={"value": "trend"}), "left", QUANTILES[:-1])
    members = members.reindex(columns=[*QUANTILES[:-1], "model", "trend"])
    own, trend = (np.log1p(members[name].astype(float)) for name in ("model", "trend"))
    return members.assign(value=np.expm1(own + weight * (trend - own).fillna(0)).round())


def _trends(
    model: pd.DataFrame,
    observations: pd.DataFrame,
    populations: Mapping[str, float],
    observed: Mapping[str, Series],
) -> pd.DataFrame:
    origin = model["origin"].iloc[0].date()
    weeks = (model["date"].max().date() - origin).days // WEEK
    tables = {str(area): rows.set_index("date") for area, rows in observations.groupby("area")}
    counts = {
        name: np.column_stack(
            [
                weekly_history(table, name, series, origin, HISTORY_WEEKS)
                for table in tables.values()
            ]
        )
        for name, series in observed.items()
    }
    people = np.array([entry_for(area, populations, np.nan) for area in tables])
    names, spellings = (
        list(model["series"].unique()),
        {area_key(a): a for a in model["area"].unique()},
    )
    values = np.stack([project(counts, name, people, weeks) for name in names], axis=1)
    areas = [spellings.get(area_key(area), area) for area in tables]
    return tabulate(origin, areas, names, range(WEEK, WEEK * weeks + 1, WEEK), values)


def by_target(quantiles: pd.DataFrame, column: str = "value") -> Array:
    """Return a column of quantiles by [target, level]. Each target's rows must lie together."""
    return quantiles[column].to_numpy(float).reshape(-1, len(LEVELS))


def intervals(members: pd.DataFrame) -> pd.DataFrame:
    """Return a row for each target, with its median and its 95 % and 50 % prediction intervals."""
    values, targets = by_target(members), members[:: len(LEVELS)].reset_index(drop=True)
    quartiles = np.searchsorted(LEVELS, [0.25, 0.75])
    names = ["lower", "median", "upper", "lower_quartile", "upper_quartile"]
    ends = dict(zip(names, values[:, [LOWER, MEDIAN, UPPER, *quartiles]].T, strict=True))
    days = (pd.to_datetime(targets["date"]) - pd.to_datetime(targets["origin"])).dt.days
    return targets[KEYS].assign(horizon_days=days, **ends, has_trend=targets["trend"].notna())


def chances(
    members: pd.DataFrame,
    tables: Mapping[str, pd.DataFrame],
    observed: Mapping[str, Series],
    settings: Forecast,
) -> pd.DataFrame:
    """Return each target's intervals, with its chances of exceeding `latest` and `capacity`.

    `latest` is the series' value in the last known week. The chances are in per cent.
    """
    targets, rows = intervals(members), []
    for target, quantiles in zip(targets.to_dict("records"), by_target(members), strict=True):
        area, name = target["area"], target["series"]
        latest = _latest(tables[area], name, observed[name], target["origin"].date())
        limits: Sequence[float] = latest, settings.capacity(name, area) or np.nan
        rows.append([n for limit in limits for n in (limit, 100 * chance_above(quantiles, limit))])
    return targets.join(pd.DataFrame(rows, columns=CHANCES).round(1))


def _latest(table: pd.DataFrame, name: str, series: Series, origin: date) -> float:
    recent = weekly_history(table, name, series, origin, HISTORY_WEEKS)[-1 - LONGEST_GAP :]
    return float(np.append(np.nan, recent[np.isfinite(recent)])[-1].round())
