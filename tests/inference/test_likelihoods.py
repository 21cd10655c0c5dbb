"""What a likelihood derives from its log density, against SciPy and against closed forms."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats
from sympy import log, pi, sqrt

import epiphase
import moving_study
from epiphase.inference.posterior import Conditional
from epiphase.inference.reverse_mode import Potential
from epiphase.observations.likelihoods.binomial import Binomial
from epiphase.observations.likelihoods.correlated import CorrelatedErrors
from epiphase.observations.likelihoods.counts import Counts
from epiphase.observations.likelihoods.discrete import NegativeBinomial
from epiphase.observations.likelihoods.independent import Independent
from epiphase.observations.likelihoods.inexact import allowing_for_inexact
from epiphase.observations.likelihoods.registry import LIKELIHOODS
from epiphase.settings.priors import Scale


class LogNormal(Independent):
    title = "lognormal"
    scale_priors = {"sigma": Scale(range=(0.02, 1))}

    @staticmethod
    def log_density(value, mean, sigma):
        error = (log(value / mean) + sigma**2 / 2) / sigma
        return -(error**2) / 2 - log(value * sigma * sqrt(2 * pi))

    @staticmethod
    def draw(random, mean, sigma):
        return mean * random.lognormal(-(sigma**2) / 2, sigma, mean.shape)


class DerivedNegativeBinomial(Independent):
    """The same density as the built-in one, without any of its closed forms."""

    needs_whole_counts, scale_priors = True, {"overdispersion": Scale(value=1)}
    log_density = staticmethod(NegativeBinomial.log_density)
    draw = staticmethod(NegativeBinomial.draw)


def lognormal(mean, sigma):
    return stats.lognorm(sigma, scale=mean * np.exp(-(sigma**2) / 2))


def daily(values, **more):
    ends = np.arange(1, len(values) + 1)
    return Counts(False, ends - 1, ends, np.array(values, float), **more)


def test_a_new_distribution_is_fitted_and_forecast(monkeypatch):
    monkeypatch.setitem(LIKELIHOODS, "lognormal", LogNormal)
    sir, random = epiphase.load_model("sir"), np.random.default_rng(0)
    ill = epiphase.simulate(
        sir, {"beta": 0.35, "alpha": 0.2}, {"S": 1e6 - 500, "I": 500}, range(68)
    )
    ill = ill["I"].to_numpy()[1:]
    values = lognormal(ill[:60], 0.2).rvs(random_state=random).round()
    result = epiphase.fit(
        sir,
        pd.DataFrame({"ill": values}, pd.date_range("2020-03-01", periods=60)),
        observed={"ill": {"model": "I", "kind": "stock", "likelihood": "lognormal"}},
        priors={"beta": {"range": [0.2, 0.8]}, "alpha": {"value": 0.2}},
        initial={"I": {"range": [50, 5000]}},
        population=1e6,
        lead_days=0,
        chains=4,
        warmup=60,
        draws=90,
    )
    assert result.draws["beta"].median() == pytest.approx(0.35, rel=0.02)
    sigma = result.draws["ill.sigma"].median()
    assert sigma == pytest.approx(np.log(values / ill[:60]).std(), rel=0.1)
    ahead = epiphase.forecast(result, weeks=1).quantiles.set_index("level")["value"]
    np.testing.assert_allclose(
        ahead[[0.1, 0.5, 0.9]], lognormal(ill[-1], sigma).ppf([0.1, 0.5, 0.9]), rtol=0.1
    )


def test_the_derivatives_of_a_new_distribution_agree_with_its_density(declare, monkeypatch):
    monkeypatch.setitem(LIKELIHOODS, "lognormal", LogNormal)
    observed = moving_study.SETTINGS["observed"].copy()
    observed["weekly"] = observed["weekly"] | {"likelihood": "lognormal"}
    table = moving_study.table()
    for name in observed:
        table[f"{name}.lower"] = table[name]["2021-03-05":"2021-03-17"] % 2
        table.loc["2021-04-25":, [f"{name}.reported_share", f"{name}.reported_share_cv"]] = 0.7, 0.2
    study = moving_study.study(declare, observed=observed)
    posterior = study.posterior(table, moving_study.POPULATION)
    potential, random = Potential(posterior, 2), np.random.default_rng(1)
    position, direction = random.normal(0, 0.3, (2, potential.dimension))

    def energy(position):
        """It leaves out the prior of a walk's steps, which the direction does not move."""
        densities = posterior.log_densities(position[None]).values()
        return position @ position / 2 - sum(each.sum() for each in densities)

    direction[posterior.size : posterior.size + len(posterior.walks)] = 0
    for walk in posterior.walks:
        direction[walk] = 0
    gradient = potential.gradient(np.column_stack([position, position + direction]))[:, 0]
    rise = energy(position + direction) - energy(position)
    assert np.diff(potential.energy())[0] == pytest.approx(rise, rel=1e-8)
    slope = (energy(position + 1e-5 * direction) - energy(position - 1e-5 * direction)) / 2e-5
    assert gradient @ direction == pytest.approx(slope, rel=1e-6)
    point, scales = np.split(position, [posterior.size])
    terms, slopes = Conditional(posterior, posterior.scales.values(scales)).residuals(point)
    np.testing.assert_allclose(terms @ slopes, gradient[: posterior.size], rtol=1e-6)


def test_what_is_derived_equals_the_closed_forms_of_the_negative_binomial():
    counts, log_scales = daily([0, 0, 3, 3, 3, 250, 250, 40_000]), np.log([0.05])
    means = np.array([0, 9, 3, 3.0001, 1, 250.001, 251, 39_000])
    derived, closed = DerivedNegativeBinomial(counts), NegativeBinomial(counts)
    spread, chains = np.ones((8, 1)), (means[:, None] + [0.5, 2], np.log([[0.05, 2]]))

    def results(likelihood):
        deviances = [
            likelihood.deviance(log_scales, each, spread) for each in (means + 1, means + 2)
        ]
        yield np.diff(deviances)
        yield from likelihood.residuals(log_scales)(means, spread)
        yield likelihood.extra_variances(log_scales, means)
        suppressed = likelihood.for_counts(daily([2.5, 2], margins=np.array([1.5, 2])))
        yield from suppressed.inexact(np.arange(2))(chains[0][:2], chains[1])

    for one, other in zip(results(derived), results(closed), strict=True):
        np.testing.assert_allclose(one, other, rtol=1e-5, atol=1e-8)


def test_the_residuals_of_a_density_that_peaks_beside_its_value():
    values, sigma = np.array([0.3, 5, 5, 5, 900]), 0.4
    means = values * np.exp(sigma**2 / 2) * [3, 1, 1 + 1e-7, 1.01, 0.2]
    residuals = LogNormal(daily(values)).residuals(np.log([sigma]))
    terms, slopes = residuals(means - 1e-6, np.ones((5, 1)))
    np.testing.assert_allclose(terms, np.log(means / values) / sigma - sigma / 2, atol=1e-10)
    np.testing.assert_allclose(slopes[:, 0], 1 / (sigma * means), rtol=1e-7)


def test_inexact_counts_of_a_continuous_distribution_are_integrals():
    counts = daily([2, 2.5, 0.2, 30], margins=np.array([2, 1.5, 0, 0]), share_cvs=[0, 0, 0.2, 0])
    likelihood, means, sigma = allowing_for_inexact(LogNormal(counts)), [3, 5, 0.25, 28], 0.3
    laws = [lognormal(mean + 1e-6, sigma) for mean in means]
    share = lognormal(1, np.sqrt(np.log1p(0.2**2)))
    mixed = integrate.quad(lambda f: share.pdf(f) * lognormal(0.25 * f, sigma).pdf(0.2), 0.1, 5)[0]
    expected = [laws[0].cdf(4.5), laws[1].cdf(4.5) - laws[1].cdf(0.5), mixed, laws[3].pdf(30)]
    densities = likelihood.log_densities(np.log([[sigma]]), np.array([means]))[0]
    np.testing.assert_allclose(np.exp(densities), expected, rtol=1e-4)

    # The third density exceeds 1, and yet the squares follow the likelihood.
    residuals, moved = likelihood.residuals(np.log([sigma])), np.multiply(means, 1.1)
    squares = [(residuals(np.array(m), np.zeros((4, 0)))[0] ** 2).sum() for m in (means, moved)]
    fall = densities.sum() - likelihood.log_densities(np.log([[sigma]]), moved[None]).sum()
    assert mixed > 1
    assert np.diff(squares)[0] == pytest.approx(2 * fall)


@pytest.mark.parametrize("days", [1, 3, 14])
def test_a_predicted_week_has_the_noise_of_its_counts(days):
    ends = days * np.arange(1, 5)
    likelihood = LogNormal(Counts(False, ends - days, ends, np.ones(4)))
    scales, weeks = np.log(np.full((20_000, 1), 0.2)), np.full((20_000, 1), 700.0)
    reports = likelihood.predict(scales, weeks, np.random.default_rng(0))
    assert reports.mean() == pytest.approx(700, rel=0.01)
    assert reports.var() == pytest.approx(7 / days * lognormal(100 * days, 0.2).var(), rel=0.05)


def test_the_binomial_is_scipys():
    positives, trials = np.array([0, 45, 45, 80, 3]), np.array([80.0, 200, 200, 80, 5000])
    shares, none = np.array([0.1, 0.225, 0.3, 0.9, 0.001]), np.zeros(0)
    likelihood = Binomial(daily(positives), trials=trials)
    exact = stats.binom.logpmf(positives, trials, shares)
    np.testing.assert_allclose(
        likelihood.log_densities(none[None], (trials * shares)[None])[0], exact
    )
    best = stats.binom.logpmf(positives, trials, positives / trials)
    terms = likelihood.errors(none, trials * shares)[0]
    np.testing.assert_allclose(terms**2, 2 * (best - exact), atol=1e-8)
    many = likelihood.for_rows(np.full(20_000, 2))
    drawn = many.simulate(none, np.full(20_000, 60.0), np.random.default_rng(0))
    assert (drawn.mean(), drawn.var()) == pytest.approx((60, 42), rel=0.03)


@pytest.mark.parametrize("is_stock", [True, False])
def test_correlated_densities_are_those_of_the_innovations_with_their_jacobian(is_stock):
    counts = replace(daily([9, 0, 15, 25, 220, 44, 50]), is_stock=is_stock)
    errors, random = CorrelatedErrors(counts, 5), np.random.default_rng(0)
    log_scales, means = random.normal(-2, 0.5, (2, 2)), random.uniform(5, 60, (2, 7))
    densities = errors.log_densities(log_scales, means)
    correlations = errors.correlations(counts.ends[:, None] - counts.ends)
    for found, scales, mean in zip(densities, log_scales, means, strict=True):
        covariance = np.tensordot(np.exp(2 * scales), correlations, 1)
        lower = np.linalg.cholesky(covariance + np.diag(errors.least_variance(counts.values)))
        here, *moved = (
            np.linalg.solve(lower, errors.transform(values) - errors.transform(mean))
            for values in (counts.values, *(counts.values + 1e-6 * np.eye(7)))
        )
        jacobian = np.diag(np.subtract(moved, here)) / 1e-6
        np.testing.assert_allclose(found, stats.t.logpdf(here, 8) + np.log(jacobian), atol=1e-5)
