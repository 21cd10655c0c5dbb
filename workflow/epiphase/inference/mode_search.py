"""Find the posterior's mode, and the normal approximation around it (Laplace's).

A run that starts from rates that are too high infects everyone long before the counts end, and no
small change of them helps: a false mode. So the search also goes by continuation. It fits the first
week, then the first two, and so on, and never carries a wrong rate far.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from itertools import groupby

import numpy as np
from scipy.optimize import minimize

from epiphase.base.arrays import Array
from epiphase.base.origins import ConfigError
from epiphase.inference.forward_mode import MOST_AT_ONCE
from epiphase.inference.gradient_descent import descend_by_gradients
from epiphase.inference.least_squares import Optimum, Residuals, best_of, least_squares
from epiphase.inference.posterior import Conditional, Posterior

WINDOW_DAYS, MOST_WINDOWS = 7, 60
# In a long walk, most windows fit only the steps that began within this many days, or as many
# steps. All unknowns are fitted again whenever their number has grown by this factor.
RECENT_DAYS, RECENT_STEPS, REFIT_GROWTH = 56, 4, 1.3
LONG_WALK_DAYS, LONG_STRIDE_DAYS, LONG_WALK_TOLERANCE, QUICK_ROUNDS = 180, 56, 1e-4, 3
# A walk of more days than this gets the quick search even if it is to be sampled.
YEARS_LONG_DAYS, YEARS_LONG_ROUNDS = 1000, 2
# With more unknowns than this, the spread around a mode is taken from so many random directions.
MOST_EXACT_SPREAD, SPREAD_DIRECTIONS = 128, 16
# A search by gradients takes the covariance anew, up to so many times, until it has converged.
MOST_RESTARTS = 12
# A pull of more standard deviations, where the counts see next to nothing, is an error of the mode.
LARGEST_WEAK_PULL = 5
PRIOR_DRAWS = 16
# Searches that end closer than this, in prior standard deviations, have found the same mode.
SAME_MODE = 0.3
# A search that ends this much higher in −2 log posterior than the best is not followed up.
HOPELESS = 40
# Evidence that differs by less than this factor, as a logarithm, does not tell two modes apart.
LEAST_GAIN = 1
SCALE_BOUNDS = (-6, 5)


@dataclass(frozen=True)
class Mode:
    """`covariance_cholesky` times its transpose is the covariance of Laplace's approximation."""

    point: Array
    standard_scales: Array
    log_scales: Array
    covariance_cholesky: Array
    converged: bool


def find_mode(
    posterior: Posterior, random: np.random.Generator, starts: int = 4, rounds: int = 4
) -> Mode:
    """Find the mode with the most evidence."""
    return find_modes(posterior, random, starts, rounds)[0]


def find_modes(
    posterior: Posterior, random: np.random.Generator, starts: int = 4, rounds: int = 4
) -> list[Mode]:
    """The modes reached directly from `starts` points and by continuation, the best one first."""
    if mode := _mode_of_long_walk(posterior, YEARS_LONG_DAYS, YEARS_LONG_ROUNDS):
        return [mode]
    points = 0.7 * random.normal(size=(starts, posterior.size))
    points[0] = posterior.epidemic.centre
    loose = Conditional(posterior, posterior.loose_scales)
    fits = [_continue(loose, point) for point in (points[0], _mildest_draw(posterior))]
    # A walk can bend to fit any false start, and a search from one would only waste time.
    if not posterior.epidemic.courses.walks:
        fits.insert(0, best_of([descend(loose, point, 1e-4) for point in points]))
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
    modes = [refine(posterior, end, posterior.loose_scales, rounds) for end in ends]
    evidence = np.array([log_evidence(posterior, mode) for mode in modes])
    best = int(np.argmax(evidence >= evidence.max() - LEAST_GAIN))
    posterior.check_formulas(modes[best].point)
    return [modes.pop(best), *modes]


def find_mode_quickly(posterior: Posterior, random: np.random.Generator) -> Mode:
    """Find a mode with as little search as will do, for the many fits of a backtest."""
    mode = _mode_of_long_walk(posterior, LONG_WALK_DAYS, 1)
    return mode or find_mode(posterior, random, 1, QUICK_ROUNDS)


def _mode_of_long_walk(posterior: Posterior, shortest_days: int, rounds: int) -> Mode | None:
    """Search as suits a walk of more than so many days. Return None if there is none, or it fails.

    A long walk soon forgets where its search began, so it gets one continuation, in long strides.
    Its many counts settle the scales in few rounds.
    """
    if not _has_walk_of(posterior, shortest_days):
        return None
    loose = Conditional(posterior, posterior.loose_scales)
    fit = _continue(loose, posterior.epidemic.centre, LONG_STRIDE_DAYS)
    if not (fit.converged and np.isfinite(fit.objective)):
        return None
    mode = refine(posterior, fit.point, posterior.loose_scales, rounds, LONG_WALK_TOLERANCE)
    posterior.check_formulas(mode.point)
    return mode


def descend(conditional: Conditional, start: Array, tolerance: float) -> Optimum:
    """Go to the nearest mode, with the scales held."""
    return _least_squares(conditional.residuals, start, tolerance)


def descend_from_near(
    posterior: Posterior, standard_scales: Array, start: Array, tolerance: float
) -> Optimum:
    """Like `descend`, from the mode of a slightly different posterior.

    With a walk of years, the search ends at a typical point instead.
    """
    log_scales = posterior.scales.values(standard_scales)
    if not _has_walk_of(posterior, YEARS_LONG_DAYS):
        return descend(Conditional(posterior, log_scales), start, tolerance)
    for _ in range(MOST_RESTARTS):
        root = _covariance_cholesky(posterior, start, log_scales)
        if (fit := descend_by_gradients(posterior, standard_scales, start, root)).converged:
            break
        start = fit.point
    return fit


def refine(
    posterior: Posterior, point: Array, log_scales: Array, rounds: int, tolerance: float = 1e-7
) -> Mode:
    """Improve the mode and the scales in turn."""
    fit = descend(Conditional(posterior, log_scales), point, 1e-4)
    standard_scales = np.zeros(len(log_scales))
    for remaining in reversed(range(rounds)):
        standard_scales = _best_scales(posterior, fit.point, log_scales, standard_scales)
        log_scales = posterior.scales.values(standard_scales)
        fit = descend_from_near(
            posterior, standard_scales, fit.point, 1e-4 if remaining else tolerance
        )
    covariance_cholesky = _covariance_cholesky(posterior, fit.point, log_scales)
    return Mode(fit.point, standard_scales, log_scales, covariance_cholesky, fit.converged)


def log_evidence(posterior: Posterior, mode: Mode) -> float:
    """Laplace's approximation of the log evidence, up to a constant of the data alone."""
    expected = posterior.forward_mode.differentiate(mode.point, np.arange(1))[0]
    no_spread = np.zeros((len(expected), 0))
    total = sum(
        likelihood.deviance(mode.log_scales[scales], expected[rows], no_spread[rows])
        for likelihood, rows, scales in posterior.parts()
    )
    total += posterior.prior_deviance(mode.point, mode.log_scales)
    total += mode.standard_scales @ mode.standard_scales
    return float(np.linalg.slogdet(mode.covariance_cholesky)[1] - total / 2)


def walk_spectrum(precision: Array, steps: Array, width: float) -> tuple[Array, Array, Array]:
    """What the counts alone say of a walk, from a normal posterior of its `steps`.

    Returns orthonormal directions, the likelihood's precision in each, and that times its mean.
    Under another width w, the posterior then has the precisions plus 1 / w².
    """
    totals, directions = np.linalg.eigh(precision)
    return directions, np.maximum(totals - width**-2, 0), totals * (steps @ directions)


def _has_walk_of(posterior: Posterior, days: int) -> bool:
    """Whether a parameter walks, and the counts span more than so many days."""
    first, last = posterior.span
    return bool(posterior.epidemic.courses.walks) and last - first > days


def _least_squares(residuals: Residuals, start: Array, tolerance: float) -> Optimum:
    return least_squares(
        residuals, start, longest_step=1.0, tolerance=tolerance, most_iterations=200
    )


def _mildest_draw(posterior: Posterior) -> Array:
    """A start from below, for when even the days before the first count would infect everyone."""
    epidemic = posterior.epidemic
    draws = epidemic.centre + np.random.default_rng(0).normal(size=(PRIOR_DRAWS, posterior.size))
    for walk in epidemic.courses.walks.values():
        draws[:, walk] = 0
    day = min(posterior.span[0] + WINDOW_DAYS, epidemic.timeline.days)
    soon = epidemic.run(draws).ever_infected[:, day]
    return draws[np.where(soon > 0, soon, np.inf).argmin()]


def _continue(conditional: Conditional, point: Array, stride: int | None = None) -> Optimum:
    """Search by continuation: fit ever more days of counts, each time from the last result."""
    posterior, point = conditional.posterior, point.copy()
    first, last = posterior.span
    windows = min((last - first) // WINDOW_DAYS + 1, MOST_WINDOWS)
    if walks := posterior.epidemic.courses.walks:
        windows = max(windows, (last - first) // (2 * WINDOW_DAYS))
    if stride:
        windows = (last - first) // stride + 1
    first_days = np.array([unknown.day for unknown in posterior.epidemic.unknowns])
    fitted_together = 0
    for last_day in np.linspace(first, last, windows, endpoint=False):
        is_free = first_days < last_day
        if walks and MOST_AT_ONCE < is_free.sum() < REFIT_GROWTH * fitted_together:
            oldest = np.unique(first_days[is_free])[-RECENT_STEPS:][0]
            is_free &= first_days >= min(last_day - max(RECENT_DAYS, 2 * (stride or 0)), oldest)
        else:
            fitted_together = is_free.sum()
        if not len(free := np.flatnonzero(is_free)):
            continue
        early = partial(_partial_residuals, conditional, point, free, last_day)
        point[free] = _least_squares(early, point[free], 1e-2).point
    return descend(conditional, point, 1e-4)


def _partial_residuals(
    conditional: Conditional, point: Array, free: Array, last_day: float, part: Array
) -> tuple[Array, Array]:
    moved = point.copy()
    moved[free] = part
    return conditional.residuals(moved, free, last_day)


def _covariance_cholesky(posterior: Posterior, point: Array, log_scales: Array) -> Array:
    """An upper triangular root of the covariance, from the Gauss–Newton Hessian."""
    _, derivatives = Conditional(posterior, log_scales).residuals(point)
    return np.linalg.inv(np.linalg.qr(derivatives, mode="r"))


def _best_scales(posterior: Posterior, point: Array, log_scales: Array, start: Array) -> Array:
    """Find the standard scales that suit a mode best.

    Errors and steps at the mode are too small, so the spread around it counts as well.
    """
    cholesky = _covariance_cholesky(posterior, point, log_scales)
    expected, derivatives = posterior.forward_mode.differentiate(point)
    best, directions = start.copy(), cholesky
    if len(point) > MOST_EXACT_SPREAD:
        normals = np.random.default_rng(0).normal(size=(len(point), SPREAD_DIRECTIONS))
        directions = cholesky @ normals / np.sqrt(SPREAD_DIRECTIONS)

    def improve(scales: slice, deviance: Callable[[Array], float]) -> None:
        def objective(standard: Array) -> float:
            best[scales] = standard
            return deviance(posterior.scales.values(best)[scales]) + standard @ standard

        if count := scales.stop - scales.start:
            options = {"bounds": count * [SCALE_BOUNDS], "options": {"ftol": 1e-6}}
            best[scales] = minimize(objective, start[scales], method="L-BFGS-B", **options).x

    for index, walk in enumerate(posterior.walks):
        precision = _precision_of(posterior, walk, cholesky)
        width = posterior.walk_widths(log_scales)[index]
        _, precisions, pulls = walk_spectrum(precision, point[walk], width)
        # Without a precision to match it, a pull would favour an ever wider walk.
        most = np.where(precisions * width**2 < 1, LARGEST_WEAK_PULL * np.sqrt(precisions), np.inf)
        pulls = pulls.clip(-most, most)
        log_unit = posterior.scales.means[index]
        improve(slice(index, index + 1), partial(_walk_deviance, log_unit, precisions, pulls))
    for scales, sharing in groupby(posterior.parts(), key=lambda part: part[2]):
        deviances = [
            partial(
                likelihood.deviance, expected=expected[rows], spread=derivatives[rows] @ directions
            )
            for likelihood, rows, _ in sharing
        ]
        improve(scales, partial(_total_deviance, deviances))
    return best


def _total_deviance(deviances: Iterable[Callable[[Array], float]], log_scales: Array) -> float:
    return sum(deviance(log_scales) for deviance in deviances)


def _precision_of(posterior: Posterior, walk: slice, covariance_cholesky: Array) -> Array:
    """The precision of a walk's steps, with the other unknowns integrated out.

    For a walk of years they are held instead. To first order, a shorter generation time could stand
    in for all the walk's swings, and would leave it far too narrow.
    """
    if _has_walk_of(posterior, YEARS_LONG_DAYS):
        root = np.linalg.inv(covariance_cholesky)[:, walk]
        return root.T @ root
    return np.linalg.inv(covariance_cholesky[walk] @ covariance_cholesky[walk].T)


def _walk_deviance(log_unit: float, precisions: Array, pulls: Array, log_sd: Array) -> float:
    """−2 log of the marginal likelihood of a walk's width."""
    variance = np.exp(2 * (log_sd - log_unit))
    return float((np.log1p(precisions * variance) - pulls**2 / (precisions + 1 / variance)).sum())
