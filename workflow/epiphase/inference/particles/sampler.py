"""Sample the posterior of a stochastic process, until the draws can be trusted."""

import logging
from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd

from epiphase.base.arrays import Array
from epiphase.inference.particles.filtering import ParticleFilter
from epiphase.inference.particles.population import Population
from epiphase.inference.particles.tuning import check_reached
from epiphase.inference.particles.warm_up import (
    BEST_VARIANCE,
    log_likelihood_sd,
    tune_closely,
    warm_up,
)
from epiphase.inference.posterior import Posterior
from epiphase.inference.quantities import headlines
from epiphase.inference.sampling.convergence import (
    FEWEST_EFFECTIVE_DRAWS,
    diagnostics,
    diagnostics_of_results,
    fewest_effective_draws,
    is_quick_look,
)
from epiphase.inference.sampling.sampler import Draws, Record
from epiphase.inference.study import Study
from epiphase.inference.variables import is_result, variables

logger = logging.getLogger(__name__)

# The chains take at most so many iterations for each draw that is asked for.
MOST_ITERATIONS_A_DRAW = 32
# Chains whose iterations are worth less than this share of independent draws are tuned again.
SLUGGISH_SHARE = 0.025
ROUGH_DRAWS = 1000


def sample_with_particles(
    posterior: Posterior,
    study: Study,
    random: np.random.Generator,
    is_enough: Callable[[pd.DataFrame], bool],
) -> Draws:
    """Warm up, and run the chains for ever longer until their diagnostics are good enough.

    The paths of the draws hold for the `steps_per_day` that the result's `tuning` gives.
    """
    population, _ = warm_up(particle_filter := ParticleFilter(posterior), random)
    settings = study.settings
    chains = population.chosen(np.arange(settings.chains))
    record, length, most = Record(), settings.draws, MOST_ITERATIONS_A_DRAW * settings.draws
    is_trial, is_retuned = is_quick_look(settings.chains, settings.draws), False

    def advance() -> tuple[Array, Array]:
        return chains.advance(), chains.positions.T

    while True:
        record.extend(advance, length)
        draws = _named(chains, record)
        if is_trial or length >= most:
            break
        if is_enough(checks := draws.diagnostics):
            checks = pd.concat([checks, *_checks_of_results(study, chains, draws)])
        if is_enough(checks):
            break
        effective = np.nan_to_num(fewest_effective_draws(checks))
        progress = "After %d of at most %d iterations, R-hat is %.3f, with %.0f effective draws."
        logger.info(progress, length, most, checks["r_hat"].max(), effective)
        is_judged = length >= 4 * settings.draws
        if is_judged and not is_retuned and effective < SLUGGISH_SHARE * length * settings.chains:
            chains.learn(np.concatenate([*draws.positions, population.positions]))
            tune_closely(chains, BEST_VARIANCE / 2)
            record, length, is_retuned = Record(), settings.draws, True
        elif is_judged and effective * most / length < FEWEST_EFFECTIVE_DRAWS / 2:
            break
        else:
            length = 2 * length if length < 4 * settings.draws else length + length // 2
    check_reached(particle_filter, chains.positions, chains.steps_per_day)
    tuning = _tuning(chains) | {"log_likelihood_sd": log_likelihood_sd(chains)}
    return replace(draws, tuning=tuning)


def sample_roughly(posterior: Posterior, random: np.random.Generator) -> Draws:
    """The positions of the warm-up alone, as one chain without diagnostics."""
    population, visited = warm_up(ParticleFilter(posterior), random)
    positions = visited[None, np.linspace(0, len(visited) - 1, ROUGH_DRAWS).astype(int)]
    named = variables(posterior, positions)
    return Draws(positions, named, pd.DataFrame(), np.zeros(0), 0, _tuning(population))


def _checks_of_results(study: Study, chains: Population, draws: Draws) -> list[pd.DataFrame]:
    """The results depend on the paths too, so they may have mixed less than the variables."""
    posterior = chains.filter.posterior
    epidemic = posterior.epidemic.with_leaps(chains.steps_per_day)
    named = headlines(study, epidemic, np.concatenate(draws.positions)[:, : posterior.size])
    return diagnostics_of_results(
        {n: each.reshape(draws.positions.shape[:2]) for n, each in named.items() if is_result(n)}
    )


def _tuning(chains: Population) -> dict[str, float]:
    return {"particles": chains.particles, "steps_per_day": chains.steps_per_day}


def _named(chains: Population, record: Record) -> Draws:
    positions = np.ascontiguousarray(np.array(record.kept).transpose(2, 0, 1))
    named = variables(chains.filter.posterior, positions)
    return Draws(positions, named, diagnostics(named), np.array(record.energy_errors), 0)
