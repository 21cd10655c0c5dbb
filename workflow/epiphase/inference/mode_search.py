"""Find the posterior's mode, and the normal approximation around it (Laplace's).

A run that starts from rates that are too high infects everyone long before the counts end, and no
small change of them helps: a false mode. So the search also goes by continuation. It fits the first
week, then the first two, and so on, and never carries a wrong rate far.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.optimize import minimize

from epiphase.base.arrays import Array
from epiphase.base.origins import ConfigError
from epiphase.inference.least_squares import Optimum, best_of, least_squares
from epiphase.inference.likelihood import (
    LOG_SCALE_MEAN,
    ErrorModel,
    Whitening,
    join,
    repeated_whitening,
    scale_deviance,
    whiten,
)
from epiphase.inference.posterior import Posterior

# Errors are first taken to be large and rough, which makes the search smooth.
LOOSE_SCALES = np.log([0.2, 0.6])
WINDOW_DAYS, MOST_WINDOWS = 7, 60
PRIOR_DRAWS = 16
# Searches that end closer than this, in prior standard deviations, have found the same mode.
SAME_MODE = 0.3
# A search that ends this much higher in −2 log posterior than the best is not followed up.
HOPELESS = 40
# Evidence that differs by less than this factor, as a logarithm, does not tell two modes apart.
LEAST_GAIN = 1


@dataclass(frozen=True)
class Mode:
    """`covariance_cholesky` times its transpose is the covariance of Laplace's approximation."""

    point: Array
    log_scales: Array
    covariance_cholesky: Array
    converged: bool


def find_mode(
    posterior: Posterior, random: np.random.Generator, starts: int = 4, rounds: int = 4
) -> Mode:
    """The mode with the most evidence."""
    return find_modes(posterior, random, starts, rounds)[0]


def find_modes(
    posterior: Posterior, random: np.random.Generator, starts: int = 4, rounds: int = 4
) -> list[Mode]:
    """The modes reached directly from `starts` points and by continuation, the best one first."""
    points = 0.7 * random.normal(size=(starts, posterior.size))
    points[0] = posterior.epidemic.centre
    log_scales = np.tile(LOOSE_SCALES, (len(posterior.errors), 1))
    whitening = repeated_whitening(posterior.factors(log_scales))
    direct = best_of([descend(posterior, point, whitening, 1e-4) for point in points])
    beginnings = [points[0], _mildest_draw(posterior)]
    fits = [direct, *(_continue(posterior, point, whitening) for point in beginnings)]
    if not np.isfinite(lowest := best_of(fits).objective):
        raise ConfigError(
            ("priors",),
            "the model blows up wherever the search for a fit begins. Narrow the priors, or raise "
            "estimate.steps_per_day.",
        )
    ends: list[Array] = []
    for fit in fits:
        is_new = all(np.abs(fit.point - end).max() > SAME_MODE for end in ends)
        if is_new and fit.objective < lowest + HOPELESS:
            ends.append(fit.point)
    modes = [refine(posterior, end, log_scales, rounds) for end in ends]
    evidence = np.array([log_evidence(posterior, mode) for mode in modes])
    best = int(np.argmax(evidence >= evidence.max() - LEAST_GAIN))
    return [modes.pop(best), *modes]


def descend(posterior: Posterior, start: Array, whitening: Whitening, tolerance: float) -> Optimum:
    """To the nearest mode, with the error scales held."""
    residuals = partial(posterior.residuals, whitening=whitening)
    return least_squares(
        residuals, start, longest_step=1.0, tolerance=tolerance, most_iterations=200
    )


def refine(posterior: Posterior, point: Array, log_scales: Array, rounds: int) -> Mode:
    """Improve the mode and the error scales in turn."""

    def improved(point: Array, tolerance: float) -> Optimum:
        return descend(
            posterior, point, repeated_whitening(posterior.factors(log_scales)), tolerance
        )

    fit = improved(point, 1e-4)
    for remaining in reversed(range(rounds)):
        covariance_cholesky = _covariance_cholesky(posterior, fit.point, log_scales)
        misfits = posterior.split(posterior.misfits(fit.point))
        parts = zip(posterior.errors, misfits, log_scales, strict=True)
        log_scales = np.array([_best_scales(*part, covariance_cholesky) for part in parts])
        fit = improved(fit.point, 1e-4 if remaining else 1e-7)
    return Mode(
        fit.point, log_scales, _covariance_cholesky(posterior, fit.point, log_scales), fit.converged
    )


def log_evidence(posterior: Posterior, mode: Mode) -> float:
    """Laplace's approximation, up to a constant that depends on the data alone."""
    misfits = posterior.split(posterior.misfits(mode.point)[:, 0])
    parts = zip(mode.log_scales, posterior.factors(mode.log_scales), misfits, strict=True)
    total = sum(scale_deviance(scales, f, whiten(f, misfit) ** 2) for scales, f, misfit in parts)
    return float(
        np.linalg.slogdet(mode.covariance_cholesky)[1] - (total + mode.point @ mode.point) / 2
    )


def _mildest_draw(posterior: Posterior) -> Array:
    """A start from below, for when even the days before the first count would infect everyone."""
    epidemic = posterior.epidemic
    draws = epidemic.centre + np.random.default_rng(0).normal(size=(PRIOR_DRAWS, posterior.size))
    infected = epidemic.ever_infected(epidemic.simulate_unchecked(draws))
    first_count = min(errors.counts.ends[0] for errors in posterior.errors)
    soon = infected[:, min(first_count + WINDOW_DAYS, epidemic.days)]
    return draws[np.where(soon > 0, soon, np.inf).argmin()]


def _continue(posterior: Posterior, point: Array, whitening: Whitening) -> Optimum:
    days = np.concatenate([errors.counts.ends for errors in posterior.errors])
    windows = min(np.ptp(days) // WINDOW_DAYS + 1, MOST_WINDOWS)
    for last_day in np.linspace(days.min(), days.max(), windows, endpoint=False):
        early = partial(_whiten_part, whitening, (days <= last_day)[:, None])
        point = descend(posterior, point, early, 1e-2).point
    return descend(posterior, point, whitening, 1e-4)


def _whiten_part(whitening: Whitening, is_used: Array, table: Array) -> Array:
    # Whitening looks only backward in time, so later counts can simply be blanked.
    return whitening(np.where(is_used, table, 0)) * is_used


def _covariance_cholesky(posterior: Posterior, point: Array, log_scales: Array) -> Array:
    """Upper triangular, from the Gauss–Newton approximation of the Hessian."""
    _, derivatives = posterior.residuals(
        point, partial(whiten, join(posterior.factors(log_scales)))
    )
    return np.linalg.inv(np.linalg.qr(derivatives, mode="r"))


def _best_scales(
    errors: ErrorModel, misfit: Array, start: Array, covariance_cholesky: Array
) -> Array:
    """Errors at the mode are too small, so the spread of the fit around it counts as well."""
    columns = np.asfortranarray(
        np.column_stack([misfit[:, 0], misfit[:, 1:] @ covariance_cholesky])
    )

    def objective(log_scales: Array) -> float:
        factor = errors.factor(log_scales)
        return scale_deviance(log_scales, factor, (whiten(factor, columns) ** 2).sum(axis=1))

    bounds = [(LOG_SCALE_MEAN - 6, LOG_SCALE_MEAN + 5)] * 2
    return minimize(objective, start, method="L-BFGS-B", bounds=bounds, options={"ftol": 1e-4}).x
