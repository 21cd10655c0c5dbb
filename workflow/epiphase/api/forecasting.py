"""Run a fit past its last count."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self
from warnings import warn

import pandas as pd
from pydantic import NonNegativeInt, model_validator

from epiphase.analysis.forecasting.area import forecast_area
from epiphase.analysis.forecasting.ensemble import Ensemble
from epiphase.analysis.forecasting.hub.preparation import prepare_submission
from epiphase.analysis.forecasting.model import Forecaster
from epiphase.analysis.forecasting.scenarios import check_forecast
from epiphase.analysis.forecasting.tables import forecast_tables
from epiphase.api.results import Fit, require_fit
from epiphase.base.documents import Document, validate
from epiphase.base.errors import InputError, suggest
from epiphase.base.names import area_key
from epiphase.inference.study import Study
from epiphase.settings import forecast as keys
from epiphase.settings.data import entry_for
from epiphase.settings.estimate import Observed
from epiphase.settings.scenarios import Scenarios


@dataclass(frozen=True)
class Forecast:
    """What `forecast` returns. A stock is forecast for a day, and events for the week up to it.

    Attributes:
        quantiles: The `value` at each of the hubs' 23 `level`s, by `origin` (the fit's last day),
            `area`, `series` and `date`. They are of what will be reported.
        chances: For each `series` and `date`, the `median` and the 95 % prediction interval from
            `lower` to `upper`; `rising_percent`, the chance of exceeding the `latest` week, which
            ends on `latest_date`; and `over_capacity_percent`.
            `over_capacity_by_then_percent` is the chance of that in any week up to the date.
            Chances are kept within 1 to 99. If `latest` is a nowcast, it
            has `latest_reported` and the 95 % interval from `latest_lower` to `latest_upper`.
        hub: The file for a hubverse hub, to be written with `index=False`. With `hub={"tasks": …}`
            it is what that hub asks for, and checked; docs/reference/submitting.md says how.
        scenarios: By `name`, which is "Baseline" for no change, and by `quantity`: the infections
            and each series' total or peak over the days ahead, with its 95 % credible interval.
            Under `change_` is the scenario less the baseline, draw by draw.
        scenario_curves: The model's course of each `series` by `name` and `date`.
        samples: Whole trajectories, which have those quantiles: a `value` for each `sample`.
        season: For each `series`, the `quantity` "peak_date", "peak" and "total" of the season.
        weights: The `trend_weight` that each series got.
        signals: The `status` of each `signal`: whether the trend used it, or else why not.
    """

    quantiles: pd.DataFrame
    chances: pd.DataFrame
    hub: pd.DataFrame
    scenarios: pd.DataFrame
    scenario_curves: pd.DataFrame
    samples: pd.DataFrame = field(default_factory=pd.DataFrame)
    season: pd.DataFrame = field(default_factory=pd.DataFrame)
    weights: pd.DataFrame = field(default_factory=pd.DataFrame)
    signals: pd.DataFrame = field(default_factory=pd.DataFrame)


class _Request(Document):
    forecast: keys.Forecast
    scenarios: Scenarios
    observed: dict[str, Observed]
    area: str
    seed: NonNegativeInt

    @property
    def settings(self) -> keys.Forecast:
        return self.forecast.filled(self.observed)

    @model_validator(mode="after")
    def _check(self) -> Self:
        self.settings.check_against(self.observed, [self.area])
        return self


def forecast(
    result: Fit | Mapping[str, Fit],
    weeks: int = 4,
    *,
    scenarios: Sequence[Mapping[str, Any]] = (),
    area: str | None = None,
    seed: int = 0,
    backtest: Any = None,
    **settings: Any,
) -> Forecast:
    """Run each posterior draw on from the fit's last day, as it is and under each scenario.

    docs/reference/forecasts.md has the method, and all that a scenario can say.

    Args:
        result: From `fit`. Or the fits of several areas, from `Study.fit`, of which `area` chooses
            the one to forecast. The trend then learns from all of them, as in the study's backtest.
        weeks: How far ahead, up to 52.
        scenarios: Each with a `name` and a list of `changes`, such as
            `{"parameter": "r", "multiply": 1.3, "start": "2020-06-08"}`, `{"lift": ["Lockdown"]}`,
            `{"input": "mobility", "set": 0}`, `{"order": ["65plus"]}` or
            `{"parameter": "r", "multiply": 0.6, "when": {"series": "icu", "above": 500}}`.
        area: The name in the tables, and a hub's location. By default that which `fit` was given.
        seed: The seed of the random numbers. The same seed gives the same result.
        backtest: From `Study.backtest`. With `learn_weights=True`, the trend's weight is learned
            from its earlier origins.
        **settings: The config's keys under `forecast`: `series` (all), `capacities` by series,
            `growth_half_life_days` (none), `trend_weight` (0; the trend needs 100 past weeks, over
            all areas together), `fitted_days`, `signals`, `samples` (500), `season`, `posterior`
            ("sampled") and `hub`.

    Returns:
        A `Forecast`.

    Raises:
        InputError: If an argument is faulty, a change lies outside the forecast's days, or the
            model blows up or empties a compartment in them.
    """
    chosen, others = _choose(result, area)
    fitted, study = chosen._fitted, chosen._fitted.study
    if study.network and isinstance(settings.get("series"), list):
        settings["series"] = study.definition.forecast_names(settings["series"])
    if isinstance(settings.get("capacities"), Mapping):
        settings["capacities"] = study.definition.capacities_by_place(settings["capacities"])
    given = {"forecast": {"weeks": weeks, **settings}, "scenarios": scenarios, "seed": seed}
    unfitted = {n: each for n, each in study.definition.observed.items() if n in fitted.table}
    unfitted = {n: each for n, each in unfitted.items() if not each.model}
    request = validate(
        _Request,
        given
        | {"observed": unfitted | study.observed_with_totals | study.unobserved}
        | {"area": str(area or study.area or "")},
    )
    name, method, people = request.area, request.settings, fitted.posterior.epidemic.population
    if study.area and area_key(name) != area_key(study.area):
        raise InputError(f"area: the fit is that of {study.area}.")
    forecaster = Forecaster(replace(study, area=name), fitted.table, people, method, request.seed)
    check_forecast(forecaster, request.scenarios)
    model, own = forecast_area(forecaster, fitted.positions, request.scenarios)
    teachers = {name: fitted} | {other: each._fitted for other, each in others.items()}
    ensemble = Ensemble(
        method,
        with_signals(study, method),
        {n: each.population for n, each in teachers.items()},
        request.seed,
    )
    known = pd.concat(
        each.table.rename_axis("date").reset_index().assign(area=n) for n, each in teachers.items()
    )
    tables = forecast_tables(
        ensemble.combine(model, known, _earlier_members(backtest, method)),
        method,
        {name: fitted.table},
        own.pop("nowcast_weeks").assign(area=name),
        study.phases[0].start,
        [name],
    )
    warn_of_missing_trend(tables["chances"], method.trend_weight)
    for warning in filter(None, tables["signals"]["warning"]):
        warn(f"In this forecast, {warning}.", stacklevel=2)
    submitted = prepare_submission(tables, method, request.observed, {name: people})
    for notice in submitted.notices if method.hub.files else []:
        warn(notice, stacklevel=2)
    public = ("quantiles", "chances", "samples", "season", "weights", "signals")
    return Forecast(hub=submitted.table, **{key: tables[key] for key in public}, **own)


def with_signals(study: Study, method: keys.Forecast) -> dict[str, Observed]:
    """Return the series that the trend learns from: those that are fitted, and the signals."""
    given = study.definition.observed
    return study.observed_with_totals | {name: given[name] for name in method.signals}


def _earlier_members(backtest: Any, method: keys.Forecast) -> pd.DataFrame | None:
    if method.learn_weights != (backtest is not None):
        raise InputError("learn_weights and backtest go together: give both, or neither.")
    if backtest is not None and not hasattr(backtest, "members"):
        raise InputError("backtest: give what Study.backtest returned.")
    return backtest and backtest.members


def warn_of_missing_trend(forecasts: pd.DataFrame, trend_weight: float) -> None:
    if trend_weight and (missing := int(forecasts["has_trend"].eq(False).sum())):
        warn(
            f"trend_weight has no effect on {missing} of the {len(forecasts)} forecasts, because "
            "the trend has too few weeks to learn from. They are the model's alone.",
            stacklevel=3,
        )


def _choose(result: Fit | Mapping[str, Fit], area: str | None) -> tuple[Fit, dict[str, Fit]]:
    """Return the fit to forecast, and the fits of the other areas."""
    if not isinstance(result, Mapping):
        require_fit(result)
        return result, {}
    for each in result.values():
        require_fit(each)
    if (chosen := entry_for(str(area), result, None)) is None:
        raise InputError(f"area: name the one to forecast. {suggest(area or '', result)}")
    return chosen, {name: each for name, each in result.items() if each is not chosen}
