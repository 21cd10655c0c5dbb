"""Named priors and the likelihoods of counts, against SciPy's distributions."""

import numpy as np
import pytest
from scipy import stats

from epiphase.base.documents import validate
from epiphase.base.errors import InputError
from epiphase.observations.likelihoods.counts import Counts
from epiphase.observations.likelihoods.discrete import NegativeBinomial, Poisson
from epiphase.parameters.marginals import Marginal, Marginals, central_range, inverse_link
from epiphase.settings.estimate import Observed
from epiphase.settings.priors import Prior


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({"normal": [0.4, 0.5]}, stats.truncnorm(-0.8, np.inf, 0.4, 0.5)),
        ({"normal": [0, 2]}, stats.halfnorm(0, 2)),
        ({"normal": [4, 1]}, stats.truncnorm(-4, np.inf, 4, 1)),
        ({"normal": [0.8, 0.2], "share": True}, stats.truncnorm(-4, 1, 0.8, 0.2)),
        ({"lognormal": [-1, 0.5]}, stats.lognorm(0.5, scale=np.exp(-1))),
        ({"gamma": [0.5, 4]}, stats.chi2(1, scale=1 / 8)),
        ({"exponential": 5}, stats.gamma(1, scale=0.2)),
        ({"beta": [0.5, 0.5]}, stats.arcsine()),
        ({"beta": [2, 300]}, stats.beta(2, 300)),
        ({"uniform": [2, 5]}, stats.uniform(2, 3)),
        ({"uniform": [0, 1], "share": True}, stats.uniform()),
    ],
)
def test_a_named_prior_has_its_distribution(keys, expected):
    prior, z = Prior(**keys), np.linspace(-4.3, 4.3, 1001)
    marginals = Marginals([Marginal.of(prior)])
    reached = expected.cdf(inverse_link(marginals.values(z[None])[0], prior))
    np.testing.assert_allclose(stats.norm.ppf(reached), z, atol=1e-4)
    np.testing.assert_allclose(central_range(prior), expected.interval(0.95), rtol=1e-5)
    far = np.linspace(-30, 30, 6001)[None]
    levels, slopes = marginals.values_and_slopes(far)
    assert (np.diff(levels) > 0).all()
    differences = (marginals.values(far + 1e-6) - marginals.values(far - 1e-6)) / 2e-6
    np.testing.assert_allclose(slopes, differences, rtol=1e-5, atol=1e-7)


@pytest.mark.parametrize("size", [0.3, 20, 1e7, None])
def test_the_likelihood_of_counts_is_scipys(size):
    reported, means = (
        np.array([0.0, 0, 3, 3, 250, 40_000]),
        np.array([0.2, 9, 3, 1, 250.001, 39_000]),
    )
    days = np.arange(len(means))
    likelihood = (NegativeBinomial if size else Poisson)(Counts(True, days, days, reported))
    log_scales = np.log([1 / size] if size else [])

    def exact(means, size=size):
        counts = stats.nbinom(size, size / (size + means)) if size else stats.poisson(means)
        return -2 * counts.logpmf(reported)

    factorials = 2 * stats.poisson(1).logpmf(reported).sum() + 2 * len(days)
    deviance = likelihood.deviance(log_scales, means, np.zeros((6, 0)))
    assert deviance - factorials == pytest.approx(exact(means).sum(), abs=1e-3)
    densities = likelihood.log_densities(log_scales[None], means[None])[0]
    # The documented floors are 10⁻⁶ under the mean and 10⁻¹⁰ under the overdispersion.
    floored = -exact(means + 1e-6, size and 1 / (1 / size + 1e-10)) / 2
    np.testing.assert_allclose(densities, floored, atol=1e-6)
    terms = likelihood.errors(log_scales, means)[0]
    np.testing.assert_allclose(
        terms**2, exact(means) - exact(reported + 1e-9), rtol=1e-4, atol=1e-5
    )
    random = np.random.default_rng(0)
    drawn = np.array([likelihood.simulate(log_scales, means, random) for _ in range(20_000)])
    np.testing.assert_allclose(drawn.var(axis=0), means + means**2 / (size or np.inf), rtol=0.12)


@pytest.mark.parametrize(
    ("kind", "keys", "message"),
    [
        (Prior, {"normal": [1, 1], "range": [1, 2]}, "or else one of 'normal: .mean, sd.'"),
        (Prior, {"normal": [1, 0]}, "normal > item 2: .* greater than 0"),
        (Prior, {"uniform": [2, 1]}, "lower end first"),
        (Prior, {"uniform": [0, 2], "share": True}, "between 0 and 1"),
        (Prior, {"value": 1, "walk": True}, "walk: a fixed value cannot move"),
        (Prior, {"range": [1, 2], "walk": {"day": 3}}, "^walk > day: .* mean 'days'.$"),
        (Prior, {"range": [1, 2], "walk": {"sd": {"value": 0}}}, "walk > sd > value: .* above 0"),
        (Prior, {"range": [1, 2], "effects": {"x": {"range": [1, -1]}}}, "lower end first"),
        (Observed, {"kind": "daily", "overdispersion": {"value": 1}}, "needs 'likelihood: neg"),
        (Observed, {"kind": "weekly", "weekday": True}, "whole weeks"),
        (Observed, {"kind": "daily", "weekday": True, "pool_days": 7}, "whole weeks"),
    ],
)
def test_slips_are_named(kind, keys, message):
    with pytest.raises(InputError, match=message):
        validate(kind, keys)
