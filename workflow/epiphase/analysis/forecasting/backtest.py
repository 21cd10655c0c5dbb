"""The forecast of one area from each past origin, with nothing that came later."""

import math
from collections.abc import Callable
from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd

from epiphase.analysis.forecasting.model import QUANTILES, Outlook, tabulate
from epiphase.analysis.forecasting.scores import LEVELS, baseline
from epiphase.analysis.phase_search import search_phases
from epiphase.analysis.weekly import weekly_targets
from epiphase.base.errors import NoCountsError
from epiphase.base.names import job_seed
from epiphase.base.origins import ConfigError
from epiphase.inference.study import Study
from epiphase.settings.forecast import EARLY_ORIGIN, Backtest
from epiphase.settings.phases import SHORTEST_PHASE, PhaseSearch
from epiphase.settings.priors import WEEK

COLUMNS = [*QUANTILES, "baseline"]


def check_origins(study: Study, settings: Backtest | None) -> None:
    if settings and not study.last_days and not settings.follows(study.phases[0].start):
        raise ConfigError(("backtest", "first"), EARLY_ORIGIN)


def backtest(
    outlook: Outlook,
    known_on: dict[date, pd.DataFrame],
    horizons: list[int],
    study_on: Callable[[date, pd.DataFrame], Study],
) -> pd.DataFrame:
    """The model's quantiles beside the baseline's. An origin without any count has none."""
    parts = []
    for origin, vintage in known_on.items():
        table = vintage.loc[: pd.Timestamp(origin)]
        try:
            then = replace(outlook, study=study_on(origin, table), table=table)
            then.study.check_inputs(table, outlook.population, "the backtest", is_past=True)
            quantiles = then.quantiles(then.continuation(max(horizons)), horizons)
        except NoCountsError:
            continue
        parts.append(quantiles.merge(_baselines(then, horizons), "left", QUANTILES[:-1]))
    return pd.concat(parts or [pd.DataFrame(columns=COLUMNS)], ignore_index=True)


def with_phases_found(outlook: Outlook, origin: date, table: pd.DataFrame) -> Study:
    """Estimated dates have seen later counts, so they are sought again, as many for their days."""
    study = outlook.study
    start, count = study.phases[0].start, len(study.phases)
    days = (origin - start).days + 1
    count = min(math.ceil(count * days / len(study.days)), count, days // SHORTEST_PHASE)
    phases = PhaseSearch(start=start, end=origin, count=count).evenly()
    even = replace(study.until(origin), phases=phases)
    random = np.random.default_rng(job_seed(outlook.seed, f"phases {origin}"))
    return replace(even, phases=search_phases(even, table, outlook.population, random))


def _baselines(outlook: Outlook, horizons: list[int]) -> pd.DataFrame:
    study, origin, names = outlook.study, outlook.origin, outlook.settings.series
    random = np.random.default_rng(job_seed(outlook.seed, f"baseline {origin}"))
    values = np.full((len(names), len(horizons), len(LEVELS)), np.nan)
    for row, name in zip(values, names, strict=True):
        history = weekly_targets(outlook.table, name, study.observed[name])
        history = history.reindex(study.days[::-WEEK][::-1]).to_numpy()
        if not np.isnan(history).all():
            row[:] = [baseline(history, math.ceil(days / WEEK), random) for days in horizons]
    table = tabulate(origin, [study.area or ""], names, horizons, values.round())
    return table.rename(columns={"value": "baseline"})
