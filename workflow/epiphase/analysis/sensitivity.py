"""How the results depend on a prior and on the dates, at the posterior's mode if it has one."""

from datetime import timedelta
from functools import partial

import numpy as np
import pandas as pd

from epiphase.base.arrays import Array
from epiphase.base.tables import Tables, labelled
from epiphase.inference.fitted import Fitted
from epiphase.inference.mode_search import Mode, descend_from_near, find_mode, log_evidence, refine
from epiphase.inference.posterior import Posterior
from epiphase.inference.quantities import headlines
from epiphase.inference.study import Study
from epiphase.parameters.marginals import inverse_link
from epiphase.parameters.unknowns import indices
from epiphase.projection.counterfactuals import outcomes_without
from epiphase.settings.priors import NORMAL_95

PRIOR_FACTORS = [0.5, 0.7, 1, 1.4, 2]
VARIED = ["parameter", "factor", "centre", "quantity", "value", "averted"]


def vary_prior(fitted: Fitted) -> pd.DataFrame:
    """Headlines at the mode, with the centre of one prior moved."""
    study, name, rows = fitted.study, fitted.study.priors.sensitivity, []
    # Moving a borrowed prior would move what the other areas' data say too.
    is_pooled = study.borrowed is not None and name in study.borrowed.labels
    if not (name and fitted.mode) or is_pooled:
        return pd.DataFrame(columns=VARIED)
    for factor in PRIOR_FACTORS:
        posterior = study.posterior(fitted.table, fitted.posterior.epidemic.population)
        centres, level = (
            posterior.epidemic.marginals.means,
            indices(posterior.epidemic.unknowns, "level", name),
        )
        centres[level] += np.log(factor)
        point = _moved_mode(posterior, fitted.mode, level, np.log(factor))
        centre = inverse_link(centres[level[0]], study.priors.parameters[name])
        labels = {"parameter": name, "factor": factor, "centre": centre}
        rows += [labels | row for row in _at_mode(study, posterior, point)]
    return pd.DataFrame(rows, columns=VARIED)


def compare_dates(fitted: Fitted, random: np.random.Generator) -> Tables:
    """The phases' dates against estimated ones, both in the normal approximation."""
    study, fits, dates, evidence = fitted.study, [], [], []
    is_dated_by_phases = len(study.phases) > 1 and not study.listed_measures
    for way in ("fixed", "estimated") if is_dated_by_phases else ():
        # The normal approximation needs a mode, which a stochastic fit lacks.
        if not (own := fitted.mode):
            break
        variant = study.with_settings(dates=way)
        posterior = variant.posterior(fitted.table, fitted.posterior.epidemic.population)
        mode = own if way == study.settings.dates else _other_mode(posterior, fitted, own, random)
        rows = [*_at_mode(variant, posterior, mode.point)]
        evidence.append(log_evidence(posterior, mode))
        rows.append({"quantity": "log_evidence_gain", "value": evidence[-1] - evidence[0]})
        fits.append(labelled(pd.DataFrame(rows), dates=way))
        for index, unknown in enumerate(posterior.epidemic.unknowns):
            if unknown.kind == "date":
                given, sd = study.phases[int(unknown.part) - 1].start, unknown.prior.sd
                shift = sd * mode.point[index]
                margin = NORMAL_95 * sd * np.linalg.norm(mode.covariance_cholesky[index])
                dates.append(
                    (unknown.part, given, given + timedelta(days=round(shift)), shift, margin)
                )
    return {
        "date_fits": pd.concat(fits)
        if fits
        else pd.DataFrame(columns=["dates", "quantity", "value", "averted"]),
        "dates": pd.DataFrame(
            dates, columns=["phase", "given", "estimated", "shift_days", "margin_days"]
        ),
    }


def _moved_mode(posterior: Posterior, mode: Mode, level: list[int], shift: float) -> Array:
    """The mode once the prior of a `level` has moved by `shift`.

    The search begins with the value that was fitted. One that moved the parameter with its prior
    might end far from the counts, if these fix it.
    """
    unmoved = mode.point.copy()
    unmoved[level] -= shift / posterior.epidemic.marginals.sds[level]
    return descend_from_near(posterior, mode.standard_scales, unmoved, 1e-8).point


def _other_mode(
    posterior: Posterior, fitted: Fitted, own: Mode, random: np.random.Generator
) -> Mode:
    """The better of a fresh search, and of one from the mode under the other kind of dates."""
    old, new = (
        [(unknown.kind, unknown.name, unknown.part) for unknown in variant.epidemic.unknowns]
        for variant in (fitted.posterior, posterior)
    )
    known = dict(zip(old, own.point, strict=True))
    start = np.array([known.get(key, 0.0) for key in new])
    modes = [
        find_mode(posterior, random, starts=6),
        refine(posterior, start, own.log_scales, 3),
    ]
    return max(modes, key=partial(log_evidence, posterior))


def _at_mode(study: Study, posterior: Posterior, point: Array) -> list[dict[str, object]]:
    """The headlines at a point. `averted` is against the course without any measure."""
    epidemic = posterior.epidemic
    without = outcomes_without(epidemic, point[None])
    return [
        {"quantity": name, "value": value[0], "averted": (without.get(name, np.nan) - value)[0]}
        for name, value in headlines(study, epidemic, point[None]).items()
    ]
