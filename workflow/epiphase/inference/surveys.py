"""What a survey would find in a fitted epidemic."""

import numpy as np

from epiphase.base.arrays import Array
from epiphase.inference.epidemic import Epidemic, Run
from epiphase.inference.study import Study
from epiphase.observations.likelihoods.counts import Counts
from epiphase.observations.readings import Reader, Reading, Reporting
from epiphase.observations.surveys import survey_window


def predictions(
    study: Study, epidemic: Epidemic, draws: Array, random: np.random.Generator
) -> dict[str, Array]:
    """The per cent positive that each survey would find, with the chance of its sample."""
    found = {}
    for number, (survey, reading) in enumerate(study.surveys, start=1):
        shares = _mean_share(reading, survey_window(survey, study.eve), epidemic, draws)
        tested = max(round(survey.size_in(study.place)), 1)
        name = "survey_percent" if number == 1 else f"survey_percent_{number}"
        found[name] = 100 * random.binomial(tested, shares) / tested
    return found


def expected_shares(reading: Reading, days: Array, epidemic: Epidemic, draws: Array) -> Array:
    """Each draw's share of positives in a sample that reflects these days of the epidemic.

    These are not the days of testing, so the survey's delay does not apply.
    """
    return _mean_share(reading.reported(Reporting()), Counts.days(True, days), epidemic, draws)


def _mean_share(reading: Reading, counts: Counts, epidemic: Epidemic, draws: Array) -> Array:
    reader = Reader([(reading, counts)], epidemic.courses)

    def read(run: Run) -> Array:
        return reader.expected_of(run.states, run.parameter_values).mean(axis=1)

    return (epidemic.by_day(read, draws) / epidemic.population).clip(0, 1)
