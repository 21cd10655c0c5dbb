"""The model's forecast of one area from the last day of its study. A backtest calls the same."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np
import pandas as pd

from epiphase.analysis.forecasting.scores import LEVELS
from epiphase.analysis.unobserved import predict_unobserved
from epiphase.base.arrays import Array
from epiphase.base.names import job_seed
from epiphase.inference.implied import with_implied_series
from epiphase.inference.mode_search import find_mode
from epiphase.inference.sampling.sampler import sample
from epiphase.inference.study import Study
from epiphase.projection.continuation import Continuation
from epiphase.projection.initial_state import approximate, sampled
from epiphase.projection.project import project
from epiphase.projection.reports import predict_reports
from epiphase.settings.forecast import Forecast

KEYS = ["origin", "area", "series", "date"]
QUANTILES = [*KEYS, "level", "value"]


@dataclass(frozen=True)
class Forecaster:
    """One area's study and its counts by date. Its origin is the study's last day."""

    study: Study
    table: pd.DataFrame
    population: float
    settings: Forecast
    seed: int

    def __post_init__(self) -> None:
        object.__setattr__(self, "study", with_implied_series(self.study, self.settings.series))

    @property
    def origin(self) -> date:
        return self.study.phases[-1].end

    def continuation(self, days: int, positions: Array | None = None) -> Continuation:
        """Project so many days ahead. Without a fit's `positions`, the study is fitted here."""
        study, settings, random = self.study, self.settings, self._random("posterior")
        posterior = study.posterior(self.table, self.population)
        if settings.posterior == "sampled":
            if positions is None:
                draws = sample(posterior, find_mode(posterior, random), study.settings, random)
                positions = np.concatenate(draws.positions)
            fit = sampled(study, self.table, posterior, positions)
        else:
            mode = find_mode(posterior, random, 1, rounds=3)
            fit = approximate(study, self.table, posterior, mode, random)
        until, half_life = self.origin + timedelta(days=days), settings.growth_half_life_days
        return project(fit, until, half_life=half_life, random=self._random("walks"))

    def quantiles(self, continuation: Continuation, horizons: Sequence[int]) -> pd.DataFrame:
        """The quantiles of what will be reported, for each series that has had a count.

        Of a series that nobody observes, they are those of the model's own value.
        """
        names = [
            n for n in self.settings.series if n in continuation.initial_state.posterior.series
        ]
        reports = predict_reports(continuation, names, horizons, self._random("reports"))
        unobserved = [n for n in self.settings.series if n in self.study.observations.unobserved]
        reports |= predict_unobserved(continuation, unobserved, horizons)
        names = [name for name in self.settings.series if name in reports]
        units = {name: self.study.readings[name].unit for name in names}
        values = [units[n].rounded(np.quantile(reports[n], LEVELS, axis=0).T, 2) for n in names]
        table = tabulate(self.origin, [self.study.area or ""], names, horizons, np.array(values))
        return table.assign(unit=table["series"].map(lambda name: units[name].name))

    def _random(self, purpose: str) -> np.random.Generator:
        name = f"forecast {self.study.area or ''} {self.origin} {purpose}"
        return np.random.default_rng(job_seed(self.seed, name))


def tabulate(
    origin: date, areas: Sequence[str], names: Sequence[str], horizons: Sequence[int], values: Array
) -> pd.DataFrame:
    """A table of values by [area, series, horizon, level], without those that are NaN."""
    day = pd.Timestamp(origin)
    dates = day + pd.to_timedelta(list(horizons), "D")
    index = pd.MultiIndex.from_product([[day], areas, names, dates, LEVELS], names=QUANTILES[:-1])
    return pd.DataFrame({"value": values.ravel()}, index).dropna().reset_index()
