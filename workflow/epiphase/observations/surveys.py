"""A survey as an observation: its expression, its delay, its window and its distribution."""

from collections.abc import Collection
from dataclasses import replace
from datetime import date

import numpy as np
import sympy

from epiphase.base.origins import ConfigError, require
from epiphase.model.expressions import symbol
from epiphase.model.infection import INFECTIONS, infected_people, infects_once
from epiphase.model.system import Model
from epiphase.observations.delays import Delay
from epiphase.observations.expressions import read_expression, states_of
from epiphase.observations.likelihoods.counts import Counts
from epiphase.observations.readings import Reading, Reporting, collect_terms
from epiphase.settings.lags import Lag
from epiphase.settings.surveys import Survey


def read_survey(index: int, survey: Survey, model: Model, parameters: Collection[str]) -> Reading:
    """The number of people who would test positive, rightly or not, if all were tested."""
    for key in ("sensitivity", "specificity"):
        if isinstance(name := getattr(survey, key), str):
            require(("surveys", index, key), name, parameters, "there is no prior for")
    place = ("surveys", index, "model")
    if not (survey.model or infects_once(model)):
        raise ConfigError(
            place,
            "this model has births or reinfection, so its infections are no share of its people. "
            "Say who tests positive, as in 'model: R'.",
        )
    true = read_expression(survey.model or INFECTIONS, place, model, parameters, is_stock=True)
    if not all(set(true.outputs) & model.outputs_of(group) for group in model.age_shares):
        raise ConfigError(place, "a survey is taken to be of all ages, so name no group.")
    sensitivity, specificity = (
        symbol(each) if isinstance(each, str) else sympy.Float(each)
        for each in (survey.sensitivity, survey.specificity)
    )
    # sensitivity · true + (1 − specificity) · (all − true), sorted by true and all.
    youden = sensitivity + specificity - 1
    first_cases = states_of(model, [] if survey.model else infected_people(model))
    opening = collect_terms(
        [
            ((youden, Reporting()), first_cases),
            ((1 - specificity, Reporting()), states_of(model, model.compartments)),
        ]
    )
    positive = replace(true.times(youden), opening=opening)
    return positive.reported(Reporting(Delay.of(Lag(days=survey.delay_days))))


def survey_window(survey: Survey, eve: date, positives: float = np.nan) -> Counts:
    """The survey's one count, which is a mean over its days. Day 0 of the run is `eve`."""
    first, last = (np.array([(day - eve).days]) for day in (survey.start, survey.end))
    return Counts(True, first, last, np.array([positives]))
