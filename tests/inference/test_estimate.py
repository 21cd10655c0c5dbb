import re
from dataclasses import replace
from datetime import timedelta

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from epiphase.analysis.interval_coverage import simulate_reports
from epiphase.base.errors import InputError
from epiphase.inference.mode_search import find_mode
from epiphase.inference.quantities import headlines
from epiphase.inference.reverse_mode import Potential
from epiphase.inference.sampling.sampler import sample
from epiphase.model.reproduction import linearise, reproduction_number
from epiphase.model.system import load_model
from epiphase.observations.likelihoods.banded import DEGREES_OF_FREEDOM
from epiphase.observations.likelihoods.correlated import CorrelatedErrors
from epiphase.observations.likelihoods.counts import read_counts
from epiphase.observations.likelihoods.whitening import colour, whiten
from epiphase.settings.estimate import Observed
from epiphase.solvers.simulation import simulate
from projected import counterfactual_run
from studies import assemble
from support import ROOT

MODEL = load_model(ROOT / "config/models/covid.yaml")
PRIORS = ROOT / "config/priors/covid.yaml"
PEOPLE = 5e6
LOG_SCALES = np.log(np.full(8, 0.03))


@pytest.fixture(scope="module")
def study(phased):
    return assemble(MODEL, phased, PRIORS)


@pytest.fixture(scope="module")
def outbreak(study):
    """Unknowns with a lockdown in phase 2, and counts that are simulated from them."""
    blank = study.posterior(pd.DataFrame(1.0, study.dates, list(study.observed)), PEOPLE)
    chosen = {("r", 1): -0.3, ("r", 2): -1.6}
    point = np.array([chosen.get((item.name, item.part), 0) for item in blank.epidemic.unknowns])
    return point, simulate_reports(study, blank, point, LOG_SCALES, np.random.default_rng(1))


def test_the_parameters_mean_what_they_are_called(study, outbreak):
    epidemic = study.posterior(outbreak[1], PEOPLE).epidemic
    rates = dict(
        zip(MODEL.parameters, epidemic.phase_parameters(outbreak[0][None])[0, 0], strict=True)
    )
    assert reproduction_number(MODEL, rates) == pytest.approx(rates["r"])
    new, moving = linearise(MODEL, MODEL.state_vector({"S": 1}), MODEL.parameter_vector(rates))
    stay = np.linalg.inv(moving)
    assert (new @ stay @ stay)[0, 0] / rates["r"] == pytest.approx(rates["T_g"])
    cohort = simulate(MODEL, rates, {"E": 1}, [0, 2000]).iloc[-1]
    assert cohort["D"] == pytest.approx(rates["f"])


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
    epidemic = study.epidemic(table, PEOPLE)
    unchanged = point * [item.part == 1 for item in epidemic.unknowns]
    np.testing.assert_allclose(
        counterfactual_run(study, epidemic, point[None], [0]).states,
        epidemic.run(unchanged[None]).states,
    )
    sooner = [p.model_copy(update={"start": p.start - timedelta(5)}) for p in study.phases[1:]]
    other = replace(study, phases=[study.phases[0], *sooner]).epidemic(table, PEOPLE)
    np.testing.assert_allclose(
        counterfactual_run(study, epidemic, point[None], shift=-5).states,
        other.run(point[None]).states,
    )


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

    errors, grid, scales = (
        posterior.series["ill"],
        np.linspace(-0.9, 0.3, 241),
        np.linspace(-6, 1, 36),
    )
    expected = errors.counts.expected(posterior.epidemic.run(grid[:, None]).series["ill"].T)
    misfits = errors.transform(expected) - errors.reported[:, None]
    smooth, rough = errors.correlations(errors.counts.ends[:, None] - errors.counts.ends)
    density, by_scales = np.zeros(len(grid)), []
    for pair in np.stack(np.meshgrid(scales, scales), axis=-1).reshape(-1, 2):
        covariance = np.tensordot(np.exp(2 * pair), [smooth, rough], 1)
        covariance_cholesky = np.linalg.cholesky(
            covariance + np.diag(errors.least_variance(errors.counts.values))
        )
        likelihood = stats.t.pdf(
            np.linalg.solve(covariance_cholesky, misfits), DEGREES_OF_FREEDOM
        ).prod(axis=0)
        joint = (
            likelihood
            * stats.norm.pdf(grid)
            / covariance_cholesky.diagonal().prod()
            * stats.norm.pdf(pair, np.log(0.1)).prod()
        )
        density += joint
        by_scales.append([joint.sum(), *(joint.sum() * pair)])
    levels, cumulative = [0.05, 0.5, 0.95], (density.cumsum() - density / 2) / density.sum()
    reached = np.interp(np.quantile(draws.positions[..., 0], levels), grid, cumulative)
    np.testing.assert_allclose(reached, levels, atol=0.025)
    total, *moments = np.sum(by_scales, axis=0)
    sampled = [np.log(draws.variables[f"ill.{part}_scale"]).mean() for part in ("smooth", "rough")]
    np.testing.assert_allclose(sampled, np.divide(moments, total), atol=0.04)


def counts_of(daily, observed):
    table = pd.DataFrame({"y": daily}, pd.date_range("2020-01-01", periods=len(daily)))
    return read_counts(table, "y", observed)


def test_events_are_pooled_across_gaps_and_corrections():
    totals = np.array([np.nan, 5, 9, 14, np.nan, 30, 22, 21, 25, 27])
    counts = counts_of(totals, Observed(model="D", kind="total", pool_days=2))
    assert list(zip(counts.begins, counts.ends, counts.values, strict=True)) == [
        (1, 3, 9),
        (3, 7, 7),
        (7, 9, 6),
    ]
    daily = counts_of(np.array([np.nan, 1, 2, np.nan, 4, 5]), Observed(model="D", kind="daily"))
    # The missing day does not split its week, and none of the model's events are expected of it.
    assert list(zip(daily.begins, daily.ends, daily.values, strict=True)) == [(0, 5, 12)]
    assert [day for day, share in daily.shares.items() if share == 0] == [3]


def test_whitening_undoes_colouring_across_gaps():
    stock = np.where(np.arange(60) % 7 < 5, 100.0, np.nan)
    factor = CorrelatedErrors(counts_of(stock, Observed(model="H", kind="stock")), 20).factor(
        LOG_SCALES[:2]
    )
    innovations = np.random.default_rng(6).normal(size=factor.shape[1])
    np.testing.assert_allclose(whiten(factor, colour(factor, innovations)), innovations, atol=1e-10)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"priors": {"T_gg": {"value": 5}}}, "no parameter 'T_gg'. Did you mean 'T_g'?"),
        ({"initial": {"S": {"value": 5}}}, "no seedable compartment 'S'"),
        ({"interventions": ["T_g"]}, "no prior has a 'change' for 'T_g'"),
        ({"observed": {"a": {"model": "H", "kind": "daily"}}}, "people leave H"),
        ({"observed": {"a": {"model": "case", "kind": "daily"}}}, "Did you mean 'cases'?"),
    ],
)
def test_settings_that_do_not_fit_the_model_are_named(phased, change, message):
    with pytest.raises(InputError, match=re.escape(message)):
        assemble(MODEL, phased | change, PRIORS)


def test_the_potential_energy_is_the_documented_posterior(study, outbreak):
    """The formulas of docs/reference/estimate.md, with dense matrices and SciPy's densities."""
    posterior = study.posterior(outbreak[1], PEOPLE)

    def log_density(position):
        series = posterior.epidemic.run(position[None, : posterior.size]).series
        scales = 0.1 * np.exp(position[posterior.size :]).reshape(-1, 2)
        total = stats.norm.logpdf(position).sum()
        for (name, errors), (a, b) in zip(posterior.series.items(), scales, strict=True):
            curve = series[name][0]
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
            total -= np.log(lower.diagonal()).sum()
        return total

    here = np.append(outbreak[0], np.linspace(-1.5, 0.5, 8))
    potential = Potential(posterior, 2)
    potential.gradient(np.column_stack([here, here + 0.05]))
    first, second = potential.energy()
    assert second - first == pytest.approx(log_density(here) - log_density(here + 0.05))
