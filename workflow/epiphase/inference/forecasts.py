"""Forecasts as quantiles, a no-change baseline, and the score that compares them."""

import numpy as np
from scipy.special import stdtrit

from epiphase.base.arrays import Array
from epiphase.inference.likelihood import DEGREES_OF_FREEDOM, Counts, whiten
from epiphase.inference.mode_search import Mode
from epiphase.inference.posterior import Posterior

# The forecast hubs' 23 quantiles.
LEVELS = np.array([0.01, 0.025, *np.arange(1, 20) / 20, 0.975, 0.99])
LOWER, MEDIAN, UPPER = 1, 11, 21
BASELINE_PATHS = 4000


def forecast(posterior: Posterior, mode: Mode, name: str, targets: Counts) -> Array:
    """Quantiles by [target, level], in the normal approximation around the mode.

    The part of the present error that will persist is carried forward.
    """
    series = list(posterior.series).index(name)
    errors, scales = posterior.errors[series], np.exp(2 * mode.log_scales[series])
    factor = errors.factor(mode.log_scales[series])
    curves, derivatives = posterior.curves(mode.point)
    expected = targets.expected(curves[:, series])
    slopes = errors.derivative(expected)[:, None] * targets.expected(derivatives[:, series])
    lags = errors.counts.ends[:, None] - targets.ends
    links = whiten(factor, np.tensordot(scales, np.array(errors.correlations(lags)), 1))
    carried = links.T @ whiten(factor, posterior.split(posterior.misfits(mode.point))[series])
    from_errors = scales.sum() + errors.least_variance(expected) - (links**2).sum(axis=0)
    from_unknowns = (((slopes - carried[:, 1:]) @ mode.covariance_cholesky) ** 2).sum(axis=1)
    spread = np.sqrt(from_errors + from_unknowns)
    centre = errors.transform(expected) - carried[:, 0]
    return errors.invert(centre[:, None] + np.outer(spread, stdtrit(DEGREES_OF_FREEDOM, LEVELS)))


def baseline(history: Array, steps: int, random: np.random.Generator) -> Array:
    """The last value, spread by sums of past weekly changes taken with either sign.

    `history` holds one value a week, with NaN where there is none.
    """
    changes = np.diff(history)
    changes = changes[np.isfinite(changes)]
    last = history[np.isfinite(history)][-1]
    if not len(changes):
        return np.full(len(LEVELS), last)
    drawn = np.quantile(_symmetric(changes), random.uniform(size=(steps, BASELINE_PATHS)))
    sums = drawn.sum(axis=0)
    return np.maximum(last + np.quantile(_symmetric(sums), LEVELS), 0)


def weighted_interval_score(quantiles: Array, truth: float) -> float:
    """That of Bracher and others (2021), computed as twice the mean quantile loss."""
    return float(2 * np.mean(((truth < quantiles) - LEVELS) * (quantiles - truth)))


def _symmetric(values: Array) -> Array:
    return np.concatenate([values, -values])
