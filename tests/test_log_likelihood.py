"""The log-likelihood, against SciPy's distributions at the solution of SciPy's solver."""

import arviz
import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.integrate import solve_ivp

import epiphase

SIR, PEOPLE, DAYS = epiphase.load_model("sir"), 10_000, 28
RATES = {"beta": 0.5, "alpha": 0.2, "I[0]": 10}
KEYS = {"population": PEOPLE, "lead_days": 0, "steps_per_day": 8}
QUICK = {"chains": 2, "warmup": 60, "draws": 60}


def solve(beta, alpha=0.2, first=10):
    """The people ill at the end of each day, and each day's infections. `beta` is by day."""
    states = [[PEOPLE - first, first]]
    for rate in np.broadcast_to(beta, DAYS):

        def slope(_, state, rate=rate):
            infections = rate * state[0] * state[1] / PEOPLE
            return -infections, infections - alpha * state[1]

        states.append(solve_ivp(slope, (0, 1), states[-1], rtol=1e-10, atol=1e-10).y[:, -1])
    susceptible, ill = np.transpose(states)
    return ill[1:], -np.diff(susceptible)


ILL, NEW = solve(0.5)
RANDOM = np.random.default_rng(1)
DATA = pd.DataFrame(
    {
        "date": pd.date_range("2021-03-01", periods=DAYS),
        "ill": RANDOM.poisson(ILL),
        "cases": RANDOM.poisson(0.4 * NEW),
    }
)
STOCK = {"ill": {"model": "I", "kind": "stock", "likelihood": "poisson"}}
CASES = {"cases": {"model": "rho * infections", "kind": "daily", "likelihood": "negative_binomial"}}


def log_likelihood(parameters, observed=STOCK, **keys):
    return epiphase.log_likelihood(SIR, DATA, parameters, observed=observed, **KEYS, **keys)


@pytest.mark.parametrize("beta", [0.5, 0.1])
def test_it_needs_no_prior_and_has_all_constants(beta):
    expected = stats.poisson.logpmf(DATA["ill"], solve(beta)[0]).sum()
    found = log_likelihood(RATES | {"beta": beta})
    assert type(found) is float
    assert found == pytest.approx(expected, rel=1e-5)


def test_series_add_up_and_no_prior_enters():
    values = RATES | {"rho": 0.35, "cases.overdispersion": 0.05}
    size, mean = 1 / 0.05, 0.35 * NEW
    expected = stats.nbinom.logpmf(DATA["cases"], size, size / (size + mean)).sum()
    expected += stats.poisson.logpmf(DATA["ill"], ILL).sum()
    assert log_likelihood(values, STOCK | CASES) == pytest.approx(expected, rel=1e-5)
    narrow = {"beta": {"uniform": [2, 3]}, "rho": {"value": 0.9}}
    assert log_likelihood(values, STOCK | CASES, priors=narrow) == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize("first", ["beta[1]", "beta"])
def test_a_parameter_may_differ_between_phases(first):
    phases = [
        {"name": "Before", "start": "2021-03-01", "end": "2021-03-14"},
        {"name": "After", "start": "2021-03-15", "end": "2021-03-28"},
    ]
    values = {first: 0.5, "beta[2]": 0.3, "alpha": 0.2, "I[0]": 10}
    found = log_likelihood(values, phases=phases, priors={"beta": {"gamma": [2, 1], "change": 2}})
    ill = solve(np.repeat([0.5, 0.3], 14))[0]
    assert found == pytest.approx(stats.poisson.logpmf(DATA["ill"], ill).sum(), rel=1e-5)


@pytest.mark.parametrize(
    ("values", "keys", "message"),
    [
        (RATES | {"betta": 1}, {}, "^parameters > betta: .* Did you mean 'beta'"),
        (RATES | {"X[0]": 1}, {}, r"^parameters > X\[0\]: there is no seedable compartment"),
        ({"beta": 0.5, "alpha": 0.2}, {}, r"^parameters: give a value for I\[0\]"),
        (RATES | {"ill.overdispersion": 1}, {}, "has no variable 'ill.overdispersion'"),
        (RATES | {"beta": np.nan}, {}, "beta must be a finite number"),
        (RATES | {"I": 5}, {}, r"write 'I\[0\]' for the people"),
        (RATES | {"I[0]": 2 * PEOPLE}, {}, "^parameters: at these values, "),
        (
            RATES | {"introduction.day": -20},
            {"introduction": {"uniform": ["2021-02-20", "2021-02-28"]}},
            "introduction.day cannot be below -9",
        ),
        ([0.5, 0.2], {}, "give each value by its name"),
        (RATES, {"priors": {"beta": {"range": [0.1, 1], "walk": True}}}, r"for beta.walk\[1\], "),
        (RATES, {"populations": {"A": 1}}, "make an epiphase.Study"),
        (
            RATES | {"rho": 0.4, "cases.overdispersion": -1},
            {"observed": CASES},
            "cases.overdispersion cannot be -1",
        ),
    ],
)
def test_faulty_values_are_refused(values, keys, message):
    with pytest.raises(epiphase.InputError, match=message):
        log_likelihood(values, **keys)


def test_a_fit_still_needs_something_to_estimate():
    fixed = {"beta": {"value": 0.5}, "alpha": {"value": 0.2}}
    with pytest.raises(epiphase.InputError, match="every parameter is fixed"):
        epiphase.fit(SIR, DATA, observed=STOCK, priors=fixed, **KEYS)


def test_each_draw_of_a_fit_has_the_log_likelihood_of_its_values(tmp_path):
    keys = KEYS | QUICK
    keys |= {
        "observed": {
            "ill": {"model": "I", "kind": "stock"},
            "cases": CASES["cases"] | {"weekday": True},
        },
        "measures": [{"name": "Masks", "start": "2021-03-15"}],
        "priors": {
            "beta": {"range": [0.1, 2], "change": 2},
            "alpha": {"gamma": [20, 100]},
            "rho": {"beta": [2, 2]},
        },
        "dates": "estimated",
        "seed": 3,
    }
    epiphase.fit(SIR, DATA, **keys).save(tmp_path / "fit.zip")
    result = epiphase.load_fit(tmp_path / "fit.zip")
    assert result.log_likelihood["cases"].shape == (2, 60, DAYS)
    totals = sum(each.sum(axis=-1) for each in result.log_likelihood.values()).ravel()
    for row in (0, 119):
        found = epiphase.log_likelihood(SIR, DATA, result.draws.iloc[row], **keys)
        assert found == pytest.approx(totals[row], abs=1e-4)


def test_arviz_prefers_the_model_that_made_the_data():
    fits = {
        name: epiphase.fit(
            SIR,
            DATA,
            observed=STOCK,
            priors={"beta": {"range": [0.1, 2]}, "alpha": {"value": alpha}},
            **KEYS,
            **QUICK,
        )
        for name, alpha in (("wrong", 0.23), ("true", 0.2))
    }
    trees = {name: fit.to_arviz() for name, fit in fits.items()}
    assert list(arviz.compare(trees).index) == ["true", "wrong"]
    counts = trees["true"].log_likelihood["counts"]
    assert list(counts["date"].values) == list(DATA["date"].values)
    draw = fits["true"].draws.iloc[0]
    expected = stats.poisson.logpmf(DATA["ill"], solve(draw["beta"], first=draw["I[0]"])[0])
    np.testing.assert_allclose(counts[0, 0], expected, rtol=1e-4)
