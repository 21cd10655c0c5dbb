"""Parameters that may be negative."""

import numpy as np
import pandas as pd
import pytest

import epiphase
import moving_study
from epiphase.analysis.model_warnings import backward_flows
from epiphase.base.documents import validate
from epiphase.inference.mode_search import find_mode
from epiphase.inference.reverse_mode import Potential
from epiphase.parameters.marginals import central_range
from epiphase.settings.phases import Phase
from epiphase.settings.priors import Prior
from studies import assemble
from support import finite_differences

SIGNED = {"may_be_negative": True}
MODEL = """
compartments: {S: {}, I: {infected: true}, R: {}}
parameters: {r: {}, g: {}, offset: {value: -1}}
flows:
  - {from: S, to: I, rate: r * exp(g * t / 100) / 7 * I / N, counts: [cases]}
  - {from: I, to: R, rate: 1 / (8 + offset)}
"""


@pytest.mark.parametrize(
    ("keys", "ends"),
    [
        ({"normal": [0, 1]}, (0.0313, 2.2414)),
        ({"normal": [0, 1]} | SIGNED, (-1.96, 1.96)),
        ({"uniform": [-3, -1]}, (-2.95, -1.05)),
        ({"range": [-1, 2]} | SIGNED, (-1, 2)),
    ],
)
def test_a_prior_is_cut_off_at_zero_unless_it_may_be_negative(keys, ends):
    assert central_range(Prior(**keys)) == pytest.approx(ends, abs=1e-3)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"range": [-1, 1]}, "add 'may_be_negative: true'"),
        ({"normal": [-1, 1]}, "add 'may_be_negative: true'"),
        ({"value": -1}, "add 'may_be_negative: true'"),
        ({"gamma": [2, 1]} | SIGNED, "this is never negative"),
        ({"uniform": [-1, 1], "share": True}, "cannot be negative"),
        ({"uniform": [-1, 1], "change": 2}, "cannot change a sign"),
        ({"uniform": [-1, 1], "walk": True}, "give the 'sd'"),
    ],
)
def test_a_prior_whose_sign_is_in_doubt_is_refused(keys, message):
    with pytest.raises(epiphase.InputError, match=message):
        validate(Prior, keys)


def test_the_gradient_holds_for_a_signed_parameter_that_moves(declare):
    model = declare(
        moving_study.MODEL.replace("0.1 * sin", "tilt * sin").replace(
            "stay: {}", "stay: {}, tilt: {}"
        )
    )
    tilt = {"uniform": [-0.3, 0.1], "walk": {"sd": {"value": 0.02}}}
    tilt["effects"] = {"heat": {"range": [-0.01, 0.01]}}
    settings = moving_study.SETTINGS | {"priors": moving_study.SETTINGS["priors"] | {"tilt": tilt}}
    posterior = assemble(model, settings, None).posterior(moving_study.table(), 1e5)
    potential = Potential(posterior, 2)
    point = 0.3 * np.random.default_rng(0).normal(size=potential.dimension)

    def energy(position):
        potential.gradient(np.tile(position[:, None], 2))
        return potential.energy()[0]

    gradient = potential.gradient(np.tile(point[:, None], 2))[:, 0]
    assert gradient == pytest.approx(finite_differences(energy, point, 1e-4), rel=1e-3, abs=1e-3)


def test_a_negative_trend_is_found_and_may_be_set_in_a_scenario(declare):
    model = declare(MODEL)
    total = epiphase.simulate(model, {"r": 2.5, "g": -0.6}, {"S": 99_995, "I": 5}, range(101))
    counts = np.random.default_rng(0).poisson(np.diff(total["cases"]))
    result = epiphase.fit(
        model,
        pd.DataFrame({"date": pd.date_range("2021-01-01", periods=100), "cases": counts}),
        observed={"cases": {"model": "cases", "kind": "daily", "likelihood": "poisson"}},
        population=100_000,
        priors={"r": {"range": [1, 6]}, "g": {"uniform": [-1, 1]}},
        initial={"I": {"value": 5}},
        lead_days=0,
        chains=2,
        draws=50,
    )
    assert result.parameters.set_index("parameter")["median"]["g"] == pytest.approx(-0.6, abs=0.03)
    steeper = {"name": "Steeper", "changes": [{"parameter": "g", "set": -1}]}
    outcomes = epiphase.forecast(result, 1, scenarios=[steeper]).scenarios
    assert outcomes.set_index(["name", "quantity"])["change_upper"]["Steeper", "infections"] < 0


def test_a_sign_that_turns_a_rate_is_refused_in_a_scenario_and_doubted_in_a_fit(declare):
    model = declare(MODEL.replace("exp(g * t / 100)", "(1 + g)"))
    course = epiphase.simulate(model, {"r": 3, "g": -0.4}, {"S": 99_900, "I": 100}, range(29))
    cases = np.random.default_rng(0).poisson(course["cases"].diff()[1:])
    result = epiphase.fit(
        model,
        pd.DataFrame({"date": pd.date_range("2021-03-01", periods=28), "cases": cases}),
        observed={"cases": {"kind": "daily", "model": "cases", "likelihood": "poisson"}},
        population=100_000,
        priors={"r": {"value": 3}, "g": {"uniform": [-2, 2]}},
        initial={"I": {"value": 100}},
        lead_days=0,
        warmup=40,
        draws=20,
    )

    def infections(factor):
        scenario = {"name": "Stronger", "changes": [{"parameter": "g", "multiply": factor}]}
        table = epiphase.forecast(result, 1, scenarios=[scenario]).scenarios
        return table.query("name == 'Stronger' and quantity == 'infections'")["median"].item()

    assert infections(2) > 0
    with pytest.raises(epiphase.InputError, match="makes the flow from S to I negative"):
        infections(2.6)
    fitted = result._fitted
    assert not backward_flows(fitted.posterior.epidemic, fitted.points)
    # This point of the uniform prior is g = −1.03.
    assert backward_flows(fitted.posterior.epidemic, np.full((1, 1), -0.7)) == [
        "the flow from S to I is negative, and so runs backward"
    ]


def falling(model, trend, seed):
    total = epiphase.simulate(model, {"r": 2.5, "g": trend}, {"S": 99_995, "I": 5}, range(61))
    counts = np.random.default_rng(seed).poisson(np.diff(total["cases"]))
    return pd.DataFrame({"cases": counts}, pd.date_range("2021-01-01", periods=60, name="date"))


def trend_keys(prior):
    return {
        "observed": {"cases": {"model": "cases", "kind": "daily", "likelihood": "poisson"}},
        "priors": {"r": {"value": 2.5}, "g": prior},
        "initial": {"I": {"value": 5}},
    }


def test_every_signed_prior_reaches_a_negative_value_and_a_plain_normal_does_not(declare):
    model = declare(MODEL)
    table = falling(model, -0.6, 0)
    period = Phase(name="", start="2021-01-01", end="2021-03-01")

    def last_value(prior):
        study = assemble(model, trend_keys(prior) | {"estimate": {"lead_days": 0}}, None, period)
        posterior = study.posterior(table, 1e5)
        mode = find_mode(posterior, np.random.default_rng(0))
        return posterior.epidemic.run(mode.point[None]).course("g")[0, -1]

    walking = {"normal": [0, 1], "walk": {"sd": {"value": 0.01}}}
    for prior in ({"normal": [0, 1]}, {"range": [-1, 2]}, {"uniform": [-1, 1]}, walking):
        assert last_value(prior | SIGNED) == pytest.approx(-0.6, abs=0.05)
    assert last_value({"normal": [0, 1]}) > 0


@pytest.mark.slow
def test_areas_pool_a_parameter_whose_sign_differs_between_them(declare):
    model, trends = declare(MODEL), {"North": -0.6, "South": -0.3, "West": 0.1}
    tables = [falling(model, trends[a], seed).assign(area=a) for seed, a in enumerate(trends)]
    result = epiphase.Study(
        model,
        pd.concat(tables).reset_index(),
        area_column="area",
        populations=dict.fromkeys(trends, 1e5),
        pooling={"parameters": {"g": "partial"}},
        **trend_keys({"normal": [0, 1]} | SIGNED),
        lead_days=0,
        chains=2,
    ).fit()
    found = result.table("parameters").set_index("area")["median"]
    assert found.to_dict() == pytest.approx(trends, abs=0.05)
