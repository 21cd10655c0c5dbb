"""The standard counterfactuals as scenarios, and what a scenario gives without being solved."""

from collections.abc import Iterable, Iterator

import numpy as np

from epiphase.base.arrays import Array
from epiphase.inference.epidemic import Epidemic
from epiphase.inference.quantities import outcomes
from epiphase.inference.study import Study
from epiphase.interventions.doses import Doses, Reorder, Withhold
from epiphase.interventions.draft import Draft
from epiphase.interventions.measures import Delay, Lift, Measures
from epiphase.interventions.operations import Set
from epiphase.interventions.scenario import Intervention, Plan, Scenario
from epiphase.interventions.targets import Walks
from epiphase.projection.runs import Projection
from epiphase.settings.vaccination import Order


def counterfactual_scenario(
    study: Study,
    removed: Iterable[int] = (),
    *,
    shift: float = 0,
    unprompted: float = 0,
    walks: bool = True,
    doses: bool = True,
    order: Order | None = None,
) -> Scenario:
    """Interventions that hold on every day of a run.

    Args:
        study: The study whose measures are meant.
        removed: The measures, counted from 0, that never happen. Their easings go with them.
        shift: The days by which all measures come later.
        unprompted: The share of the removed steps that people bring about by themselves.
        walks: Without them, the parameters that measures act on do not walk.
        doses: Without them, no dose takes effect during the run.
        order: The order of the age groups that the doses follow instead of their own.
    """
    interventions = []
    if removed := list(removed):
        interventions.append(Intervention(measures_in(study, removed), Lift(unprompted)))
    if shift:
        interventions.append(Intervention(measures_in(study, study.measures), Delay(shift)))
    if not walks:
        interventions.append(Intervention(Walks(), Set(0)))
    if not doses:
        interventions.append(Intervention(Doses(), Withhold()))
    if order is not None:
        interventions.append(Intervention(Doses(), Reorder(order)))
    return Scenario(interventions)


def measures_in(study: Study, chosen: Iterable[int]) -> Measures:
    """The target of those `chosen` measures that begin within the study's days in its area."""
    begun = study.timeline().measure_days
    measures = {index: each for index, each in study.measures.items() if index in begun}
    easings = {
        easing: [i for i, each in measures.items() if i < easing and each.name in measure.lifts]
        for easing, measure in measures.items()
    }
    return Measures([index for index in chosen if index in measures], easings)


def outcomes_without(epidemic: Epidemic, draws: Array) -> dict[str, Array]:
    """The outcomes of each draw, had there been no measure."""
    every = Measures(list(epidemic.timeline.measure_days), easings={})
    without = Projection(epidemic, draws).under(Scenario([Intervention(every, Lift())]))
    return without.collect(lambda run, _: outcomes(run))


def drafts(epidemic: Epidemic, draws: Array, scenario: Scenario) -> Iterator[Draft]:
    """The parameters of each batch of draws under a scenario that has no threshold.

    A step counts as complete from its given day, as it does in `Epidemic.parameters_on`.
    """
    courses = epidemic.sudden_courses.with_daily_values(scenario.names(epidemic.courses))
    plan = Plan(scenario, courses)
    for batch in epidemic.batches(draws):
        yield plan.apply(courses.at(epidemic.values(batch)), plan.in_force({}))


def parameters_under(epidemic: Epidemic, draws: Array, day: int, scenario: Scenario) -> Array:
    """The model's parameters on one day under such a scenario, by [draw, parameter]."""
    count = len(epidemic.model.parameters)
    return np.concatenate(
        [
            draft.parameter_values[draft.courses.indices[day, :count]].T
            for draft in drafts(epidemic, draws, scenario)
        ]
    )
