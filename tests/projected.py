"""Run given draws of a study under a scenario, as a test needs them: whole, and without a fit."""

from epiphase.interventions.scenario import Plan
from epiphase.projection.changes import future_scenario
from epiphase.projection.counterfactuals import counterfactual_scenario
from epiphase.projection.runs import Projection
from epiphase.settings.scenarios import Change


def run_under(epidemic, draws, scenario):
    """The draws must be few enough for one batch."""
    runs = []
    Projection(epidemic, draws).under(scenario).collect(lambda run, _: runs.append(run) or {})
    (run,) = runs
    return run


def counterfactual_run(study, epidemic, draws, removed=(), **arguments):
    return run_under(epidemic, draws, counterfactual_scenario(study, removed, **arguments))


def values_ahead(study, table, epidemic, draw, name, changes):
    """One draw's parameter or input on each day of a forecast."""
    scenario = future_scenario([Change(**each) for each in changes], (), study, table, epidemic)
    plan = Plan(scenario, epidemic.courses, epidemic.timeline.origin)
    course = epidemic.courses.at(epidemic.values(draw[None]))
    return plan.apply(course, plan.in_force({}))[name][:, 0]
