"""The likelihoods of shares and concentrations, against SciPy and finite differences."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import epiphase
import known_signals
from epiphase.api.areas import one_area
from epiphase.base.errors import InputError
from epiphase.base.units import CONCENTRATION, PERCENT
from epiphase.inference.posterior import Conditional
from epiphase.inference.reverse_mode import Potential
from epiphase.observations.likelihoods.counts import Counts
from epiphase.observations.likelihoods.registry import likelihood_of
from epiphase.settings.estimate import Observed

MODEL = epiphase.load_model(known_signals.MODEL)
PEOPLE, FIRST_CASES, R, K = 1e6, 500, 1.6, 2e-5
VALUES = {"r": R, "k": K, "E[0]": FIRST_CASES}
ODDS = known_signals.ODDS
WEEKS = pd.date_range("2024-10-06", periods=6, freq="7D")
POSITIVES, TESTS = np.array([0, 9, 14, 3, 70, 12]), np.array([80, 200, 150, 3, 300, 41])
LOADS = np.array([0.021, 0.013, 0.09, 0.11, 0.35, 0.52])


def daily_cases(days=42):
    start = {"S": PEOPLE - FIRST_CASES, "E": FIRST_CASES}
    return np.diff(epiphase.simulate(MODEL, {"r": R}, start, range(days + 1))["cases"])


MEANS = K * daily_cases().reshape(-1, 7).sum(axis=1)
SHARES = MEANS / (1 + MEANS)


def keys_of(series):
    observed = {"y": {"kind": "weekly", **series}}
    return {"observed": observed, "population": PEOPLE, "lead_days": 0, "steps_per_day": 8}


def log_likelihood(columns, dates=WEEKS, values=VALUES, **series):
    return epiphase.log_likelihood(MODEL, pd.DataFrame(columns, dates), values, **keys_of(series))


def lognormal(means, sigma):
    return stats.lognorm(sigma, scale=means * np.exp(-(sigma**2) / 2))


@pytest.mark.parametrize(
    ("unit", "column"),
    [("count", POSITIVES), ("share", POSITIVES / TESTS), ("percent", 100 * POSITIVES / TESTS)],
)
def test_positives_have_scipys_densities_in_every_unit(unit, column):
    columns, keys = {"y": column, "n": TESTS}, {"model": ODDS, "out_of": "n", "unit": unit}
    exact = stats.binom.logpmf(POSITIVES, TESTS, SHARES).sum()
    assert log_likelihood(columns, **keys, likelihood="binomial") == pytest.approx(exact, rel=1e-6)
    exact = stats.betabinom.logpmf(POSITIVES, TESTS, 20 * SHARES, 20 * (1 - SHARES)).sum()
    keys |= {"likelihood": "beta_binomial", "overdispersion": {"value": 1 / 20}}
    assert log_likelihood(columns, **keys) == pytest.approx(exact, rel=1e-6)


def test_suppressed_positives_have_the_probability_of_their_interval():
    columns = {"y": ["0", "<10", *map(str, POSITIVES[2:])], "n": TESTS}
    each = stats.binom.logpmf(POSITIVES, TESTS, SHARES)
    each[1] = np.log(stats.binom.pmf(range(1, 10), TESTS[1], SHARES[1]).sum())
    found = log_likelihood(columns, model=ODDS, out_of="n", likelihood="binomial")
    assert found == pytest.approx(each.sum(), rel=1e-6)


@pytest.mark.parametrize("limit", [None, 0.03])
@pytest.mark.parametrize(
    ("keys", "exact"),
    [
        ({"likelihood": "normal", "sd": {"value": 0.04}}, stats.norm(MEANS, 0.04)),
        ({"likelihood": "lognormal", "sigma": {"value": 0.3}}, lognormal(MEANS, 0.3)),
    ],
)
def test_concentrations_have_scipys_densities_and_are_censored_at_their_limit(keys, exact, limit):
    each = np.where((limit or 0) > LOADS, exact.logcdf(limit or 1), exact.logpdf(LOADS))
    keys = keys | {"model": "k * cases", "unit": "concentration", "detection_limit": limit}
    assert log_likelihood({"y": LOADS}, **keys) == pytest.approx(each.sum(), rel=1e-5)


def test_the_default_for_shares_is_students_t_of_the_whitened_log_odds():
    shares = np.array([0.02, 0.03, 0.07, 0.12, 0.2, 0.36])
    offset, lags = shares.mean() / 20, 7 * np.abs(np.arange(6)[:, None] - np.arange(6))
    near = np.maximum(1 - lags / 14, 0)
    lower = np.linalg.cholesky(0.2**2 * near**4 * (5 - 4 * near) + 0.1**2 * np.eye(6))
    found, expected = (np.log((p + offset) / (1 - p + offset)) for p in (shares, SHARES))
    slopes = 1 / (shares + offset) + 1 / (1 - shares + offset)
    exact = stats.t.logpdf(np.linalg.solve(lower, found - expected), 8)
    exact += np.log(slopes / np.diag(lower))
    keys = {"model": ODDS, "smooth_scale": {"value": 0.2}, "rough_scale": {"value": 0.1}}
    assert log_likelihood({"y": shares}, unit="share", **keys) == pytest.approx(exact.sum(), 1e-5)


def test_daily_positives_are_pooled_with_their_tests_as_weights():
    random, days = np.random.default_rng(0), pd.date_range("2024-09-30", periods=21)
    odds, tests = 7 * K * daily_cases(21), random.integers(20, 400, 21).astype(float)
    positives = random.binomial(tests.astype(int), odds / (1 + odds)).astype(float)
    positives[[8, 9]] = tests[[8, 9]] = np.nan
    y, n, means = (
        np.nansum(each.reshape(3, 7), axis=1)
        for each in (positives, tests, tests * odds / (1 + odds))
    )
    keys = {"model": ODDS, "out_of": "n", "kind": "daily", "likelihood": "binomial", "pool_days": 7}
    found = log_likelihood({"y": positives, "n": tests}, days, VALUES | {"k": 7 * K}, **keys)
    assert found == pytest.approx(stats.binom.logpmf(y, n, means / n).sum(), rel=1e-6)


@pytest.mark.parametrize(
    "keys",
    [
        {"out_of": "n", "kind": "daily"},
        {"out_of": "n", "kind": "daily", "likelihood": "beta_binomial", "weekday": True},
        {"unit": "percent", "model": "30 * k * cases"},
        *(
            {"unit": "concentration", "detection_limit": 6, "likelihood": name}
            for name in ("correlated", "normal", "lognormal")
        ),
    ],
)
def test_both_modes_of_derivatives_agree_with_the_densities(keys):
    """The percentage's model lies beyond a whole in the last weeks."""
    random = np.random.default_rng(0)
    dates = pd.date_range("2024-09-30", periods=30) if "kind" in keys else WEEKS
    table = pd.DataFrame({"y": np.linspace(2, 30, len(dates)).round(), "n": 90}, dates)
    study = keys_of({"model": ODDS, **keys}) | {"initial": {"E": {"range": [300, 900]}}}
    study["priors"] = {"r": {"range": [1.4, 1.8]}, "k": {"range": [K / 2, 2 * K]}}
    (area,) = one_area(MODEL, table, study).by_name.values()
    posterior = area.study.posterior(area.table, PEOPLE)
    potential = Potential(posterior, 2)
    position, direction = random.normal(0, 0.3, (2, potential.dimension))

    def energy(at):
        return at @ at / 2 - posterior.log_densities(at[None])["y"].sum()

    def slope(along):
        return (energy(position + 1e-5 * along) - energy(position - 1e-5 * along)) / 2e-5

    gradient = potential.gradient(np.column_stack([position, position + direction]))[:, 0]
    rise = energy(position + direction) - energy(position)
    assert np.diff(potential.energy())[0] == pytest.approx(rise, rel=1e-7)
    assert gradient @ direction == pytest.approx(slope(direction), rel=1e-5)
    point, scales = np.split(position, [posterior.size])
    terms, slopes = Conditional(posterior, posterior.scales.values(scales)).residuals(point)
    np.testing.assert_allclose(terms @ slopes, gradient[: posterior.size], rtol=1e-5)


@pytest.mark.parametrize(
    ("keys", "scales", "exact"),
    [
        ({"likelihood": "binomial", "out_of": "n"}, [], stats.binom(50, 0.2)),
        ({"likelihood": "beta_binomial", "out_of": "n"}, [0.1], stats.betabinom(50, 2, 8)),
        ({"likelihood": "normal"}, [3], stats.norm(20, 3)),
        ({"likelihood": "lognormal"}, [0.4], lognormal(20, 0.4)),
    ],
)
def test_draws_have_scipys_moments(keys, scales, exact):
    """The model expects 20, which with a denominator of 50 is 10 positives."""
    unit, per_value = (PERCENT, 1 / 2) if "out_of" in keys else (CONCENTRATION, 1)
    observed, ends = Observed(kind="weekly", unit=unit.name, **keys), 7 * np.arange(1, 40_001)
    expected, random = np.full(len(ends), 20.0), np.random.default_rng(0)
    counts = Counts(False, ends - 7, ends, expected, unit=unit, weights=np.array([50]))
    likelihood, log_scales = likelihood_of("y", observed).of(counts, observed, 28), np.log(scales)
    simulated = likelihood.simulate(log_scales, expected, random)
    predicted = likelihood.predict(np.tile(log_scales, (len(ends), 1)), expected[:, None], random)
    for drawn in (per_value * simulated, per_value * predicted):
        assert (drawn.mean(), drawn.std()) == pytest.approx((exact.mean(), exact.std()), rel=0.02)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"unit": "share", "likelihood": "poisson"}, "is for counts.*'normal' or 'lognormal'"),
        ({"unit": "share", "likelihood": "binomial"}, "is for a series with 'out_of'"),
        ({"out_of": "n", "likelihood": "normal"}, "choose 'correlated', 'binomial' or"),
        ({"unit": "concentration", "likelihood": "lognormal"}, "never 0, but 1 of"),
        ({"unit": "share", "sigma": {"value": 1}}, "needs 'likelihood: lognormal'"),
        ({"unit": "share", "kind": "since_last"}, "periods of one length"),
        ({"unit": "share", "part_of": "all"}, "do not add up"),
        ({"unit": "share", "pool_days": 14}, "only days are pooled"),
        ({"unit": "share", "skip_outages": True}, "this is for counts"),
    ],
)
def test_what_does_not_suit_the_unit_is_refused(keys, message):
    column = POSITIVES if "out_of" in keys else POSITIVES / TESTS
    with pytest.raises(InputError, match=message):
        log_likelihood({"y": column, "n": TESTS}, model=ODDS, **keys)


@pytest.mark.slow
@pytest.mark.parametrize("name", known_signals.SIGNALS)
def test_r_is_recovered_from_an_independent_simulator(name):
    """The prior's interval is 1.5 wide. An error as large as the posterior's is four sd."""
    found = known_signals.recover(name, seed=0)
    assert abs(found["error"]) < found["width"] < 0.25
