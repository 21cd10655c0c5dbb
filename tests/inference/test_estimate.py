import re
from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from epiphase.analysis.backtest import forecasts_from
from epiphase.analysis.interval_coverage import simulate_reports
from epiphase.base.errors import InputError
from epiphase.inference.assembly import assemble
from epiphase.inference.convergence import effective_sample_size, r_hat
from epiphase.inference.epidemic import Scenario
from epiphase.inference.forecasts import LEVELS, baseline, weighted_interval_score
from epiphase.inference.likelihood import (
    DEGREES_OF_FREEDOM,
    ErrorModel,
    colour,
    join,
    read_counts,
    repeated_whitening,
    whiten,
)
from epiphase.inference.mode_search import find_mode
from epiphase.inference.quantities import headlines
from epiphase.inference.sampler import sample
from epiphase.model.reproduction import linearise, reproduction_number
from epiphase.model.simulation import simulate
from epiphase.model.system import load_model
from epiphase.settings.estimate import Backtest, Observed
from support import ROOT, finite_differences

MODEL = load_model(ROOT / "config/models/covid.yaml")
PRIORS = ROOT / "config/priors/covid.yaml"
PEOPLE = 5e6
LOG_SCALES = np.log(np.full((4, 2), 0.03))


@pytest.fixture(scope="module")
def study(config):
    return assemble(MODEL, config.plain(), PRIORS)


@pytest.fixture(scope="module")
def outbreak(study):
    """Unknowns with a lockdown in phase 2, and counts that are simulated from them."""
    blank = study.posterior(pd.DataFrame(1.0, study.dates, list(study.observed)), PEOPLE)
    chosen = {("r", 1): -0.3, ("r", 2): -1.6}
    point = np.array([chosen.get((item.name, item.phase), 0) for item in blank.epidemic.unknowns])
    return point, simulate_reports(study, blank, point, LOG_SCALES, np.random.default_rng(1))


def test_the_parameters_mean_what_they_are_called(study, outbreak):
    epidemic = study.posterior(outbreak[1], PEOPLE).epidemic
    rates = dict(zip(MODEL.parameters, epidemic.phase_parameters(outbreak[0])[0], strict=True))
    assert reproduction_number(MODEL, rates) == pytest.approx(rates["r"])
    new, moving = linearise(MODEL, MODEL.state_vector({"S": 1}), MODEL.parameter_vector(rates))
    stay = np.linalg.inv(moving)
    assert (new @ stay @ stay)[0, 0] / rates["r"] == pytest.approx(rates["T_g"])
    cohort = simulate(MODEL, rates, {"E": 1}, [0, 2000]).iloc[-1]
    assert cohort["D"] == pytest.approx(rates["f"])


@pytest.mark.parametrize("dates", ["fixed", "estimated"])
def test_derivatives_match_finite_differences(study, outbreak, dates):
    study = replace(study, settings=study.settings.model_copy(update={"dates": dates}))
    posterior = study.posterior(outbreak[1], PEOPLE)
    point, factor = (
        np.random.default_rng(2).normal(0, 0.4, posterior.size),
        join(posterior.factors(LOG_SCALES)),
    )
    energy, gradient, _ = posterior.potential_energy(point, factor)
    expected = finite_differences(
        lambda at: np.array(posterior.potential_energy(at, factor)[0]), point, 1e-4
    )
    np.testing.assert_allclose(gradient, expected, rtol=1e-4, atol=1e-3)
    values, derivatives = posterior.residuals(
        point, repeated_whitening(posterior.factors(LOG_SCALES))
    )
    assert values @ values / 2 == pytest.approx(energy)
    np.testing.assert_allclose(values @ derivatives, gradient, rtol=1e-8, atol=1e-8)
    np.testing.assert_allclose(
        posterior.curves(point)[0],
        posterior.epidemic.simulate(point[None])[0] @ posterior.readings.T,
    )


def test_the_mode_recovers_a_simulated_outbreak(study, outbreak):
    posterior = study.posterior(outbreak[1], PEOPLE)
    mode = find_mode(posterior, np.random.default_rng(3))
    truth, found = (
        headlines(study, posterior.epidemic, z[None]) for z in (outbreak[0], mode.point)
    )
    for name in ("r_initial", "r_lockdown", "attack_rate_percent"):
        assert found[name] == pytest.approx(truth[name], rel=0.15)


def test_scenarios_equal_studies_with_other_phases(study, outbreak):
    point, table = outbreak
    epidemic = study.posterior(table, PEOPLE).epidemic
    unchanged = np.array(
        [0 if item.phase > 1 else z for item, z in zip(epidemic.unknowns, point, strict=True)]
    )
    np.testing.assert_allclose(
        epidemic.simulate(point[None], Scenario((0,))), epidemic.simulate(unchanged[None])
    )
    shifted = epidemic.simulate(point[None], Scenario(shift=-5))
    epidemic.changes -= 5
    np.testing.assert_allclose(shifted, epidemic.simulate(point[None]))


def test_the_sampler_matches_quadrature_on_a_small_posterior():
    settings = {
        "observed": {"ill": {"model": "I", "kind": "stock"}},
        "priors": {"beta": {"range": [0.2, 2]}, "alpha": {"value": 0.2}},
        "initial": {"I": {"value": 5}},
        "phases": [{"name": "all", "start": "2020-01-01", "end": "2020-01-08"}],
        "estimate": {"lead_days": 0, "draws": 1000},
    }
    small = assemble(load_model(ROOT / "config/models/sir.yaml"), settings, None)
    table = pd.DataFrame(
        {"ill": [9, 8, 15, 25, 22, 44, 50, 81]}, pd.date_range("2020-01-01", periods=8)
    )
    posterior, random = small.posterior(table, 1000), np.random.default_rng(4)
    draws = sample(posterior, find_mode(posterior, random), small.settings, random)

    errors, grid, scales = posterior.errors[0], np.linspace(-0.9, 0.3, 241), np.linspace(-6, 1, 36)
    misfits = np.array([posterior.misfits(np.array([z]))[:, 0] for z in grid]).T
    smooth, rough = errors.correlations(errors.counts.ends[:, None] - errors.counts.ends)
    density = np.zeros(len(grid))
    for pair in np.stack(np.meshgrid(scales, scales), axis=-1).reshape(-1, 2):
        covariance = np.tensordot(np.exp(2 * pair), [smooth, rough], 1)
        covariance_cholesky = np.linalg.cholesky(
            covariance + np.diag(errors.least_variance(errors.counts.values))
        )
        likelihood = stats.t.pdf(
            np.linalg.solve(covariance_cholesky, misfits), DEGREES_OF_FREEDOM
        ).prod(axis=0)
        density += (
            likelihood
            / covariance_cholesky.diagonal().prod()
            * stats.norm.pdf(pair, np.log(0.1)).prod()
        )
    density *= stats.norm.pdf(grid)
    levels, cumulative = [0.05, 0.5, 0.95], (density.cumsum() - density / 2) / density.sum()
    reached = np.interp(np.quantile(draws.points, levels), grid, cumulative)
    np.testing.assert_allclose(reached, levels, atol=0.025)


def test_diagnostics_on_chains_with_a_known_answer():
    random, chains = np.random.default_rng(5), np.zeros((4, 5000, 1))
    for at in range(1, 5000):
        chains[:, at] = 0.6 * chains[:, at - 1] + random.normal(size=(4, 1))
    assert effective_sample_size(chains) == pytest.approx(20_000 * 0.4 / 1.6, rel=0.15)
    assert r_hat(chains) < 1.01
    chains[0] += 2
    assert r_hat(chains) > 1.1


def test_events_are_pooled_across_gaps_and_corrections():
    totals = np.array([np.nan, 5, 9, 14, np.nan, 30, 22, 21, 25, 27])
    counts = read_counts(totals, Observed(model="D", kind="total", pool_days=2))
    assert list(zip(counts.begins, counts.ends, counts.values, strict=True)) == [
        (1, 3, 9),
        (3, 7, 7),
        (7, 9, 6),
    ]
    daily = read_counts(np.array([np.nan, 1, 2, np.nan, 4, 5]), Observed(model="D", kind="daily"))
    assert list(zip(daily.begins, daily.ends, daily.values, strict=True)) == [(0, 2, 3), (3, 5, 9)]


def test_whitening_undoes_colouring_across_gaps():
    stock = np.where(np.arange(60) % 7 < 5, 100.0, np.nan)
    factor = ErrorModel(read_counts(stock, Observed(model="H", kind="stock")), 20).factor(
        LOG_SCALES[0]
    )
    innovations = np.random.default_rng(6).normal(size=factor.shape[1])
    np.testing.assert_allclose(whiten(factor, colour(factor, innovations)), innovations, atol=1e-10)


def test_forecasts_use_nothing_after_their_origin(study, outbreak):
    origin, table = date(2020, 4, 12), outbreak[1]
    settings = Backtest(first=origin, last=origin, series=["ward", "deaths"])

    def made(study, table):
        return np.array(list(forecasts_from(study, table, PEOPLE, origin, settings, 1).values()))

    future, present = table.copy(), table.copy()
    future.loc["2020-04-13":] *= 50
    present.loc["2020-04-12", "ward"] *= 1.1
    later = [phase.model_copy(update={"start": date(2020, 4, 14)}) for phase in study.phases[3:]]
    np.testing.assert_array_equal(
        made(study, table), made(replace(study, phases=study.phases[:3] + later), future)
    )
    assert not np.array_equal(made(study, table), made(study, present))


def test_the_score_equals_its_definition_by_intervals():
    quantiles, truth = stats.norm.ppf(LEVELS, 10, 3), 14.2
    total = abs(truth - quantiles[11]) / 2
    for at in range(11):
        alpha, lower, upper = 2 * LEVELS[at], quantiles[at], quantiles[-1 - at]
        total += (
            alpha
            / 2
            * (upper - lower + 2 / alpha * (max(lower - truth, 0) + max(truth - upper, 0)))
        )
    assert weighted_interval_score(quantiles, truth) == pytest.approx(total / 11.5)


def test_the_baseline_stays_level_and_widens():
    history, random = np.array([100.0, 110, 130, 125, 140]), np.random.default_rng(7)
    one, two = (baseline(history, steps, random) for steps in (1, 2))
    assert one[11] == two[11] == 140
    assert 120 <= one[0] < 125
    assert two[-1] > one[-1]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"priors": {"T_gg": {"value": 5}}}, "no parameter 'T_gg'. Did you mean 'T_g'?"),
        ({"initial": {"S": {"value": 5}}}, "no seedable compartment 'S'"),
        ({"interventions": ["T_g"]}, "no prior has a 'change' for 'T_g'"),
        ({"observed": {"a": {"model": "H * K", "kind": "stock"}}}, "or a sum of them"),
        ({"observed": {"a": {"model": "H", "kind": "daily"}}}, "people leave H"),
        ({"observed": {"a": {"model": "case", "kind": "daily"}}}, "Did you mean 'cases'?"),
    ],
)
def test_settings_that_do_not_fit_the_model_are_named(config, change, message):
    with pytest.raises(InputError, match=re.escape(message)):
        assemble(MODEL, config.plain() | change, PRIORS)


def test_the_potential_energy_is_the_documented_posterior(study, outbreak):
    """The formulas of docs/estimate.md, with dense matrices and SciPy's densities."""
    posterior = study.posterior(outbreak[1], PEOPLE)

    def log_density(z):
        curves = posterior.epidemic.simulate(z[None])[0] @ posterior.readings.T
        total = stats.norm.logpdf(z).sum()
        for curve, errors, (a, b) in zip(
            curves.T, posterior.errors, np.exp(LOG_SCALES), strict=True
        ):
            y, t, is_stock = errors.counts.values, errors.counts.ends, errors.counts.is_stock
            k = max(y.max(), 200 if is_stock else 25)
            h_model, h_data = (
                2 * np.arcsinh(np.sqrt((x + 3 / 8) / k)) for x in (errors.counts.expected(curve), y)
            )
            u = np.maximum(0, 1 - np.abs(t[:, None] - t) / 28)
            v = 1 / ((y + 3 / 8) * (y + 3 / 8 + k)) / 4 if is_stock else 1 / (y + k)
            c = u**2 if is_stock else np.eye(len(y))
            lower = np.linalg.cholesky(a**2 * u**4 * (5 - 4 * u) + b**2 * c + np.diag(v))
            total += stats.t.logpdf(np.linalg.solve(lower, h_model - h_data), 8).sum()
        return total

    factor, points = join(posterior.factors(LOG_SCALES)), [outbreak[0], outbreak[0] + 0.05]
    first, second = (posterior.potential_energy(z, factor)[0] for z in points)
    assert second - first == pytest.approx(log_density(points[0]) - log_density(points[1]))
