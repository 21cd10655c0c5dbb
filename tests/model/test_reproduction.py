from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from epiphase.model.description import describe
from epiphase.model.reproduction import effective_number, elasticity, reproduction_number
from epiphase.papers.dynamics.compute import printed_reproduction_number

rate_lists = st.lists(st.floats(0.01, 1), min_size=11, max_size=11)


@pytest.fixture(scope="module")
def two_stages(thesis_model):
    return thesis_model.with_stages(m=2)


@given(rate_lists)
def test_formula_3_6_is_right_for_two_stages(two_stages, values):
    rates = dict(zip(two_stages.parameters, values, strict=True))
    expected = printed_reproduction_number(rates, 2)
    assert reproduction_number(two_stages, rates) == pytest.approx(expected)


@given(rate_lists)
def test_r0_is_the_sum_over_a_life_history(thesis_model, values):
    r = dict(zip(thesis_model.parameters, values, strict=True))
    admitted = 1 - (5 * r["alpha"] / (5 * r["alpha"] + r["theta_h"])) ** 5
    later = admitted * (r["beta_i"] / r["theta_h"] + r["beta_h"] / (r["theta_k"] + r["alpha_h"]))
    expected = (r["beta_p"] + r["kappa"] * later) / (r["kappa"] + r["alpha"])
    assert reproduction_number(thesis_model, r) == pytest.approx(expected)
    share = r["beta_p"] / (r["kappa"] + r["alpha"]) / expected
    assert elasticity(thesis_model, r, "beta_p") == pytest.approx(share, abs=1e-7)


def test_mass_action_scales_with_the_population(declare):
    model = declare(
        "compartments: {S: {}, I: {infected: true}}\nparameters: {b: {}, a: {}}\n"
        "flows: [{from: S, to: I, rate: b * I}, {from: I, rate: a}]"
    )
    assert reproduction_number(model, {"b": 0.002, "a": 0.5}, {"S": 750}) == pytest.approx(3)


def test_equations_show_stages_in_general_form(thesis_model):
    equations = describe(thesis_model)["equations"].set_index("left")["right"]
    assert equations["dH / dt"] == r"\theta_{H} \, I - \left(\alpha_{H} + \theta_{K}\right) \, H"
    assert equations["dI_{1} / dt"].startswith(r"\kappa m \, P_{m} - ")
    assert equations["dI_{j} / dt"].startswith(r"\alpha m \, I_{j-1} - ")


SIR = "compartments: {S: {}, I: {infected: true}, R: {}}\nparameters: {b: {}, a: {}}\n"


def test_a_long_chain_of_definitions(declare):
    """Written out in full, the last one would have 2⁶⁰ terms."""
    chain = "".join(f"  d{k + 1}: d{k} / (1 + d{k})^2 * 1.01\n" for k in range(60))
    flows = "flows: [{from: S, to: I, rate: b * d60}, {from: I, to: R, rate: a}]"
    model = declare(f"{SIR}definitions:\n  d0: I / N\n{chain}{flows}")
    assert reproduction_number(model, {"b": 1, "a": 0.5}) == pytest.approx(2 * 1.01**60)


def test_the_most_stages_for_many_draws(declare):
    names = [f"I{k}" for k in range(5)]
    compartments = "".join(f"{name}: {{infected: true, stages: 99}}, " for name in names)
    flows = "".join(f"{{from: {a}, to: {b}, rate: a}}, " for a, b in pairwise([*names, "R"]))
    model = declare(
        f"compartments: {{S: {{}}, {compartments} R: {{}}}}\nparameters: {{b: {{}}, a: {{}}}}\n"
        f"flows: [{flows} {{from: S, to: I0, rate: b * (I1 + I4) / N}}]"
    )
    rates = np.linspace(0.1, 2, 1200)
    np.testing.assert_allclose(reproduction_number(model, {"b": rates, "a": 0.5}), 4 * rates)


@pytest.mark.parametrize("people", ["N", "M", "(S + I + R)"])
def test_r_amid_an_epidemic_does_not_depend_on_how_the_population_is_written(declare, people):
    model = declare(
        f"{SIR}definitions: {{M: S + I + R}}\n"
        f"flows: [{{from: S, to: I, rate: b * I / {people}}}, {{from: I, to: R, rate: a}}]"
    )
    state = model.state_vector({"S": 50, "I": 30, "R": 20})
    assert effective_number(model, state, np.array([1, 0.25]), 0) == pytest.approx(2)


def test_a_sum_above_the_line_is_no_population(declare):
    flows = "flows: [{from: S, to: I, rate: b * (I + R) / N}, {from: I, to: R, rate: a}]"
    assert reproduction_number(declare(SIR + flows), {"b": 1, "a": 0.25}) == pytest.approx(4)
