"""The quicker gradient of a long series with correlated errors, against the exact likelihood."""

from dataclasses import replace

import numpy as np
import pytest

from epiphase.base.arrays import aligned_zeros
from epiphase.inference.sampling.adaptation import warm_up
from epiphase.inference.sampling.hamiltonian import Chains
from epiphase.observations.likelihoods.correlated import CorrelatedErrors
from epiphase.observations.likelihoods.counts import Counts
from epiphase.observations.likelihoods.interface import ChainArrays

DAYS, CHAINS, LEVEL, LOG_SCALES = 2000, 8, 1000.0, np.array([-2.0, -2.5])


class Scales:
    """The likelihood of a simulated stock as a function of its two log scales."""

    def __init__(self, correlation_range=28):
        days, level = np.arange(DAYS), np.full(DAYS, LEVEL)
        ideal = CorrelatedErrors(Counts(True, days, days, level), correlation_range)
        values = ideal.simulate(LOG_SCALES, level, np.random.default_rng(0))
        self.errors = ideal.for_counts(replace(ideal.counts, values=values))
        self.arrays = ChainArrays(*(aligned_zeros(n, CHAINS) for n in (DAYS, 2, DAYS, 2)), {})
        self.arrays.expected[:] = LEVEL
        self.likelihood = self.errors.for_chains(self.arrays)
        self.energy = self.likelihood.energy

    def gradient(self, log_scales):
        self.arrays.log_scales[:] = log_scales
        self.likelihood.differentiate()
        return self.arrays.by_log_scales.copy()


def around_the_truth(spread, seed=1):
    return LOG_SCALES[:, None] + spread * np.random.default_rng(seed).normal(size=(2, CHAINS))


@pytest.mark.parametrize("correlation_range", [28, 40])
def test_near_the_anchor_the_gradient_is_close_and_the_energy_exact(correlation_range):
    exact, quick = Scales(correlation_range), Scales(correlation_range)
    quick.gradient(around_the_truth(0.01))
    quick.likelihood.anchor()
    assert quick.likelihood.is_approximate

    elsewhere = around_the_truth(0.01, seed=2)
    slopes = exact.gradient(elsewhere)
    assert 0 < np.abs(quick.gradient(elsewhere) - slopes).max() < 0.01 * np.abs(slopes).max()
    by_expected = exact.arrays.by_expected
    tolerance = 0.01 * np.abs(by_expected).max()
    np.testing.assert_allclose(quick.arrays.by_expected, by_expected, atol=tolerance)
    np.testing.assert_array_equal(quick.energy(), exact.energy())


def test_chains_that_lie_far_apart_keep_the_exact_gradient():
    target = Scales()
    slopes = target.gradient(around_the_truth(0.5))
    target.likelihood.anchor()
    np.testing.assert_array_equal(target.gradient(around_the_truth(0.5)), slopes)


def test_draws_under_the_quicker_gradient_agree_with_quadrature():
    target = Scales()
    chains = Chains(target, around_the_truth(0.02), np.random.default_rng(3))
    tuning = warm_up(chains, 0.03 * np.eye(2), 100, 0.88, target.likelihood.anchor)
    assert target.likelihood.is_approximate
    draws = np.hstack([(chains.advance(tuning), chains.position)[1] for _ in range(400)])

    axes = [own.mean() + own.std() * np.linspace(-5, 5, 15) for own in draws]
    grid = np.stack(np.meshgrid(*axes), -1).reshape(-1, 2)
    logs = target.errors.log_densities(grid, np.full((len(grid), DAYS), LEVEL)).sum(axis=1)
    weights = np.exp(logs - logs.max())
    means = np.average(grid, 0, weights)
    sds = np.sqrt(np.average((grid - means) ** 2, 0, weights))
    assert (np.abs(draws.mean(axis=1) - means) < 0.1 * sds).all()
    np.testing.assert_allclose(draws.std(axis=1), sds, rtol=0.08)
