import arviz
import numpy as np
import pandas as pd
import pytest
import yaml
from scipy import stats

import epiphase
from epiphase.inference.sampling.convergence import diagnostics, has_converged
from support import ROOT, outside_folder

SIR = epiphase.load_model("sir")


def test_diagnostics_on_chains_with_a_known_answer():
    random, chains = np.random.default_rng(5), np.zeros((4, 5000))
    for draw in range(1, 5000):
        chains[:, draw] = 0.6 * chains[:, draw - 1] + random.normal(size=4)
    table = diagnostics({"sound": chains})
    assert table["ess_bulk"][0] == pytest.approx(20_000 * 0.4 / 1.6, rel=0.15)
    assert has_converged(table)
    # A chain that is frozen at the median shows only in the folded R̂.
    frozen = chains * [[0], [1], [1], [1]]
    faults = {"apart": chains + np.eye(4, 1), "frozen": frozen, "all frozen": 0 * chains}
    assert (diagnostics(faults)["r_hat"] > 1.05).all()


@pytest.fixture(scope="module")
def school():
    config = yaml.safe_load((ROOT / "config/studies/school-stan/config.yaml").read_text("utf-8"))
    data = pd.read_csv(outside_folder("reference") / "stan_school_data.csv")
    keys = {key: config[key] for key in ("observed", "priors", "initial")}
    return epiphase.fit(SIR, data, population=763, **keys, **config["estimate"], draws=1000)


def test_the_boarding_school_has_stans_posterior(school):
    """Within four Monte Carlo errors, and the rounding of the published figures."""
    draws = school.posterior
    for name, mean, sd in (("beta", 1.735, 0.053), ("alpha", 0.542, 0.045)):
        for method, value, published in (("mean", np.mean, mean), ("sd", np.std, sd)):
            error = arviz.mcse(draws[name], method=method)
            assert value(draws[name]) == pytest.approx(published, abs=4 * error + 0.0005)
    r0 = draws["beta"] / draws["alpha"]
    assert r0.mean() == pytest.approx(3.22, abs=4 * arviz.mcse(r0) + 0.005)
    for level, published in ((0.025, 2.74), (0.975, 3.83)):
        error = arviz.mcse(r0, method="quantile", prob=level)
        assert np.quantile(r0, level) == pytest.approx(published, abs=4 * error + 0.005)


def test_arviz_opens_the_draws_and_agrees(school):
    theirs = arviz.summary(school.posterior, round_to="none")[["r_hat", "ess_bulk", "ess_tail"]]
    ours = school.convergence.set_index("variable")
    assert {"beta", "alpha", "in_bed.overdispersion", "r_initial"} <= set(theirs.index)
    pd.testing.assert_frame_equal(theirs, ours, check_names=False, check_index_type=False)
    assert school.sampler["r_hat"][0] == ours["r_hat"].max() <= 1.01
    assert school.sampler["effective_draws"][0] == ours[["ess_bulk", "ess_tail"]].min(axis=None)
    by_chain = school.draws.pivot(index="chain", columns="draw", values="beta")
    np.testing.assert_array_equal(by_chain, school.posterior["beta"])


def test_counts_that_say_nothing_leave_a_walk_its_prior():
    """The walk and its standard deviation then form Neal's funnel, whose answer is known."""
    data = pd.DataFrame({"date": pd.date_range("2021-01-01", periods=71), "ill": 0})
    result = epiphase.fit(
        SIR,
        data,
        observed={"ill": {"model": "1e-12 * I", "kind": "stock", "likelihood": "poisson"}},
        population=1000,
        priors={
            "beta": {"gamma": [20, 100], "walk": {"sd": {"range": [0.005, 0.2]}}},
            "alpha": {"value": 0.2},
        },
        initial={"I": {"value": 5}},
        draws=500,
    )
    draws, log_sds = result.draws, stats.norm(np.log(0.001) / 2, np.log(40) / 3.92)
    levels = [
        stats.gamma(20, scale=0.01).cdf(draws["beta"]),
        log_sds.cdf(np.log(draws["beta.walk_sd"])),
        stats.norm.cdf(draws["beta.walk[10]"] / draws["beta.walk_sd"] / 10**0.5),
    ]
    for level in levels:
        assert stats.kstest(level, "uniform").statistic < 0.04
    assert result.sampler["divergent_percent"][0] < 0.5


def test_a_short_run_and_an_unsuited_likelihood_are_flagged():
    days = np.arange(60)
    ill = np.round(200 * np.exp(0.02 * days + 0.3 * np.sin(days / 3)))
    result = epiphase.fit(
        SIR,
        pd.DataFrame({"ill": ill}, pd.date_range("2021-01-01", periods=60)),
        observed={"ill": {"model": "I", "kind": "stock", "likelihood": "poisson"}},
        population=1e6,
        priors={"beta": {"range": [0.1, 1]}, "alpha": {"value": 0.2}},
        draws=20,
    )
    for words in ("few independent draws", "not independent", "times as much as Poisson"):
        assert result.flags["reason"].str.contains(words).any()
