"""Choose the filter's time step and its number of particles, and say where it collapses."""

import math

import numpy as np

from epiphase.base.arrays import Array
from epiphase.base.errors import InputError
from epiphase.inference.particles.filtering import NOBODY, ParticleFilter
from epiphase.inference.posterior import Posterior
from epiphase.inference.step_error import step_errors
from epiphase.settings.estimate import MOST_STEPS_PER_DAY
from epiphase.solvers.variates import PATHS_AT_ONCE

# The step is judged at so many draws, of which this share must be accurate enough.
JUDGED_DRAWS, ACCURATE_SHARE = 32, 0.75
ADVICE = (
    "Either that count is odd, or the model cannot reach it with these parameters. The first cases "
    "may come too late or be too few, or the model may need more noise, from a prior for "
    "'transmission_noise' or a wider likelihood. docs/reference/stochastic.md lists the remedies."
)


def enough_steps(posterior: Posterior, points: Array, steps: int, tolerance: float) -> int:
    """Return the even number of steps a day that would bring their error within the `tolerance`.

    The error is measured with the present `steps`, and falls with their square. The study's own
    steps are the fewest that are ever taken.
    """
    epidemic = posterior.epidemic.without_chance
    coarse, fine = (epidemic.with_leaps(each) for each in (steps, 4 * steps))
    errors = step_errors(coarse, fine, points[:JUDGED_DRAWS], posterior.series)
    needed = steps * math.sqrt(np.quantile(np.nan_to_num(errors), ACCURATE_SHARE) / tolerance)
    return 2 * math.ceil(min(max(needed, epidemic.steps_per_day), MOST_STEPS_PER_DAY) / 2)


def whole_blocks(particles: float) -> int:
    return PATHS_AT_ONCE * max(math.ceil(particles / PATHS_AT_ONCE), 1)


def collapse(particle_filter: ParticleFilter, increments: Array, particles: int) -> InputError:
    """Name the day whose counts are hardest to follow, from differences between runs by stop."""
    stop = int(np.abs(increments).mean(axis=0).argmax())
    return _collapse_at(particle_filter, stop, f"hardly any of {particles:,} paths comes near")


def check_reached(particle_filter: ParticleFilter, positions: Array, steps_per_day: int) -> None:
    """Refuse paths of which most have nobody where somebody was counted.

    Such paths keep a tiny weight, so the filter itself runs on unharmed.
    """
    posterior = particle_filter.posterior
    run = posterior.epidemic.with_leaps(steps_per_day).run(
        positions[:JUDGED_DRAWS, : posterior.size]
    )
    if not np.isfinite(run.states).all():
        days = np.flatnonzero(~np.isfinite(run.states).all(axis=(0, 2)))
        raise InputError(
            f"the random paths have no possible start, or a rate that is negative or undefined, by "
            f"{posterior.epidemic.timeline.date_of(int(days[0]) - 1)}. Check the priors."
        )
    expected = posterior.reader.expected_of(run.states, run.parameter_values)
    for index, stop in enumerate(particle_filter.stops):
        for _, _, row in stop.counts:
            if particle_filter.shows_somebody[row] and np.median(expected[:, row]) <= NOBODY:
                raise _collapse_at(particle_filter, index, "no path has anybody to make up")


def _collapse_at(particle_filter: ParticleFilter, stop: int, subject: str) -> InputError:
    likelihoods = particle_filter.posterior.likelihoods
    counts = " and ".join(
        f"{likelihoods[name].counts.values[row]:,.6g} in '{name}'"
        for name, row, _ in particle_filter.stops[stop].counts
    )
    return InputError(
        f"the particle filter collapses on {particle_filter.dates[stop]}: {subject} that "
        f"day's count, {counts}. {ADVICE}"
    )
