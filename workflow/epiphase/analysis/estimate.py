"""Fit one continuous epidemic to an area, and tabulate its posterior."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import logit

from epiphase.analysis.backtest import weekly_targets
from epiphase.base.arrays import Array
from epiphase.base.errors import InputError
from epiphase.base.tables import Tables, labelled
from epiphase.inference.likelihood import DEGREES_OF_FREEDOM
from epiphase.inference.mode_search import Mode, find_modes
from epiphase.inference.posterior import Posterior
from epiphase.inference.quantities import curves, headlines, interval, outcome_name, summarise
from epiphase.inference.sampler import Draws, sample
from epiphase.inference.study import Study
from epiphase.model.infection import INFECTIONS

PRIOR_DRAWS = 4000


@dataclass(frozen=True)
class Fitted:
    study: Study
    table: pd.DataFrame
    posterior: Posterior
    mode: Mode
    other_modes: list[Mode]
    draws: Draws

    @property
    def points(self) -> Array:
        """As many draws as were asked for, so that every table rests on the same ones."""
        return self.draws.points[:, :: self._thinning].reshape(-1, self.posterior.size)

    @property
    def log_scales(self) -> Array:
        return self.draws.log_scales[:, :: self._thinning].reshape(len(self.points), -1, 2)

    @property
    def _thinning(self) -> int:
        return self.draws.points.shape[1] // self.study.settings.draws

    def thinned(self, count: int) -> Array:
        return self.points[:: max(len(self.points) // count, 1)]


def fit(
    study: Study, table: pd.DataFrame, population: float, random: np.random.Generator
) -> Fitted:
    posterior = study.posterior(table, population)
    if not posterior.series:
        raise InputError("there are no counts to fit within the phases.")
    mode, *others = find_modes(posterior, random)
    draws = sample(posterior, mode, study.settings, random)
    return Fitted(study, table, posterior, mode, others, draws)


def describe_series(study: Study) -> pd.DataFrame:
    """`leads` marks the count and the stock that headline results are given in."""
    rows = [(INFECTIONS, "Infections", "total", "new_infections")]
    rows += [
        (name, series.label or name, series.kind, name) for name, series in study.observed.items()
    ]
    table = pd.DataFrame(rows, columns=["series", "label", "kind", "curve"])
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
    return table.assign(leads=table["series"].isin(leading))


def tabulate(fitted: Fitted, random: np.random.Generator) -> Tables:
    epidemic = fitted.posterior.epidemic
    return {
        "summary": summarise(headlines(fitted.study, epidemic, fitted.points)),
        "parameters": _parameters(fitted, random),
        "trajectories": _trajectories(fitted, random),
    }


def _parameters(fitted: Fitted, random: np.random.Generator) -> pd.DataFrame:
    """Prior beside posterior. Columns in `z_` are in prior standard deviations."""
    epidemic, rows = fitted.posterior.epidemic, []
    half = random.normal(size=(PRIOR_DRAWS // 2, fitted.posterior.size))
    samples = np.concatenate([half, -half]), fitted.points  # of the prior, and of the posterior
    before, after = map(epidemic.phase_parameters, samples)
    for column, unknown in enumerate(epidemic.unknowns):
        if unknown.kind == "date":
            continue
        if unknown.kind == "initial":
            prior, posterior = (np.exp(unknown.mean + unknown.sd * z[:, column]) for z in samples)
            name, transform = f"{unknown.name}_0", np.log
        else:
            name, index = unknown.name, epidemic.model.parameters.index(unknown.name)
            prior, posterior = (values[:, unknown.phase - 1, index] for values in (before, after))
            transform = logit if fitted.study.priors.parameters[name].share else np.log
        standard = (transform(posterior) - transform(prior).mean()) / transform(prior).std()
        rows.append(
            {"parameter": name, "phase": unknown.phase, **interval(posterior)}
            | {f"prior_{key}": value for key, value in interval(prior).items()}
            | {f"z_{key}": value for key, value in interval(standard).items()}
            | {"learned_percent": 100 * max(1 - standard.var(), 0)}
        )
    table = pd.DataFrame(rows)
    return table.iloc[np.argsort(pd.factorize(table["parameter"])[0], kind="stable")]


def _trajectories(fitted: Fitted, random: np.random.Generator) -> pd.DataFrame:
    """The model's course with its credible interval, and the prediction interval of reports."""
    study, posterior, parts = fitted.study, fitted.posterior, []
    outputs = posterior.epidemic.simulate(fitted.points)
    for name, draws in curves(study, posterior.epidemic, outputs).items():
        table = labelled(pd.DataFrame(interval(draws)), series=name, date=study.dates)
        if errors := posterior.series.get(name):
            scales = np.exp(2 * fitted.log_scales[:, list(posterior.series).index(name)]).sum(
                axis=1
            )
            spread = np.sqrt(scales[:, None] + errors.least_variance(draws))
            noise = spread * random.standard_t(DEGREES_OF_FREEDOM, (len(draws), 1))
            band = interval(errors.invert(errors.transform(draws) + noise))
            reported = weekly_targets(fitted.table[name], study.observed[name]).reindex(study.dates)
            table = table.assign(
                report_lower=band["lower"], report_upper=band["upper"], reported=reported.to_numpy()
            )
        parts.append(table[study.settings.lead_days + 1 :])
    table = pd.concat(parts)
    return table.round(dict.fromkeys(table.select_dtypes("number"), 3))
