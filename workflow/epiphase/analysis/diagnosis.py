"""How far an estimate can be trusted: the sampler, the solver and the fit."""

from collections.abc import Sequence

import pandas as pd

from epiphase.analysis.chance import neglected_chance
from epiphase.analysis.influence import weigh_suspects
from epiphase.analysis.misfits import measure_misfits
from epiphase.analysis.model_warnings import (
    backward_flows,
    endless_cycles,
    model_warnings,
    negative_series,
)
from epiphase.analysis.places import missed_totals, unfitted_places
from epiphase.analysis.share_bounds import excessive_shares
from epiphase.analysis.units import shows_growth, shows_level
from epiphase.base.names import ODD_DATA
from epiphase.base.tables import Tables
from epiphase.inference.fitted import Fitted
from epiphase.inference.mode_search import log_evidence
from epiphase.inference.sampling.convergence import (
    FEWEST_EFFECTIVE_DRAWS,
    LARGEST_R_HAT,
    diagnostics_of_results,
    fewest_effective_draws,
)
from epiphase.inference.step_error import step_errors

POOR_FIT_PERCENT = SYSTEMATIC_MISS_PERCENT = 20
MOST_DIVERGENT_PERCENT = 5
FEWEST_EVENTS, WIDEST_RATIO, PRIOR_CONFLICT = 100, 5, 3
WIDEST_R_RATIO = 2
RIVAL_LOG_EVIDENCE = 3
MOST_NAMED_PLACES, FEWEST_JUDGED_EVENTS = 5, 10
# Independent errors stay below both, unless they are too few to tell.
MOST_CORRELATION, MOST_POISSON_VARIANCE, CHANCE_SDS = 0.3, 1.5, 3


def diagnose(fitted: Fitted, summary: pd.DataFrame, other_warnings: Sequence[str] = ()) -> Tables:
    draws, misfits = fitted.draws, measure_misfits(fitted)
    convergence = pd.concat([draws.diagnostics, *diagnostics_of_results(fitted.results)])
    sampler = {
        "draws": len(fitted.points),
        "r_hat": convergence["r_hat"].max(),
        "effective_draws": fewest_effective_draws(convergence),
        "step_error_percent": _step_error(fitted),
        "acceptance": draws.acceptance,
        "divergent_percent": 100 * draws.divergent_share,
        **draws.tuning,
    }
    attack = summary.set_index("quantity").loc["attack_rate_percent"]
    flags = [(ODD_DATA, reason) for reason in weigh_suspects(fitted)]
    poor = [
        f"the model misses “{row.label}” by {row.excess_percent:.0f} % beyond its noise"
        for row in misfits.itertuples()
        if row.excess_percent > POOR_FIT_PERCENT
    ]
    missed = [
        f"from {row.run_start} to {row.run_end} the model lies {abs(miss):.0f} % "
        f"{'above' if miss > 0 else 'below'} “{row.label}”"
        for row, miss in zip(misfits.itertuples(), misfits["run_miss_percent"], strict=True)
        if row.run_excess_percent > SYSTEMATIC_MISS_PERCENT
    ]
    flags += [("poor fit", reason) for reason in missed_totals(fitted, misfits)]
    flags += [("poor fit", reason) for reason in _first_few(fitted, poor)]
    flags += [("systematic miss", reason) for reason in _first_few(fitted, missed)]
    flags += [("weak", reason) for reason in _few_events(fitted, misfits)]
    flags += [
        ("weak", f"there are no counts of “{name}”")
        for name, series in fitted.study.observed.items()
        if name not in fitted.posterior.series and not (series.optional or series.place)
    ]
    flags += [("weak", reason) for reason in unfitted_places(fitted)]
    epidemic = fitted.posterior.epidemic
    of_model = model_warnings(epidemic, fitted.thinned(200))
    of_model += backward_flows(epidemic, fitted.thinned(200))
    of_model += endless_cycles(epidemic, fitted.thinned(200))
    of_model += negative_series(epidemic, fitted.thinned(200))
    of_model += excessive_shares(epidemic, fitted.thinned(200))
    flags += [("weak", reason) for reason in dict.fromkeys(of_model)]
    unsuited = _first_few(fitted, _unsuited_likelihoods(fitted, misfits))
    flags += [("weak", reason) for reason in (*unsuited, *other_warnings)]
    flags += [("weak", reason) for reason in neglected_chance(fitted)]
    strained = _strained_priors(fitted)
    reasons = {
        f"the data contradict the prior of {', '.join(strained)}": bool(strained),
        "only shares or concentrations are fitted, so the number infected rests on the priors": (
            _lacks_level(fitted)
        ),
        "only shares among the infected are fitted, so R and the growth rest on the priors": (
            not any(shows_growth(fitted.study, name) for name in fitted.posterior.series)
        ),
        **_wide_intervals(fitted, summary),
        "the solver's step is too long; raise estimate.steps_per_day": (
            not sampler["step_error_percent"] <= epidemic.process.most_step_error_percent
        ),
        "the sampler's chains disagree": not sampler["r_hat"] <= LARGEST_R_HAT,
        "the sampler gave few independent draws": not sampler["effective_draws"]
        >= FEWEST_EFFECTIVE_DRAWS,
        "many of the sampler's paths diverged": sampler["divergent_percent"]
        > MOST_DIVERGENT_PERCENT,
    }
    reasons |= {
        f"the counts fit nearly as well with {rate:.3g} infections per 100 people": True
        for rate in _rival_attack_rates(fitted)
        if not attack["lower"] <= rate <= attack["upper"]
    }
    flags += [("weak", reason) for reason, applies in reasons.items() if applies]
    return {
        "sampler": pd.DataFrame([sampler]),
        "convergence": convergence,
        "misfits": misfits,
        "flags": pd.DataFrame(flags, columns=["flag", "reason"]),
    }


def _first_few(fitted: Fitted, reasons: list[str]) -> list[str]:
    """Of the reasons that each name a series, many coupled places would have hundreds."""
    if not fitted.study.network or len(reasons) <= MOST_NAMED_PLACES + 1:
        return reasons
    more = len(reasons) - MOST_NAMED_PLACES
    return [*reasons[:MOST_NAMED_PLACES], f"the same holds for {more} more series of the places"]


def _few_events(fitted: Fitted, misfits: pd.DataFrame) -> list[str]:
    """Places that share a series' errors are judged by their events together."""
    study = fitted.study
    owners = misfits["series"].replace(study.observations.shared_errors)
    events = misfits["events"].groupby(owners, sort=False).sum(min_count=1)
    series = (study.local or study).observed | study.observed
    few = [
        f"“{series[name].label or name}” has only {count:.0f} events"
        for name, count in events.items()
        if count < FEWEST_EVENTS
    ]
    return _first_few(fitted, few)


def _wide_intervals(fitted: Fitted, summary: pd.DataFrame) -> dict[str, bool]:
    """Judge the interval of the result that the study is for.

    A window is fitted for its latest R. Unless immunity shows how many were infected in it, its
    attack rate is as wide as the prior of the reported share, however good the counts are.
    """
    attack, latest = (
        summary.set_index("quantity").loc[name] for name in ("attack_rate_percent", "r_latest")
    )
    if not fitted.study.last_days:
        is_wide = attack["upper"] > WIDEST_RATIO * attack["lower"]
        return {"the attack rate's interval is very wide": bool(is_wide)}
    ends = f"from {latest['lower']:.2f} to {latest['upper']:.2f}"
    is_wide = latest["upper"] > WIDEST_R_RATIO * latest["lower"]
    return {f"the interval of the latest R is very wide, {ends}": bool(is_wide)}


def _lacks_level(fitted: Fitted) -> bool:
    """Whether neither a series nor a survey says how many are infected."""
    posterior = fitted.posterior
    has_surveys = len(posterior.likelihoods) > len(posterior.series)
    return not (has_surveys or any(shows_level(fitted.study, name) for name in posterior.series))


def _strained_priors(fitted: Fitted) -> list[str]:
    """The unknowns whose posterior mean lies far out in their prior.

    A walk's steps are judged by their standard deviation, and delays and error scales not at all.
    """
    posterior = fitted.posterior
    names = [
        None if unknown.kind in ("walk", "delay", "chance") else unknown.name
        for unknown in posterior.epidemic.unknowns
    ]
    names += [None if name.endswith("_scale") else name for name in posterior.scale_priors]
    pulls = zip(names, fitted.positions.mean(axis=0), strict=True)
    return list(dict.fromkeys(name for name, pull in pulls if name and abs(pull) > PRIOR_CONFLICT))


def _unsuited_likelihoods(fitted: Fitted, misfits: pd.DataFrame) -> list[str]:
    """Warn of errors that persist or vary more than their likelihood allows."""
    reasons = []
    for row in misfits.itertuples():
        likelihood, chance = fitted.posterior.series[row.series], CHANCE_SDS / row.counts**0.5
        # The errors of a series of next to no events follow the model's own smooth curve.
        is_correlated = row.error_correlation > max(MOST_CORRELATION, chance)
        if likelihood.is_independent and is_correlated and not row.events < FEWEST_JUDGED_EVENTS:
            reasons.append(
                f"the errors of “{row.label}” are not independent, so the intervals are too "
                "narrow; let a rate walk, or use the default likelihood"
            )
        is_dispersed = row.innovation_variance > max(MOST_POISSON_VARIANCE, 1 + 2**0.5 * chance)
        # A likelihood without a scale cannot adapt its variance to the counts.
        if not likelihood.scale_priors and is_dispersed:
            reasons.append(
                f"“{row.label}” varies {row.innovation_variance:.1f} times as much as "
                f"{likelihood.title} counts, so the intervals are too narrow; use the "
                f"{likelihood.dispersed_alternative}"
            )
    return reasons


def _rival_attack_rates(fitted: Fitted) -> list[float]:
    """The attack rates at other modes with much evidence, which the chains may never visit."""
    posterior, epidemic = fitted.posterior, fitted.posterior.epidemic
    if not (fitted.mode and fitted.other_modes):
        return []
    least = log_evidence(posterior, fitted.mode) - RIVAL_LOG_EVIDENCE
    return [
        100 * epidemic.run(mode.point[None]).infections[0, -1] / epidemic.population
        for mode in fitted.other_modes
        if log_evidence(posterior, mode) > least
    ]


def _step_error(fitted: Fitted) -> float:
    """How far a quartered step moves a series, against its largest value."""
    study, epidemic = fitted.study, fitted.posterior.epidemic
    finer = study.with_settings(steps_per_day=4 * study.settings.steps_per_day)
    pair = epidemic, finer.epidemic(fitted.table, epidemic.population)
    coarse, fine = (each.without_chance for each in pair)
    return float(100 * step_errors(coarse, fine, fitted.thinned(50), fitted.judged_series).max())
