import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

from epiphase.solvers.kernel import Grid, integrate, integrate_with_derivatives
from epiphase.solvers.simulation import simulate, slopes
from support import finite_differences

RATES = np.array([0.4, 0.05, 0.02, 0.18, 0.23, 0.09, 0.07, 0.072, 0.03, 0.07, 0.0066])
PEOPLE = {"S": 1e6, "P": 500, "I": 100, "H": 50, "K": 10}
DAYS = np.arange(93.0)
FORCED = """
compartments: {S: {}, I: {infected: true, stages: 2}, R: {}}
parameters: {beta: {}, swing: {}, alpha: {}, mu: {}}
flows:
  - {to: S, total: mu * N}
  - {from: S, to: I, rate: "beta * (1 + swing * cos(t) * sin(t / 3)) * I^1.1 / N", counts: [cases]}
  - {from: I, to: R, rate: "max(alpha, 0.01) * exp(-R / N) + min(mu, 1) * log(1 + sqrt(I))"}
  - {from: I, rate: mu, any_stage: true}
"""


def equations_3_1(_, y):
    """Model 3.1 as the thesis prints it, written out as a check on the declaration."""
    beta_p, beta_i, beta_h, kappa, gamma, theta_h, theta_k, alpha, alpha_h, alpha_k, mu = RATES
    s, p, i, (h, k, _, r), m = y[0], y[1:6], y[6:11], y[11:], 5
    infections = s / y.sum() * (beta_p * p.sum() + beta_i * i.sum() + beta_h * h)
    return [
        mu * r - infections,
        *(np.r_[infections, m * (kappa + alpha) * p[:-1]] - m * (kappa + alpha) * p),
        *(np.r_[m * kappa * p[-1], m * alpha * i[:-1]] - (theta_h + m * alpha) * i),
        theta_h * i.sum() - (theta_k + alpha_h) * h,
        theta_k * h - (alpha_k + gamma) * k,
        gamma * k,
        m * alpha * (i[-1] + p[-1]) + alpha_h * h + alpha_k * k - mu * r,
    ]


def scipy_solution(function, start, times):
    return solve_ivp(function, times[[0, -1]], start, "DOP853", times, rtol=1e-12, atol=1e-9).y.T


def test_agrees_with_scipy_on_the_printed_equations(thesis_model):
    start = thesis_model.state_vector(PEOPLE)
    states = integrate(thesis_model, Grid.of(DAYS, 1 / 32), start, RATES)
    np.testing.assert_allclose(states, scipy_solution(equations_3_1, start, DAYS), rtol=1e-6)


def test_converges_at_fourth_order_with_forcing_and_births(declare):
    model, rates, times = declare(FORCED), np.array([0.5, 0.5, 0.2, 0.01]), np.array([0.0, 20.0])
    start = model.state_vector({"S": 990, "I": 10})
    exact = scipy_solution(lambda t, y: slopes(model, t, y, rates), start, times)
    errors = [
        np.abs(integrate(model, Grid.of(times, step), start, rates) - exact).max()
        for step in (0.1, 0.05, 0.025)
    ]
    np.testing.assert_allclose(-np.diff(np.log2(errors)), 4, atol=0.15)


def test_derivatives_match_finite_differences_across_rows_of_parameters(declare):
    model, grid = declare(FORCED), Grid.of(np.arange(13), 0.25, np.repeat([0, 1, 2, 3], 3))
    point = np.r_[990, 5, 5, 1, 0, np.outer([1, 0.8, 1.2, 0.6], [0.5, 0.5, 0.2, 0.01]).ravel()]
    identity = np.eye(len(point))
    states, derivatives = integrate_with_derivatives(
        model,
        grid,
        point[:5],
        point[5:].reshape(4, 4),
        identity[:5],
        identity[5:].reshape(4, 4, -1),
    )

    def run(at):
        return integrate(model, grid, at[:5], at[5:].reshape(4, 4))

    np.testing.assert_array_equal(states, run(point))
    np.testing.assert_allclose(
        derivatives, finite_differences(run, point, 1e-4), rtol=1e-5, atol=1e-5
    )


@given(st.lists(st.floats(0, 1), min_size=11, max_size=11))
def test_people_are_conserved_and_never_negative(thesis_model, rates):
    start = thesis_model.state_vector(PEOPLE)
    states = integrate(thesis_model, Grid.of(DAYS, 1 / 16), start, np.array(rates))
    np.testing.assert_allclose(states.sum(axis=1), start.sum(), rtol=1e-12)
    assert states.min() >= 0


def test_only_closed_models_are_called_conserving(thesis_model, declare):
    assert thesis_model.conserves_population
    assert not declare(FORCED).conserves_population


def test_simulate_matches_the_logistic_curve(declare):
    model = declare(
        "compartments: {S: {}, I: {}}\nparameters: {beta: {value: 0.7}}\n"
        "flows: [{from: S, to: I, rate: beta * I / N, counts: [cases]}]"
    )
    table = simulate(model, {}, {"S": 999, "I": 1}, DAYS)
    np.testing.assert_allclose(table["I"], 1000 / (1 + 999 * np.exp(-0.7 * DAYS)), rtol=1e-7)
    np.testing.assert_allclose(table["cases"], table["I"] - 1, atol=1e-9)


def test_a_missing_row_of_parameters_never_reaches_machine_code(thesis_model):
    with pytest.raises(ValueError, match="do not fit"):
        integrate(thesis_model, Grid.of(DAYS, 1, rows=1), thesis_model.state_vector(PEOPLE), RATES)
