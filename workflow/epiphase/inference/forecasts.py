"""Forecasts as quantiles, a no-change baseline, and the score that compares them."""

import numpy as np
from scipy.special import stdtrit

from epiphase.base.arrays import Array
from epiphase.inference.mode_search import Mode
from epiphase.inference.noise import DEGREES, Counts, whiten
from epiphase.inference.posterior import Posterior

# The forecast hubs' 23 quantiles.
LEVELS = np.array([0.01, 0.025, *np.arange(1, 20) / 20, 0.975, 0.99])
LOWER, MEDIAN, UPPER = 1, 11, 21
BASELINE_PATHS = 4000


def forecast(posterior: Posterior, mode: Mode, name: str, targets: Counts) -> Array:
    """Quantiles by [target, level], in the normal approximation around the mode.

    The part of the present error that will persist is carried forward.
    """
    at = list(posterior.series).index(name)
    errors, sizes = posterior.errors[at], np.exp(2 * mode.log_sizes[at])
    factor = errors.factor(mode.log_sizes[at])
    curves, derivatives = posterior.curves(mode.point)
    expected = targets.expected(curves[:, at])
    slopes = errors.slope(expected)[:, None] * targets.expected(derivatives[:, at])
    lags = errors.counts.ends[:, None] - targets.ends
    links = whiten(factor, np.tensordot(sizes, np.array(errors.correlations(lags)), 1))
    carried = links.T @ whiten(factor, posterior.split(posterior.misfits(mode.point))[at])
    from_errors = sizes.sum() + errors.floor(expected) - (links**2).sum(axis=0)
    from_unknowns = (((slopes - carried[:, 1:]) @ mode.root) ** 2).sum(axis=1)
    spread = np.sqrt(from_errors + from_unknowns)
    centre = errors.scale(expected) - carried[:, 0]
    return errors.unscale(centre[:, None] + np.outer(spread, stdtrit(DEGREES, LEVELS)))


def baseline(history: Array, steps: int, random: np.random.Generator) -> Array:
    """The last value, spread by sums of past weekly changes taken with either sign.

    `history` holds one value a week, with NaN where there is none.
    """
    changes = np.diff(history)
    changes = changes[np.isfinite(changes)]
    last = history[np.isfinite(history)][-1]
    if not len(changes):
        return np.full(len(LEVELS), last)
    drawn = np.quantile(np.r_[changes, -changes], random.uniform(size=(steps, BASELINE_PATHS)))
    sums = drawn.sum(axis=0)
    return np.maximum(last + np.quantile(np.r_[sums, -sums], LEVELS), 0)


def weighted_interval_score(quantiles: Array, truth: float) -> float:
    """Twice the mean quantile loss, which is the hubs' score for symmetric levels."""
    return float(2 * np.mean(((truth < quantiles) - LEVELS) * (quantiles - truth)))
