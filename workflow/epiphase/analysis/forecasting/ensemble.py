"""Combine the model's forecasts with the trend of all areas, and summarise the result."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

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
from epiphase.analysis.forecasting.trend import HISTORY_WEEKS, LONGEST_GAP, project_in_unit
from epiphase.base.arrays import Array
from epiphase.base.names import area_key
from epiphase.base.tables import select
from epiphase.base.units import COUNT, UNITS
from epiphase.data.surveillance.columns import UPPER as UPPER_LIMIT
from epiphase.data.surveillance.columns import column_beside
from epiphase.data.surveillance.reports import screen_reports
from epiphase.settings.data import entry_for
from epiphase.settings.forecast import Forecast
from epiphase.settings.priors import WEEK
from epiphase.settings.series import Series
from epiphase.settings.units import unit_of

CHANCES = ["latest", "rising_percent", "capacity", "over_capacity_percent"]
NOWCAST = ["reported", "lower", "upper"]


def combine(
    model: pd.DataFrame,
    observations: pd.DataFrame,
    populations: Mapping[str, float],
    observed: Mapping[str, Series],
    weight: float,
) -> pd.DataFrame:
    """Return one origin's quantiles as `value`, with those of the `model` and `trend` beside it.

    The value is their weighted mean on the series' log scale, which for counts is log(1 + count),
    and is rounded as its unit asks. Where there is no trend, it is the model's.
    """
    members = model.rename(columns={"value": "model"})
    histories: dict[str, pd.DataFrame] = {}
    if weight and len(counted := model[model["series"].isin(observed)]):
        histories = _histories(counted, observations, observed)
        trends = _trends(counted, histories, populations, observed)
        members = members.merge(trends.rename(columns={"value": "trend"}), "left", QUANTILES[:-1])
    members = members.reindex(columns=[*QUANTILES[:-1], "model", "trend", "unit"])
    members = members.assign(unit=members["unit"].fillna(COUNT.name), value=np.nan)
    for (area, name), rows in members.groupby(["area", "series"]):
        unit, values = UNITS[rows["unit"].iloc[0]], rows["model"].to_numpy(float)
        if rows["trend"].notna().any():
            scale = unit.log_scale(histories[str(name)][area].to_numpy())
            own, trend = scale.transform(values), scale.transform(rows["trend"].to_numpy(float))
            values = unit.bounded(scale.invert(own + weight * np.nan_to_num(trend - own)))
        members.loc[rows.index, "value"] = unit.rounded(values)
    return members


def _histories(
    model: pd.DataFrame, observations: pd.DataFrame, observed: Mapping[str, Series]
) -> dict[str, pd.DataFrame]:
    """Return each series' past by [week, area], with the areas spelt as the `model` has them."""
    origin, spellings = model["origin"].iloc[0].date(), {area_key(a): a for a in model["area"]}
    areas = [str(area) for area, _ in observations.groupby("area")]
    tables = [rows.set_index("date") for _, rows in observations.groupby("area")]
    return {
        name: pd.DataFrame(
            np.column_stack(
                [weekly_history(table, name, series, origin, HISTORY_WEEKS) for table in tables]
            ),
            columns=[spellings.get(area_key(area), area) for area in areas],
        )
        for name, series in observed.items()
    }


def _trends(
    model: pd.DataFrame,
    histories: Mapping[str, pd.DataFrame],
    populations: Mapping[str, float],
    observed: Mapping[str, Series],
) -> pd.DataFrame:
    origin, names = model["origin"].iloc[0].date(), list(model["series"].unique())
    weeks = (model["date"].max().date() - origin).days // WEEK
    areas = list(next(iter(histories.values())))
    people = np.array([entry_for(area, populations, np.nan) for area in areas])
    values = {name: history.to_numpy() for name, history in histories.items()}
    units = {name: unit_of(observed[name]) for name in histories}
    trends = [project_in_unit(values, units, name, people, weeks) for name in names]
    return tabulate(origin, areas, names, range(WEEK, WEEK * weeks + 1, WEEK), np.stack(trends, 1))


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
    nowcasts: pd.DataFrame | None = None,
) -> pd.DataFrame:
    """Return each target's intervals, with its chances of exceeding `latest` and `capacity`.

    `latest` is the series' value in the last known week, which ends on `latest_date`. If that week
    is among the `nowcasts`, it is their median, and the rest follows under `latest_`. The chances
    are in per cent.
    """
    targets, rows = intervals(members), []
    nowcasts = pd.DataFrame(columns=KEYS) if nowcasts is None else nowcasts
    units = members["unit"][:: len(LEVELS)].to_numpy()
    for target, quantiles, unit in zip(
        targets.to_dict("records"), by_target(members), (UNITS[n] for n in units), strict=True
    ):
        area, name = target["area"], target["series"]
        origin, series = target["origin"].date(), observed.get(name)
        own = select(nowcasts, area=area, series=name)
        latest, *rest = _latest(tables[area], name, series, origin, own)
        limits: Sequence[float] = latest, settings.capacity(name, area) or np.nan
        percents = np.round([100 * chance_above(quantiles, limit, unit) for limit in limits], 1)
        rows.append(
            [*np.column_stack([unit.rounded(np.array(limits), 1), percents]).ravel(), *rest]
        )
    columns = [*CHANCES, *(f"latest_{column}" for column in ("date", *NOWCAST))]
    return targets.join(pd.DataFrame(rows, columns=columns)).assign(unit=units)


def _latest(
    table: pd.DataFrame, name: str, series: Series | None, origin: date, nowcasts: pd.DataFrame
) -> list[Any]:
    """Return the last known week's value and last day, and then the rest of any nowcast of it."""
    nothing = [np.nan] * len(NOWCAST)
    if not series:
        return [np.nan, pd.NaT, *nothing]
    # A concentration below the limit of detection has risen only once it is above that limit.
    if series.unit == "concentration":
        table = table.assign(**{name: column_beside(table, name, UPPER_LIMIT, table[name])})
    recent = weekly_history(table, name, series, origin, HISTORY_WEEKS)[-1 - LONGEST_GAP :]
    for age, value in enumerate(recent[::-1]):
        end = pd.Timestamp(origin) - pd.Timedelta(weeks=age)
        if len(week := nowcasts[nowcasts["date"] == end]):
            # A nowcast includes a backlog, against which every forecast would be a fall.
            reports = screen_reports(table.loc[: pd.Timestamp(origin)], name, series)
            if reports["left_out"][end - pd.Timedelta(days=WEEK - 1) : end].eq("").all():
                return [round(week["median"].iloc[0]), end, *week[NOWCAST].iloc[0]]
        if np.isfinite(value):
            return [float(unit_of(series).rounded(np.array([value]))[0]), end, *nothing]
    return [np.nan, pd.NaT, *nothing]
