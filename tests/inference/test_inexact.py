"""The probability of a suppressed or incomplete count, against SciPy's distributions."""

import numpy as np
import pytest
from scipy import stats

from epiphase.observations.likelihoods.banded import DEGREES_OF_FREEDOM
from epiphase.observations.likelihoods.correlated import LOGISTIC_SCALE
from epiphase.observations.likelihoods.counts import Counts
from epiphase.observations.likelihoods.discrete import NegativeBinomial, Poisson

ENDS = np.arange(1, 5)
LOWER, UPPER = np.array([0, 1, 0, 12]), np.array([4, 4, 4, 12])
COUNTS = Counts(
    False, ENDS - 1, ENDS, (LOWER + UPPER) / 2, (UPPER - LOWER) / 2, np.array([0, 0, 0, 0.3])
)


@pytest.mark.parametrize("overdispersion", [[], [0.2]])
def test_an_interval_has_the_sum_of_its_counts_probabilities(overdispersion):
    means = np.array([0.5, 3, 9, 20])
    inexact = (NegativeBinomial if overdispersion else Poisson)(COUNTS).inexact(np.arange(4))
    energies, *_ = inexact(means[:, None], np.log(overdispersion).reshape(-1, 1))
    size = 1 / (sum(overdispersion) + COUNTS.share_cvs**2 + 1e-7)
    law = stats.nbinom(size, size / (size + means))
    expected = law.cdf(UPPER) - law.cdf(LOWER - 1)
    np.testing.assert_allclose(np.exp(-energies[:, 0]), expected, rtol=1e-3)


def test_the_logistic_stands_in_for_students_distribution():
    points = np.linspace(-8, 8, 401)
    gaps = stats.logistic.cdf(points, scale=LOGISTIC_SCALE) - stats.t.cdf(
        points, DEGREES_OF_FREEDOM
    )
    assert np.abs(gaps).max() < 0.002


def test_an_incomplete_day_is_expected_in_part():
    counts = Counts(False, np.array([0, 2]), np.array([2, 4]), np.zeros(2), shares={3: 0.5, 4: 0.1})
    np.testing.assert_allclose(counts.expected(np.cumsum([0, 1, 2, 40, 80])), [3, 28])
