"""What a survey would find in a fitted epidemic."""

import numpy as np

from epiphase.base.arrays import Array
from epiphase.inference.epidemic import Epidemic, Run
from epiphase.inference.study import Study
from epiphase.observations.likelihoods.counts import Counts
from epiphase.observations.readings import Reader, Reading


def predictions(
    study: Study, epidemic: Epidemic, draws: Array, random: np.random.Generator
) -> dict[str, Array]:
    """The per cent positive that each survey would find, with the chance of its sample."""
    found = {}
    for number, (survey, reading) in enumerate(study.surveys, start=1):
        shares = expected_shares(reading, study.survey_days(survey), epidemic, draws)
        tested = max(round(survey.size_in(study.place)), 1)
        name = "survey_percent" if number == 1 else f"survey_percent_{number}"
        found[name] = 100 * random.binomial(tested, shares) / tested
    return found


def expected_shares(reading: Reading, days: Array, epidemic: Epidemic, draws: Array) -> Array:
    """The share of positives in a sample without end, for each draw."""
    reader = Reader([(reading, Counts.unseen(True, days, days))], epidemic.courses)

    def read(run: Run) -> Array:
        return reader.expected(
            run.states.reshape(len(run.states), -1).T, run.parameter_values
        ).mean(axis=0)

    return (epidemic.by_day(read, draws) / epidemic.population).clip(0, 1)
