"""The few results that a study is quoted for, draw by draw."""

from functools import partial

import numpy as np
import pandas as pd

from epiphase.analysis.estimate import describe_series
from epiphase.base.arrays import Array
from epiphase.base.names import AVERTED_EVENTS, LOCKDOWN_R
from epiphase.base.tables import select
from epiphase.inference.derived import DerivedQuantities
from epiphase.inference.epidemic import Run
from epiphase.inference.fitted import Fitted
from epiphase.inference.quantities import reproduction_on, summarise
from epiphase.inference.study import Study
from epiphase.projection.counterfactuals import outcomes_without
from epiphase.settings.model_notes import Headlines
from epiphase.settings.series import EVENT_KINDS


def headline_draws(fitted: Fitted, preferred: Headlines) -> dict[str, Array]:
    """Return the attack rate, R, the events that the measures averted, and derived quantities.

    The later R is the mean over the lockdown if the study tags one, and else that of the last day.
    """
    study, epidemic = fitted.study, fitted.posterior.epidemic
    draws = {name: fitted.headlines[name] for name in ("attack_rate_percent", "r_initial")}
    if days := lockdown_days(study):
        draws[LOCKDOWN_R] = epidemic.by_day(partial(mean_reproduction, days), fitted.points)
    else:
        draws["r_latest"] = fitted.headlines["r_latest"]
    if study.has_counterfactuals:
        leading = select(describe_series(study, preferred), leads=True, kind=EVENT_KINDS)
        events = leading["outcome"].iloc[0]
        without = outcomes_without(epidemic, fitted.points)
        draws[AVERTED_EVENTS] = without[events] - fitted.headlines[events]
    if study.definition.derived:
        draws |= epidemic.collect(DerivedQuantities(study), fitted.points)
    return draws


def tabulate_headlines(study: Study, draws: dict[str, Array]) -> pd.DataFrame:
    """Summarise the headlines. The mean of R over the lockdown has its `start` and `end`."""
    table = summarise(draws).assign(start=None, end=None)
    if days := lockdown_days(study):
        span = [study.dates[day + 1].date() for day in (days[0], days[-1])]
        table.loc[table["quantity"] == LOCKDOWN_R, ["start", "end"]] = span
    return table


def lockdown_days(study: Study) -> range:
    """The days of a run from what is tagged as the lockdown, up to its end or the first easing."""
    timeline = study.timeline()
    for phase in study.phases:
        if phase.tag == "lockdown":
            return range(study.day(phase.start) - 1, study.day(phase.end))
    measures = [(study.measures[index], day) for index, day in timeline.measure_days.items()]
    for measure, first in measures:
        if measure.tag == "lockdown":
            easings = [day for each, day in measures if each.lifts and day > first]
            return range(first, min(easings, default=timeline.days))
    return range(0)


def mean_reproduction(days: range, run: Run) -> Array:
    """The mean of R over some days of a run, by [draw]."""
    return reproduction_on(np.array(days), run).mean(axis=1)
