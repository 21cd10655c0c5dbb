"""Let growth fade in a forecast, by pulling back the walking parameters that carry R."""

import numpy as np

from epiphase.base.arrays import Array
from epiphase.base.origins import ConfigError
from epiphase.inference.epidemic import Epidemic
from epiphase.model.reproduction import effective_number
from epiphase.parameters.marginals import inverse_link, link

# An elasticity is the derivative of log R by parameters on their log or logit scale.
NUDGE, LEAST_ELASTICITY = 1e-4, 0.1
# Parameters with at least this elasticity carry all of R, and not only one route or group.
WHOLE_ELASTICITY = 0.95
# A lower R fades toward 1 only as far as this one would, so that no ended epidemic is revived.
LOWEST_R = 0.2
# Newton's method finds the shift that takes R to 1. Its tolerance is on log R.
MOST_ROUNDS, TOLERANCE = 5, 1e-3


class Fading:
    """The logarithm of R at the origin, and each later step of a walk, fade with a `half_life`."""

    def __init__(self, epidemic: Epidemic, half_life: float) -> None:
        self._epidemic, self._names = epidemic, fading_parameters(epidemic)
        self._daily_share = 1 - 0.5 ** (1 / half_life)

    @np.errstate(divide="ignore", invalid="ignore")
    def apply(self, parameter_values: Array, states: Array) -> None:
        """Alter the parameter values of the days ahead, given the `states` at the origin."""
        epidemic, origin = self._epidemic, self._epidemic.timeline.origin
        at_origin = self._excess(
            states, parameter_values.T[:, epidemic.actual.daily_indices[origin - 1]]
        )
        for name in self._names:
            rows = epidemic.courses.indices[origin - 1 :, epidemic.names.index(name)]
            prior = epidemic.priors.parameters[name]
            levels = link(parameter_values[rows], prior)
            # A parameter that is fixed at 0 has no logarithm, and stays where it is.
            steps = np.nan_to_num(np.diff(levels, axis=0))
            excess, faded = at_origin, np.empty_like(steps)
            for day, step in enumerate(steps):
                faded[day] = excess * self._daily_share
                excess = excess + step - faded[day]
            parameter_values[rows[1:]] = inverse_link(levels[1:] - faded.cumsum(axis=0), prior)

    def _excess(self, states: Array, parameters: Array) -> Array:
        """How far all the parameters must fall, on their log or logit scale, for R to be 1."""
        epidemic, names, excess = self._epidemic, self._names, np.zeros(len(states))
        log_r, elasticity = _growth(epidemic, names, states, parameters)
        target = np.minimum(log_r - np.log(LOWEST_R), 0)
        for _ in range(MOST_ROUNDS):
            is_open = (abs(log_r - target) > TOLERANCE) & (abs(elasticity) > LEAST_ELASTICITY)
            if not is_open.any():
                break
            excess += np.where(is_open, (log_r - target) / elasticity, 0)
            lowered = _shifted(epidemic, names, parameters, -excess)
            log_r, elasticity = _growth(epidemic, names, states, lowered)
        return excess


def fading_parameters(epidemic: Epidemic) -> list[str]:
    """The first parameter that walks and moves R, together with its copies for other groups.

    Those that measures act on come first. If R rests on them only in part, as on one of several
    routes of transmission, the next that walk join them.
    """
    model, run = epidemic.model, epidemic.at_centre
    states, parameters = run.states[:, 0], run.parameters(np.array(epidemic.timeline.origin - 1))
    walking = [name for name in model.parameters if name in epidemic.courses.walks]
    walking.sort(key=lambda name: name not in (epidemic.priors.interventions or []))
    chosen, total = list[str](), 0.0
    for name in walking:
        if name in chosen or abs(total) >= WHOLE_ELASTICITY:
            continue
        elasticity = _growth(epidemic, model.copies_of(name), states, parameters)[1][0]
        joins = elasticity * total > 0 and abs(total + elasticity) < 2 - WHOLE_ELASTICITY
        if joins or (not chosen and abs(elasticity) > LEAST_ELASTICITY):
            chosen, total = chosen + model.copies_of(name), total + elasticity
    if not chosen:
        raise ConfigError(
            ("forecast", "growth_half_life_days"),
            "this needs a parameter that walks and that R depends on. Give one 'walk: true'.",
        )
    return chosen


def _growth(
    epidemic: Epidemic, names: list[str], states: Array, parameters: Array
) -> tuple[Array, Array]:
    """The logarithm of R, and its elasticity when the named parameters move together."""
    plain, moved = (
        np.log(effective_number(epidemic.model, states, each, epidemic.timeline.origin))
        for each in (parameters, _shifted(epidemic, names, parameters, NUDGE))
    )
    return plain, (moved - plain) / NUDGE


@np.errstate(divide="ignore")
def _shifted(
    epidemic: Epidemic, names: list[str], parameters: Array, shift: Array | float
) -> Array:
    """The `parameters`, by [draw, name], with the named ones moved on their log or logit scale."""
    shifted = parameters.copy()
    for name in names:
        column, prior = epidemic.model.parameters.index(name), epidemic.priors.parameters[name]
        shifted[:, column] = inverse_link(link(parameters[:, column], prior) + shift, prior)
    return shifted
