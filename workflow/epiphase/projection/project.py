"""Project a fit: counterfactuals, scenarios and forecasts differ only in these arguments."""

from datetime import date
from typing import overload

import numpy as np

from epiphase.inference.fitted import Fitted
from epiphase.interventions.scenario import Scenario
from epiphase.projection.continuation import Continuation
from epiphase.projection.initial_state import InitialState
from epiphase.projection.runs import Projection


@overload
def project(
    fit: Fitted | InitialState, until: None = None, interventions: Scenario | None = None
) -> Projection: ...


@overload
def project(
    fit: Fitted | InitialState,
    until: date,
    interventions: Scenario | None = None,
    *,
    half_life: float | None = None,
    random: np.random.Generator | None = None,
) -> Continuation: ...


def project(
    fit: Fitted | InitialState,
    until: date | None = None,
    interventions: Scenario | None = None,
    *,
    half_life: float | None = None,
    random: np.random.Generator | None = None,
) -> Projection:
    """Run each draw of a fit up to a date, as it is or under interventions on any of those days.

    Args:
        fit: The draws, with the study and the counts that they were fitted to.
        until: A date after the study's last day. By default the projection ends on that day.
        interventions: By default there are none.
        half_life: The days in which the logarithm of R halves, after the study's last day.
        random: It draws the steps that the walks take after that day. By default its seed is 0.

    Returns:
        The projection. Its `collect` solves it, and its `under` gives it other interventions.
    """
    epidemic, scenario = fit.posterior.epidemic, interventions or Scenario()
    if until is None:
        return Projection(epidemic, fit.points).under(scenario)
    if (ahead := fit.study.day(until) - epidemic.timeline.days) < 1:
        raise ValueError(f"{until} is not after the study's last day")
    longer = fit.study.epidemic(fit.table, epidemic.population, ahead)
    random = random or np.random.default_rng(0)
    return Continuation(InitialState.of(fit), longer, half_life, random).under(scenario)
