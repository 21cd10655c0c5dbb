"""The pooling against the exact joint posterior of small cases."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.integrate import solve_ivp

from epiphase.analysis.areas import assess
from epiphase.analysis.pooling import SiteApproximation, fit_alone, pool_areas
from epiphase.base.tables import labelled
from epiphase.inference.fitted import fit as fit_area
from epiphase.inference.pooling.hierarchy import Hierarchy, pool
from epiphase.inference.pooling.messages import Factor
from epiphase.model.system import load_model
from epiphase.parameters.marginals import Marginal
from epiphase.settings.phases import Phase
from epiphase.settings.pooling import Pooling
from studies import assemble
from support import ROOT

SIR, PEOPLE, DAYS = load_model(ROOT / "config/models/sir.yaml"), 1e5, 30
DATES = pd.date_range("2021-01-01", periods=DAYS)
# Each area's true step, its day, and the share of the ill that it reports.
AREAS = {"Large": (-0.9, 12, 1), "Late": (-0.5, 18, 0.2), "Small": (-0.7, 15, 0.02)}
BETA, STEP = stats.norm(np.log(0.4), np.log(2) / 1.96), stats.norm(0, np.log(3) / 1.96)
LOG_SD = stats.norm(np.log(0.2), np.log(3) / 1.96)


def ill(beta, step, day):
    """By [day, ...], from SciPy."""
    beta, step = np.broadcast_arrays(beta, step)

    def slopes(time, people):
        susceptible, infectious = people.reshape(2, -1)
        infections = (
            (beta * np.exp(step * (time >= day))).ravel() * susceptible * infectious / PEOPLE
        )
        return np.concatenate([-infections, infections - 0.2 * infectious])

    start, days = np.repeat([PEOPLE - 5, 5], beta.size), np.arange(1, DAYS + 1)
    people = solve_ivp(slopes, (0, DAYS), start, t_eval=days, rtol=1e-7, max_step=0.25).y
    return people[beta.size :].T.reshape(DAYS, *beta.shape)


def study_of(measures, **changes):
    settings = {
        "observed": {"ill": {"model": "seen * I", "kind": "stock", "likelihood": "poisson"}},
        "inputs": {"seen": {}},
        "priors": {
            "beta": {"range": [0.2, 0.8], "change": 3, "walk": False},
            "alpha": {"value": 0.2},
        },
        "initial": {"I": {"value": 5}},
        "measures": measures,
        "estimate": {"lead_days": 0, "draws": 500, "shift_days": 1},
    }
    period = Phase(name="All", start=DATES[0].date(), end=DATES[-1].date())
    return assemble(SIR, settings | changes, None, period)


def estimate_area(study, table, people, seed, site=None):
    random = np.random.default_rng(seed)
    fitted = fit_area(study.borrowing(site.borrowed if site else None), table, people, random)
    return assess(fitted, random, site.check(fitted) if site else [])[1]


def pooled_fits(study, pooling, tables):
    sites = pd.concat(
        labelled(fit_alone(study.in_area(area), pooling, table, PEOPLE, seed), area=area)
        for seed, (area, table) in enumerate(tables.items())
    )
    pooled = pool_areas(study, pooling, list(tables), sites, 1)
    return pooled, {
        area: estimate_area(
            study.in_area(area), table, PEOPLE, 2, SiteApproximation.read(pooled, area)
        )
        for area, table in tables.items()
    }


def quantiles(grid, density):
    cumulative = (density.cumsum() - density / 2) / density.sum()
    return np.interp([0.5, 0.025, 0.975], cumulative, grid)


def test_it_matches_the_joint_posterior_by_quadrature():
    """Transmission is shared, and the measure's step is partially pooled."""
    random = np.random.default_rng(1)
    tables = {
        area: pd.DataFrame(
            {"ill": random.poisson(seen * ill(0.45, step, day)), "seen": seen}, DATES
        )
        for area, (step, day, seen) in AREAS.items()
    }
    days = {area: DATES[day].date() for area, (_, day, _) in AREAS.items()}
    pooling = Pooling(parameters={"beta": "shared"}, measures={"sd": {"range": [0.2 / 3, 0.6]}})
    pooled, fits = pooled_fits(study_of([{"name": "Closed", "areas": days}]), pooling, tables)

    log_betas, steps = np.linspace(-0.87, -0.73, 57), np.linspace(-2.5, 1, 351)
    log_sds = np.linspace(-4, 1, 41)
    likelihoods = {}
    for area, (_, day, seen) in AREAS.items():
        means = seen * ill(np.exp(log_betas)[:, None], steps, day)
        logs = stats.poisson.logpmf(tables[area]["ill"].to_numpy()[:, None, None], means).sum(
            axis=0
        )
        likelihoods[area] = np.exp(logs - logs.max())
    # By [sd, own step, common step], and then by [sd, beta, common step].
    kernel = stats.norm.pdf(steps[:, None], steps, np.exp(log_sds)[:, None, None])
    evidence = {area: likelihood @ kernel + 1e-300 for area, likelihood in likelihoods.items()}
    joint = LOG_SD.pdf(log_sds)[:, None, None] * BETA.pdf(log_betas)[:, None] * STEP.pdf(steps)
    joint = joint * np.prod(list(evidence.values()), axis=0)

    def assert_close(row, exact, prefix=""):
        found = np.log([row[prefix + key] for key in ("median", "lower", "upper")])
        np.testing.assert_allclose(found, exact, atol=0.07 * (exact[2] - exact[1]))

    common, beta = (
        pooled["common"].set_index("unknown"),
        quantiles(log_betas, joint.sum(axis=(0, 2))),
    )
    assert_close(common.loc["beta"], beta)
    assert_close(common.loc["beta.measure[1]"], quantiles(steps, joint.sum(axis=(0, 1))))
    assert_close(common.loc["beta.measure[1]"], quantiles(log_sds, joint.sum(axis=(1, 2))), "sd_")
    for area, fit in fits.items():
        cavity = ((joint / evidence[area]) @ kernel.swapaxes(1, 2)).sum(axis=0)
        own = quantiles(steps, (cavity * likelihoods[area]).sum(axis=0))
        assert_close(fit["effects"].iloc[0], own)
        assert_close(fit["parameters"].set_index("parameter").loc["beta"], beta)
        assert not fit["flags"]["reason"].str.contains("pooling").any()

    # Alone, the small area knows far less.
    alone = quantiles(steps, BETA.pdf(log_betas) @ likelihoods["Small"] * STEP.pdf(steps))
    assert own[2] - own[1] < 0.8 * (alone[2] - alone[1])


def test_measures_on_one_day_are_told_apart_by_an_area_that_had_only_one():
    random = np.random.default_rng(2)
    tables = {
        area: pd.DataFrame({"ill": random.poisson(ill(0.5, step, 14)), "seen": 1}, DATES)
        for area, step in (("Both", -0.8), ("One", -0.2))
    }
    day = DATES[14].date()
    measures = [{"name": "Mild", "start": day}, {"name": "Strict", "areas": {"Both": day}}]
    study = study_of(measures)
    alone = estimate_area(study.in_area("Both"), tables["Both"], PEOPLE, 1)["effects"]
    assert list(alone["name"]) == ["Mild + Strict"]
    effects = pooled_fits(study, Pooling(measures="shared"), tables)[1]["Both"]["effects"]
    assert list(effects["name"][:2]) == ["Mild", "Strict"]
    np.testing.assert_allclose(np.log(effects["median"][:2]), [-0.2, -0.6], atol=0.04)
    # Taken for one and the same measure, the two steps contradict each other.
    flags = pooled_fits(study_of(measures[:1]), Pooling(measures="shared"), tables)[1]["One"][
        "flags"
    ]
    assert flags["reason"].str.contains("contradict the shared value").any()


def test_the_model_of_all_areas_equals_one_dense_normal():
    random, labels = np.random.default_rng(3), ["a", "b", "c"]
    roots = random.normal(size=(4, 3, 2))
    sites = [Factor(labels, root @ root.T, random.normal(size=3)) for root in roots]
    hierarchy = Hierarchy(labels, sites, {"a": Marginal(-1, 0.5), "c": Marginal(0, 1)})
    coordinates = random.normal(size=(2, 2))
    given, evidence = hierarchy.given(hierarchy.spread_priors.values(coordinates)), []
    precision = np.zeros((4, 3, 4, 3))
    precision[range(4), :, range(4)] = hierarchy.precisions
    for chain, variances in enumerate(given.variances):
        prior = np.kron(np.ones((4, 4)), np.eye(3)) + np.kron(np.eye(4), np.diag(variances))
        widened = np.eye(12) + prior @ precision.reshape(12, 12)
        covariance, pull = np.linalg.solve(widened, prior), hierarchy.pulls.ravel()
        means, covariances = (moment[chain] for moment in given.areas())
        np.testing.assert_allclose(means.ravel(), covariance @ pull)
        np.testing.assert_allclose(covariances[2], covariance[6:9, 6:9])
        evidence.append((pull @ covariance @ pull - np.linalg.slogdet(widened)[1]) / 2)
    np.testing.assert_allclose(given.log_evidence(), evidence)
    gradient = hierarchy.gradient(coordinates)
    for index, step in enumerate(1e-6 * np.eye(2)[..., None]):
        energies = []
        for moved in (coordinates + step, coordinates - step):
            hierarchy.gradient(moved)
            energies.append(hierarchy.energy())
        np.testing.assert_allclose(gradient[index], np.subtract(*energies) / 2e-6, rtol=1e-5)


def test_areas_that_only_lean_one_way_or_the_other_do_not_drive_the_spread_away():
    random = np.random.default_rng(5)
    sites = [
        Factor.of_draws(["a"], random.normal(lean, 1, (1000, 1)), np.eye(1), np.ones(1))
        for lean in 10 * [-0.5, 0.5]
    ]
    assert np.quantile(pool(["a"], sites, {"a": Marginal(0, 0.6)}, random).sds, 0.975) < 4


@pytest.mark.parametrize("information", [0, 0.3])
def test_weak_information_adds_up_over_many_areas_and_noise_does_not(information):
    random, variance = np.random.default_rng(4), 1 / (1 + information)
    sites = [
        Factor.of_draws(
            list("abcdefgh"),
            random.normal(2 * information * variance, variance**0.5, (500, 8)),
            variance * np.eye(8),
            np.ones(8),
        )
        for _ in range(40)
    ]
    precision = np.eye(8) + sum(site.precision for site in sites)
    np.testing.assert_allclose(precision.diagonal(), 1 + 40 * information, rtol=0.15)
    mean = np.linalg.solve(precision, sum(site.pull for site in sites)).mean()
    assert mean == pytest.approx(80 * information / (1 + 40 * information), abs=0.25)
