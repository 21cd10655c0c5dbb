"""How far an estimate can be trusted: the sampler, the fit, the priors and the dates."""

from dataclasses import replace
from datetime import timedelta
from functools import partial

import numpy as np
import pandas as pd
from scipy.special import expit, logit

from epiphase.analysis.estimate import Fitted
from epiphase.analysis.model_doubts import doubts
from epiphase.base.arrays import Array
from epiphase.base.tables import Tables, labelled
from epiphase.inference.convergence import effective_sample_size, r_hat
from epiphase.inference.epidemic import NORMAL_95, Scenario
from epiphase.inference.likelihood import repeated_whitening, whiten
from epiphase.inference.mode_search import Mode, descend, find_mode, log_evidence, refine
from epiphase.inference.posterior import Posterior
from epiphase.inference.quantities import headlines, outcomes
from epiphase.inference.sampler import FEWEST_EFFECTIVE_DRAWS, LARGEST_R_HAT
from epiphase.inference.study import Study

POOR_FIT_PERCENT = 20
MOST_DIVERGENT_PERCENT = 5
FEWEST_EVENTS, WIDEST_RATIO, PRIOR_CONFLICT = 100, 5, 3
MOST_STEP_ERROR_PERCENT = 0.5
RIVAL_LOG_EVIDENCE = 3
PRIOR_FACTORS = [0.5, 0.7, 1, 1.4, 2]


def diagnose(fitted: Fitted, summary: pd.DataFrame) -> Tables:
    draws, misfits = fitted.draws, _misfits(fitted)
    sampler = {
        "draws": draws.points[..., 0].size,
        "r_hat": r_hat(draws.points).max(),
        "effective_draws": effective_sample_size(draws.points).min(),
        "step_error_percent": _step_error(fitted),
        "acceptance": draws.acceptance,
        "divergent_percent": 100 * draws.divergent / draws.points[..., 0].size,
    }
    attack = summary.set_index("quantity").loc["attack_rate_percent"]
    flags = [
        ("poor fit", f"the model misses “{row.label}” by {row.excess_percent:.0f} % beyond chance")
        for row in misfits.itertuples()
        if row.excess_percent > POOR_FIT_PERCENT
    ]
    flags += [
        ("weak", f"“{row.label}” has only {row.events:.0f} events")
        for row in misfits.itertuples()
        if row.events < FEWEST_EVENTS
    ]
    flags += [
        ("weak", f"there are no counts of “{name}”")
        for name in fitted.study.observed
        if name not in fitted.posterior.series
    ]
    flags += [("weak", reason) for reason in doubts(fitted.posterior.epidemic)]
    pulls = zip(fitted.posterior.epidemic.unknowns, fitted.points.mean(axis=0), strict=True)
    strained = dict.fromkeys(unknown.name for unknown, pull in pulls if abs(pull) > PRIOR_CONFLICT)
    reasons = {
        f"the data contradict the prior of {', '.join(strained)}": bool(strained),
        "the attack rate's interval is very wide": attack["upper"] > WIDEST_RATIO * attack["lower"],
        "the solver's step is too long; raise estimate.steps_per_day": (
            not sampler["step_error_percent"] <= MOST_STEP_ERROR_PERCENT
        ),
        "the sampler's chains disagree": not sampler["r_hat"] <= LARGEST_R_HAT,
        "the sampler gave few independent draws": not sampler["effective_draws"]
        >= FEWEST_EFFECTIVE_DRAWS,
        "many of the sampler's paths diverged": sampler["divergent_percent"]
        > MOST_DIVERGENT_PERCENT,
    }
    reasons |= {
        f"the counts fit nearly as well with an attack rate of {rate:.2g} %": True
        for rate in _rival_attack_rates(fitted)
        if not attack["lower"] <= rate <= attack["upper"]
    }
    flags += [("weak", reason) for reason, applies in reasons.items() if applies]
    return {
        "sampler": pd.DataFrame([sampler]),
        "misfits": misfits,
        "flags": pd.DataFrame(flags, columns=["flag", "reason"]),
    }


def _rival_attack_rates(fitted: Fitted) -> list[float]:
    """At the other modes that have a claim. The chains cannot be relied on to visit them."""
    posterior, epidemic = fitted.posterior, fitted.posterior.epidemic
    least = log_evidence(posterior, fitted.mode) - RIVAL_LOG_EVIDENCE
    rivals = [mode.point for mode in fitted.other_modes if log_evidence(posterior, mode) > least]
    outputs = epidemic.simulate_unchecked(np.reshape(rivals, (-1, posterior.size)))
    return list(100 * epidemic.ever_infected(outputs)[:, -1] / epidemic.population)


def _step_error(fitted: Fitted) -> float:
    """How far a quartered step moves a series, against its largest value."""
    study, posterior = fitted.study, fitted.posterior
    finer = study.settings.model_copy(update={"steps_per_day": 4 * study.settings.steps_per_day})
    other = replace(study, settings=finer).posterior(fitted.table, posterior.epidemic.population)
    coarse, fine = (
        variant.epidemic.simulate(fitted.thinned(50)) @ variant.readings.T
        for variant in (posterior, other)
    )
    return float(100 * (np.abs(coarse - fine).max(axis=1) / fine.max(axis=1)).max())


def _misfits(fitted: Fitted) -> pd.DataFrame:
    posterior, rows = fitted.posterior, []
    curves = posterior.epidemic.simulate(fitted.thinned(200)) @ posterior.readings.T
    factors = posterior.factors(np.median(fitted.log_scales, axis=0))
    for column, (name, errors) in enumerate(posterior.series.items()):
        reported = errors.counts.values
        expected = np.median(errors.counts.expected(curves[..., column].T), axis=1)
        distance, misfit = np.abs(expected - reported), errors.transform(expected) - errors.reported
        beyond_chance = np.maximum(distance - np.sqrt(reported + 1), 0)
        rows.append(
            {
                "series": name,
                "label": fitted.study.observed[name].label or name,
                "counts": len(reported),
                "events": np.nan if errors.counts.is_stock else reported.sum(),
                "error_percent": 100 * distance.sum() / max(reported.sum(), 1),
                "excess_percent": 100 * beyond_chance.sum() / max(reported.sum(), 1),
                "error_correlation": _lag_correlation(misfit),
                "surprise_correlation": _lag_correlation(whiten(factors[column], misfit)),
            }
        )
    return pd.DataFrame(rows)


def _lag_correlation(values: Array) -> float:
    centred = values - values.mean()
    return float(centred[1:] @ centred[:-1] / max(centred @ centred, 1e-300))


def vary_prior(fitted: Fitted) -> pd.DataFrame:
    """Headlines at the mode, with the centre of one prior moved."""
    study, name, rows = fitted.study, fitted.study.priors.sensitivity, []
    for factor in PRIOR_FACTORS if name else []:
        prior = study.priors.parameters[str(name)]
        forth, back = (logit, expit) if prior.share else (np.log, np.exp)
        ends = forth(np.array(prior.range)) + np.log(factor)
        priors = study.priors.parameters | {
            name: prior.model_copy(update={"range": tuple(back(ends))})
        }
        moved = replace(study, priors=study.priors.model_copy(update={"parameters": priors}))
        posterior = moved.posterior(fitted.table, fitted.posterior.epidemic.population)
        whitening = repeated_whitening(posterior.factors(fitted.mode.log_scales))
        point = descend(posterior, fitted.mode.point, whitening, 1e-8).point
        labels = {"parameter": name, "factor": factor, "centre": back(ends.mean())}
        rows += [labels | row for row in _at_mode(moved, posterior, point)]
    return pd.DataFrame(
        rows, columns=["parameter", "factor", "centre", "quantity", "value", "averted"]
    )


def compare_dates(fitted: Fitted, random: np.random.Generator) -> Tables:
    """The config's dates against estimated ones, both in the normal approximation."""
    study, fits, dates, evidence = fitted.study, [], [], []
    for way in ("fixed", "estimated") if len(study.phases) > 1 else ():
        variant = replace(study, settings=study.settings.model_copy(update={"dates": way}))
        posterior = variant.posterior(fitted.table, fitted.posterior.epidemic.population)
        mode = (
            fitted.mode if way == study.settings.dates else _other_mode(posterior, fitted, random)
        )
        rows = [*_at_mode(variant, posterior, mode.point)]
        evidence.append(log_evidence(posterior, mode))
        rows.append({"quantity": "log_evidence_gain", "value": evidence[-1] - evidence[0]})
        fits.append(labelled(pd.DataFrame(rows), dates=way))
        for index, unknown in enumerate(posterior.epidemic.unknowns):
            if unknown.kind == "date":
                given, shift = (
                    study.phases[unknown.phase - 1].start,
                    unknown.sd * mode.point[index],
                )
                margin = NORMAL_95 * unknown.sd * np.linalg.norm(mode.covariance_cholesky[index])
                dates.append(
                    (unknown.phase, given, given + timedelta(days=round(shift)), shift, margin)
                )
    return {
        "date_fits": pd.concat(fits)
        if fits
        else pd.DataFrame(columns=["dates", "quantity", "value", "averted"]),
        "dates": pd.DataFrame(
            dates, columns=["phase", "given", "estimated", "shift_days", "margin_days"]
        ),
    }


def _other_mode(posterior: Posterior, fitted: Fitted, random: np.random.Generator) -> Mode:
    """The better of a fresh search, and of one from the mode under the other kind of dates."""
    known = dict(zip(fitted.posterior.epidemic.unknowns, fitted.mode.point, strict=True))
    start = np.array([known.get(unknown, 0.0) for unknown in posterior.epidemic.unknowns])
    modes = [
        find_mode(posterior, random, starts=6),
        refine(posterior, start, fitted.mode.log_scales, 3),
    ]
    return max(modes, key=partial(log_evidence, posterior))


def _at_mode(study: Study, posterior: Posterior, point: Array) -> list[dict[str, object]]:
    """`averted` is against the course without any intervention."""
    epidemic, nothing = posterior.epidemic, Scenario(tuple(range(len(study.phases))))
    without = outcomes(study, epidemic, epidemic.simulate(point[None], nothing))
    return [
        {"quantity": name, "value": value[0], "averted": (without.get(name, np.nan) - value)[0]}
        for name, value in headlines(study, epidemic, point[None]).items()
    ]
