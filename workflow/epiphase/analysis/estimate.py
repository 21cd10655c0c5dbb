"""Fit one continuous epidemic to an area, and tabulate its posterior."""

from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
import pandas as pd

from epiphase.analysis.parameters import compare_with_priors
from epiphase.analysis.weekly import weekly_levels, weekly_reports
from epiphase.base.arrays import Array
from epiphase.base.tables import Tables, labelled
from epiphase.inference.epidemic import Run
from epiphase.inference.mode_search import Mode, find_modes
from epiphase.inference.posterior import Posterior
from epiphase.inference.quantities import (
    INTERVAL,
    curve,
    curve_names,
    daily_reproduction,
    headlines,
    interval,
    outcome_name,
    summarise,
)
from epiphase.inference.sampling.sampler import Draws, sample
from epiphase.inference.study import Study
from epiphase.inference.surveys import predictions
from epiphase.inference.variables import is_result
from epiphase.model.infection import INFECTIONS, infects_once

# Reports are simulated for this many days at a time, which bounds the memory.
DAYS_AT_ONCE = 400


@dataclass(frozen=True)
class Fitted:
    study: Study
    table: pd.DataFrame
    posterior: Posterior
    mode: Mode
    other_modes: list[Mode]
    draws: Draws

    @property
    def positions(self) -> Array:
        """By [draw, coordinate], one chain after another."""
        return self.draws.positions.reshape(-1, self.draws.positions.shape[-1])

    @property
    def points(self) -> Array:
        return self.positions[:, : self.posterior.size]

    @property
    def log_scales(self) -> Array:
        return self.posterior.scales.values(self.positions[:, self.posterior.size :].T).T

    @cached_property
    def headlines(self) -> dict[str, Array]:
        return headlines(self.study, self.posterior.epidemic, self.points)

    @property
    def results(self) -> dict[str, Array]:
        """The headlines that the table of draws carries, by [chain, draw]."""
        shape = self.draws.positions.shape[:2]
        return {n: v.reshape(shape) for n, v in self.headlines.items() if is_result(n)}

    def thinned(self, count: int) -> Array:
        return self.points[:: max(len(self.points) // count, 1)]


def fit(
    study: Study, table: pd.DataFrame, population: float, random: np.random.Generator
) -> Fitted:
    posterior = study.posterior(table, population)
    mode, *others = find_modes(posterior, random)
    draws = sample(posterior, mode, study.settings, random)
    return Fitted(study, table, posterior, mode, others, draws)


def describe_series(study: Study) -> pd.DataFrame:
    """`leads` marks the count and the stock that headline results are given in.

    `can_repeat` marks infections that reinfection or births keep from being a share of the people.
    """
    rows: list[tuple[object, ...]] = [
        (INFECTIONS, "Infections", "total", "new_infections", False, None)
    ]
    rows += [
        (name, series.label or name, series.kind, name, name in study.observed, series.part_of)
        for name, series in study.series.items()
    ]
    table = pd.DataFrame(rows, columns=["series", "label", "kind", "curve", "is_fitted", "part_of"])
    table["outcome"] = [
        outcome_name(*pair) for pair in zip(table["series"], table["kind"], strict=True)
    ]
    events, stocks = (
        list(table["series"][(table["kind"] == "stock") == side]) for side in (False, True)
    )
    leading = [
        "deaths" if "deaths" in events else INFECTIONS,
        *(["icu"] if "icu" in stocks else stocks[:1]),
    ]
    can_repeat = (table["series"] == INFECTIONS) & (not infects_once(study.model))
    return table.assign(leads=table["series"].isin(leading), can_repeat=can_repeat)


def tabulate(fitted: Fitted, random: np.random.Generator) -> Tables:
    study, posterior = fitted.study, fitted.posterior
    reproduction = posterior.epidemic.by_day(daily_reproduction, fitted.points)
    return {
        "summary": summarise(
            fitted.headlines | predictions(study, posterior.epidemic, fitted.points, random)
        ),
        "reproduction": labelled(pd.DataFrame(interval(reproduction)), date=study.days),
        "parameters": compare_with_priors(posterior, fitted.positions, random),
        "courses": _courses(fitted),
        "trajectories": _trajectories(fitted, random),
        "draws": _draws(fitted),
    }


def _draws(fitted: Fitted) -> pd.DataFrame:
    chains, draws = np.indices(fitted.draws.positions.shape[:2]) + 1
    columns = {"chain": chains, "draw": draws} | fitted.draws.variables | fitted.results
    return pd.DataFrame({name: values.ravel() for name, values in columns.items()})


def _courses(fitted: Fitted) -> pd.DataFrame:
    """Each parameter that moves within a phase, by day."""
    study, parts = fitted.study, []
    for name, prior in study.priors.parameters.items():
        if prior.drifts:
            draws = fitted.posterior.epidemic.by_day(partial(Run.course, name=name), fitted.points)
            band = pd.DataFrame(interval(draws[:, study.settings.lead_days :]))
            parts.append(labelled(band, parameter=name, date=study.days))
    return pd.concat(parts or [pd.DataFrame(columns=["parameter", "date", *INTERVAL])])


def _trajectories(fitted: Fitted, random: np.random.Generator) -> pd.DataFrame:
    """The model's course with its credible interval, and the prediction interval of reports."""
    study, posterior, parts = fitted.study, fitted.posterior, []
    for name in curve_names(study):
        draws = posterior.epidemic.by_day(partial(curve, name), fitted.points)
        draws = draws[:, study.settings.lead_days + 1 :]
        if name in posterior.series:
            draws *= weekly_levels(
                study.known(fitted.table), name, study.observed[name], study.days
            )
        table = labelled(pd.DataFrame(interval(draws)), series=name, date=study.days)
        if likelihood := posterior.series.get(name):
            log_scales = fitted.log_scales[:, posterior.series_scales[name]]
            for days in np.array_split(np.arange(len(table)), len(table) // DAYS_AT_ONCE + 1):
                draws[:, days] = likelihood.predict(log_scales, draws[:, days], random)
            band = interval(draws)
            reports = weekly_reports(fitted.table, name, study.observed[name]).reindex(study.days)
            table = table.assign(
                report_lower=band["lower"],
                report_upper=band["upper"],
                reported=reports["reported"].to_numpy(),
                is_inexact=reports["is_inexact"].eq(True).to_numpy(),
            )
        parts.append(table)
    table = pd.concat(parts)
    return table.round(dict.fromkeys(table.select_dtypes("number"), 3))
