"""Judge whether values that never fall are a running total, or new counts that keep rising.

Either the values or their increments are counts, whose logarithms scatter independently about a
smooth trend. The two readings are compared by their marginal likelihoods.
"""

from itertools import product

import numpy as np
from scipy.linalg import solve_triangular
from scipy.special import logsumexp

from epiphase.base.arrays import Array
from epiphase.data.surveillance.slips.steps import trend_covariances

# These are the grids of two standard deviations: that of the change of the weekly growth within a
# week, and that of a count's noise. They reach lower than in the search for steps, since counts
# that never fall are very regular.
BENDS = np.geomspace(0.005, 1.28, 9)
NOISES = np.geomspace(0.0025, 1.28, 10)
# Only this many of the last values are compared.
MOST_VALUES = 84


def log_odds_of_a_total(values: Array, weeks_apart: float) -> float:
    """Return the log Bayes factor of a running total against new counts.

    A total may have begun with the first value, which is then a count too, or at any earlier time.
    """
    values = values[-MOST_VALUES:]
    increments = np.diff(values, prepend=0)
    begun_now = _log_evidence(increments, weeks_apart)
    begun_earlier = sum(_log_evidence(part, weeks_apart) for part in np.split(increments, [1]))
    as_total = np.logaddexp(begun_now, begun_earlier) - np.log(2)
    return float(as_total - _log_evidence(values, weeks_apart))


def _log_evidence(counts: Array, weeks_apart: float) -> float:
    """Return the counts' log density, up to a constant that depends only on their number."""
    counts = counts.clip(0) + 0.5
    logarithms = np.log(counts)
    straight, bending = trend_covariances(weeks_apart * np.arange(len(counts)))
    densities = []
    for bend, noise in product(BENDS, NOISES):
        factor = np.linalg.cholesky(straight + bend**2 * bending + np.diag(1 / counts + noise**2))
        errors = solve_triangular(factor, logarithms - logarithms.mean(), lower=True)
        densities.append(-errors @ errors / 2 - np.log(factor.diagonal()).sum())
    # The last term turns a density of logarithms into one of counts.
    return float(logsumexp(densities) - logarithms.sum())
