"""Find the position of the posterior at which its named variables take given values."""

from collections.abc import Mapping

import numpy as np
from scipy.optimize import least_squares

from epiphase.base.arrays import Array
from epiphase.base.errors import InputError, suggest
from epiphase.inference.posterior import Posterior
from epiphase.inference.variables import describe

# A variable that is positive so many prior standard deviations out is matched on the log scale.
FAR_OUT = 5
STEP, TOLERANCE = 1e-6, 1e-7
# The standard deviation of a walk belongs to the prior, so no likelihood depends on it.
PRIOR_KINDS = ("walk_sd",)
NAMES_SHOWN = 8


def position_of(posterior: Posterior, given: Mapping[str, float]) -> Array:
    """Invert `describe`. That is done numerically, so it holds for every kind of unknown."""
    size = posterior.size + len(posterior.scale_priors)
    probes = FAR_OUT * np.vstack([np.zeros(size), np.eye(size), -np.eye(size)])
    with np.errstate(all="ignore"):
        variables = list(describe(posterior, probes))
    needed = [each for each in variables if each.kind not in PRIOR_KINDS]
    names = [each.name for each in needed]
    _check_names(given, names, [each.name for each in variables])
    if not names:
        return np.zeros(size)
    is_positive = np.array([(each.values > 0).all() for each in needed])

    @np.errstate(all="ignore")
    def scaled(values: Array) -> Array:
        return np.where(is_positive, np.log(values), values)

    target = scaled(np.array([given[name] for name in names]))
    _refuse_unreached(names, given, ~np.isfinite(target))

    @np.errstate(all="ignore")
    def misses(positions: Array) -> Array:
        values = {each.name: each.values for each in describe(posterior, positions)}
        return scaled(np.column_stack([values[name] for name in names])) - target

    def slopes(position: Array) -> Array:
        above, below = (misses(position + sign * STEP * np.eye(size)) for sign in (1, -1))
        return (above - below).T / (2 * STEP)

    found = least_squares(
        lambda position: misses(position[None])[0],
        np.zeros(size),
        slopes,
        x_scale="jac",
        xtol=1e-14,
        ftol=1e-14,
        gtol=None,
    )
    _refuse_unreached(names, given, np.abs(found.fun) > TOLERANCE * np.maximum(np.abs(target), 1))
    return found.x


def _check_names(given: Mapping[str, float], needed: list[str], known: list[str]) -> None:
    for name in given:
        if name not in known:
            hint = suggest(name, known) if known else "Leave it out."
            raise InputError(f"parameters: the study has no variable '{name}'. {hint}")
    if missing := [name for name in needed if name not in given]:
        more = f" and {len(missing) - NAMES_SHOWN} more" if len(missing) > NAMES_SHOWN else ""
        raise InputError(
            f"parameters: give a value for {', '.join(missing[:NAMES_SHOWN])}{more}. They are "
            "named as the columns of a fit's draws."
        )


def _refuse_unreached(names: list[str], given: Mapping[str, float], is_missed: Array) -> None:
    if is_missed.any():
        name = names[int(is_missed.argmax())]
        advice = " The seven factors must have a mean of 1." if ".weekday[" in name else ""
        raise InputError(
            f"parameters: {name} cannot be {given[name]:g}, which its prior rules out.{advice}"
        )
