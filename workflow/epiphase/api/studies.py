"""A study of one area or of several, which can be fitted, pooled and backtested from Python."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from numbers import Integral, Real
from typing import Any, Self

import numpy as np
import pandas as pd
from pydantic import model_validator

from epiphase.analysis.areas import assess, with_data_warnings
from epiphase.analysis.forecasting import backtest as backtesting
from epiphase.analysis.forecasting.ensemble import Ensemble
from epiphase.analysis.forecasting.model import Forecaster, check_fitted_days
from epiphase.analysis.forecasting.unscored import review_backtest
from epiphase.analysis.pooling import SiteApproximation, fit_alone, pool_areas
from epiphase.api.areas import Areas, AreaStudy
from epiphase.api.forecasting import warn_of_missing_trend, with_signals
from epiphase.api.results import Fit, fit_of
from epiphase.base.documents import Document, validate
from epiphase.base.errors import InputError, suggest
from epiphase.base.names import job_seed
from epiphase.base.tables import Tables, labelled, stack
from epiphase.data.surveillance.areas import rows_of
from epiphase.data.surveillance.revisions import as_changes, as_known
from epiphase.inference.fitted import fit_with_held_out_surveys
from epiphase.model.system import Model
from epiphase.settings import forecast as forecast_keys
from epiphase.settings.data import entry_for
from epiphase.settings.estimate import Observed
from epiphase.settings.forecast import METHOD_KEYS
from epiphase.settings.study import check_backtest, teaching_areas
from epiphase.storage.fits import TABLES, StoredFit


class Fits(Mapping[str, Fit]):
    """Each area's `Fit` by the area's name, as `Study.fit` returns them.

    Attributes:
        common: If areas are pooled, a row for each pooled `unknown`: the posterior of its common
            value, and under `sd_` that of its standard deviation between areas. Otherwise empty.
    """

    def __init__(self, fits: Mapping[str, Fit], common: pd.DataFrame) -> None:
        self._fits, self.common = dict(fits), common

    def __getitem__(self, area: str) -> Fit:
        if (fit := entry_for(str(area), self._fits, None)) is None:
            raise KeyError(area)
        return fit

    def __iter__(self) -> Iterator[str]:
        return iter(self._fits)

    def __len__(self) -> int:
        return len(self._fits)

    def __repr__(self) -> str:
        return f"Fits({', '.join(self)})"

    def table(self, name: str) -> pd.DataFrame:
        """Return a table of `Fit`, such as "summary" or "flags", for all areas by `area`."""
        if name not in (names := [*TABLES, "draws"]):
            raise InputError(f"a fit has no table '{name}'. {suggest(name, names)}")
        return stack({name: labelled(getattr(fit, name), area=a)} for a, fit in self.items())[name]


@dataclass(frozen=True)
class Backtest:
    """Forecasts from past origins and their scores, as `Study.backtest` returns them.

    Attributes:
        scores: By `area`, `series` and `horizon_days`: `relative_wis`, the weighted interval score
            over that of a no-change baseline, so that below 1 is better; the same on the log
            scale; and the shares `coverage_95` and `coverage_50` of outcomes within the intervals.
        forecasts: Each scored forecast by `origin`, `area`, `series` and `date`, with its `median`,
            its 95 % prediction interval, the `truth` and its `wis`.
        quantiles: The `value` of every forecast at each of the hubs' 23 `level`s.
        calibration: For each `series` and `level`, the `share_below` of the outcomes.
        warnings: A `warning` for each `area` in which something could not be scored, or was tested
            at a longer horizon than it claims. Read these first.
        members: The quantiles of the `model` and of the `trend` by themselves.
        joint: For each `series`, how often the intervals held the `quantity`: a season's
            "peak_date", "peak" or "total", or the "sum" of all areas.
    """

    scores: pd.DataFrame
    forecasts: pd.DataFrame
    quantiles: pd.DataFrame
    calibration: pd.DataFrame
    warnings: pd.DataFrame
    members: pd.DataFrame = field(default_factory=pd.DataFrame)
    joint: pd.DataFrame = field(default_factory=pd.DataFrame)


class _BacktestRequest(Document):
    backtest: forecast_keys.Backtest
    forecast: forecast_keys.Forecast
    observed: dict[str, Observed]

    @model_validator(mode="after")
    def _check(self) -> Self:
        check_backtest(self.backtest, self.forecast, self.observed)
        return self


class Study:
    """A model with the data and the settings of one area or of several, as a config file has them.

    Making one reads the data and runs every check that needs no fit.

    Args:
        model: From `load_model` or `stratify`. For areas with their own ages and contacts, give a
            mapping from each area's name to its model from `stratify`.
        data: As for `fit`. For several areas it has a row for each area and date.
        observed: As for `fit`.
        populations: The number of people in each area that is to be fitted, by its name.
        area_column: The column of `data` that holds those names.
        pooling: What the areas learn from one another, as in docs/reference/pooling.md, such as
            `{"parameters": {"beta": "partial"}, "measures": "shared"}`.
        places: Couples the areas in one fit, as in docs/reference/places.md. For example,
            `{"coupling": "commuting", "shared": ["gamma"]}`. `fit` then gives a single `Fit`, whose
            area is the `name` under `places`, and its series are called as in `cases_Wuhan`.
        travel: With `places`, the `people` who go from each `origin` to a `destination` in a day,
            and a column `date` if that changes.
        **keys: The other keywords of `fit`, but for `seed`. A study of one area has its
            `population`, and perhaps its `area`, in place of `populations` and `area_column`.
            Without `phases`, all areas are fitted over the days that all their counts cover.

    Raises:
        InputError: As `fit` does.
    """

    def __init__(
        self,
        model: Model | Mapping[str, Model],
        data: pd.DataFrame,
        *,
        observed: Mapping[str, Mapping[str, Any]],
        populations: Mapping[str, float] | pd.Series | None = None,
        area_column: str | None = None,
        pooling: Mapping[str, Any] | None = None,
        places: Mapping[str, Any] | None = None,
        travel: pd.DataFrame | None = None,
        **keys: Any,
    ) -> None:
        if "seed" in keys:
            raise InputError("seed: give it to the study's fit or backtest.")
        if isinstance(populations, Mapping | pd.Series):
            populations = _by_name(populations)
        keys |= {"observed": observed, "populations": populations, "area_column": area_column}
        self._areas = Areas(
            model, data, keys | {"pooling": pooling, "places": places, "travel": travel}
        )
        self._areas.check_can_be_fitted()

    def fit(self, seed: int = 0) -> Fits:
        """Fit every area, one after another.

        Args:
            seed: The seed of the random numbers. Each area's own follows from it and from the
                area's name, as in the pipeline, so an area that is not pooled does not depend on
                the others.

        Returns:
            The `Fits`.

        Raises:
            InputError: If the model blows up with the fitted rates.
        """
        check_seed(seed)
        pooled, fits = self._pool(seed), {}
        for name, area in self._areas.by_name.items():
            site = SiteApproximation.read(pooled, name) if pooled else None
            fits[name] = fit_area(area, job_seed(seed, f"estimate {name}"), site)
        return Fits(fits, pooled.get("common", pd.DataFrame()))

    def backtest(
        self,
        first: date | str,
        last: date | str,
        *,
        series: Sequence[str] | None = None,
        horizons: Sequence[int] = (7, 14),
        publication_days: int = 0,
        seed: int = 0,
        **method: Any,
    ) -> Backtest:
        """Fit each area alone at weekly past origins, forecast from there, and score the forecasts.

        An origin sees no later count, measure or survey, and with `as_of` no later vintage.

        Args:
            first: The first origin. For weekly counts, take a day on which a week ends.
            last: The latest day on which an origin may lie.
            series: The names of the series to forecast. By default they are all but the fortnightly
                and monthly ones.
            horizons: The days ahead at which forecasts are scored.
            publication_days: An origin sees the vintages that were out so many days after it.
            seed: The seed of the random numbers. The same seed gives the same result.
            **method: `posterior` ("approximate", or the far slower "sampled"),
                `fitted_days`, `growth_half_life_days`, `trend_weight`, `learn_weights`, `signals`,
                `samples` and `season`, as for `forecast`.

        Returns:
            A `Backtest`.

        Raises:
            InputError: If an argument is faulty, or the first origin has no week of counts.
        """
        check_seed(seed)
        areas = self._areas
        observed = areas.shared.observed_with_totals
        for key in method.keys() - METHOD_KEYS:
            raise InputError(f"{key}: unknown keyword. {suggest(key, METHOD_KEYS)}")
        if series is None:
            series = forecast_keys.Forecast().filled(observed).series
        elif areas.request.places and not isinstance(series, str):
            series = areas.request.forecast_names(series)
        unfitted = {n: s for n, s in areas.shared.definition.observed.items() if not s.model}
        origins = {"first": first, "last": last, "publication_days": publication_days}
        request = validate(
            _BacktestRequest,
            {
                "backtest": origins | {"series": series, "horizons": horizons},
                "forecast": {"posterior": "approximate", **method},
                "observed": unfitted | observed,
            },
        )
        settings, forecast = request.backtest, request.backtest.method(request.forecast)
        backtesting.check_origins(areas.shared, settings)
        check_fitted_days(areas.shared, forecast)
        last_count = backtesting.last_count_of(areas.observations, observed)
        revisions, parts = self._revisions(settings, last_count), []
        for name, area in areas.by_name.items():
            study = replace(area.study, area=name)
            forecaster = Forecaster(study, area.table, area.population, forecast, seed)
            parts += backtesting.backtest(
                forecaster, settings, rows_of(revisions, name), last_count
            )
        tables = backtesting.score_backtest(
            parts,
            areas.observations,
            revisions,
            Ensemble(forecast, with_signals(areas.shared, forecast), areas.populations, seed),
            backtesting.first_day_at(areas.shared.phases[0].start, areas.shared.last_days),
            list(areas.by_name),
        )
        warnings = review_backtest(
            settings,
            observed,
            list(areas.by_name),
            areas.observations,
            lambda days: (as_known(revisions, day) for day in days),
            tables["forecasts"],
        )
        names = ("backtest", "forecasts", "backtest_quantiles", "calibration")
        scores, forecasts, quantiles, calibration = (
            tables[n].reset_index(drop=True) for n in names
        )
        members, joint = tables["backtest_members"], tables["backtest_joint"]
        warn_of_missing_trend(forecasts, forecast.trend_weight)
        return Backtest(scores, forecasts, quantiles, calibration, warnings, members, joint)

    def _pool(self, seed: int) -> Tables:
        """Fit each area alone, and join what the areas say. Without pooling there are no tables."""
        areas, sites = self._areas, []
        if not (pooling := areas.request.pooling):
            return {}
        for name in teaching_areas(pooling, list(areas.by_name)):
            area, own_seed = areas.by_name[name], job_seed(seed, f"alone {name}")
            site = fit_alone(area.study, pooling, area.table, area.population, own_seed)
            sites.append(labelled(site, area=name))
        names, own_seed = list(areas.by_name), job_seed(seed, "pooling")
        return pool_areas(areas.shared, pooling, names, pd.concat(sites), own_seed)

    def _revisions(self, settings: forecast_keys.Backtest, last_count: date) -> pd.DataFrame:
        if not self._areas.has_vintages:
            return self._areas.observations
        origins, delay = settings.origins(last_count), timedelta(days=settings.publication_days)
        vintages = self._areas.vintages([origin + delay for origin in origins])
        return as_changes(zip(origins, vintages, strict=True))


def fit_area(area: AreaStudy, seed: int, site: SiteApproximation | None = None) -> Fit:
    random = np.random.default_rng(seed)
    study = area.study.borrowing(site.borrowed if site else None)
    fitted = fit_with_held_out_surveys(
        study, area.table, area.population, random, site.unseen if site else None
    )
    _, tables = assess(fitted, random, site.check(fitted) if site else [])
    return fit_of(StoredFit.of(fitted), with_data_warnings(tables, area.warnings))


def _by_name(populations: Mapping[Any, float] | pd.Series) -> dict[str, float]:
    by_name: dict[str, float] = {}
    for area, people in populations.items():
        if str(area) in by_name:
            raise InputError(
                f"populations: '{area}' is listed twice. If its rows are parts of the area, such "
                "as age bands, add them up first."
            )
        by_name[str(area)] = people
    return by_name


def check_seed(seed: object) -> None:
    if isinstance(seed, Real) and not (isinstance(seed, Integral) and int(seed) >= 0):
        raise InputError(f"seed must be a whole number from 0 up, not {seed}.")
