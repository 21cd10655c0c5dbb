import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from epiphase.model.system import load_model
from epiphase.papers.elementary.closed_forms import Logistic, Relaxation, sir_step_limit
from epiphase.papers.elementary.euler import euler, longest_safe_step
from epiphase.solvers.simulation import simulate
from support import ROOT

SIS, BIRTHS, LINEAR, SIR = (
    load_model(ROOT / f"config/models/{name}.yaml")
    for name in ("sis", "si_births", "sis_linear", "sir")
)
PEOPLE, TIMES = 100, np.linspace(0, 6, 13)
rates, starts = st.floats(0.05, 4), st.floats(0.5, 99.5)


def start(infected):
    return {"S": PEOPLE - infected, "I": infected}


@given(starts, rates, rates | st.just(0))
def test_logistic_solves_sis_and_si_with_births(infected, contact, recovery):
    exact = Logistic(PEOPLE, infected, contact / PEOPLE, recovery).infected(TIMES)
    for model, parameters in (
        (SIS, {"beta": contact, "alpha": recovery}),
        (BIRTHS, {"beta": contact / PEOPLE, "delta": recovery}),
    ):
        solved = simulate(model, parameters, start(infected), TIMES)["I"]
        np.testing.assert_allclose(exact, solved, atol=1e-6)


@given(starts, rates, rates)
def test_relaxation_solves_the_linear_model(infected, b, r):
    solved = simulate(LINEAR, {"b": b, "r": r}, start(infected), TIMES)["I"]
    np.testing.assert_allclose(Relaxation(PEOPLE, infected, b, r).infected(TIMES), solved, 1e-7)


@pytest.mark.parametrize("offset", [-1e-13, 0, 1e-13])
def test_no_digits_are_lost_at_the_threshold(offset):
    values = Logistic(PEOPLE, 10, 0.01, 1 + offset).infected(TIMES)
    np.testing.assert_allclose(values, 10 / (1 + 0.1 * TIMES), rtol=1e-11)


@pytest.mark.parametrize(
    ("infected", "recovery", "case", "limit"),
    [(1, 0.3, "a", 70), (70, 0.3, "b", 70), (90, 0.3, "c", 70), (9, 1, "d", 0), (9, 2, "e", 0)],
)
def test_cases_and_their_limits(infected, recovery, case, limit):
    form = Logistic(PEOPLE, infected, 0.01, recovery)
    assert (form.case, form.limit) == (case, pytest.approx(limit))
    assert form.infected(np.array(1e12)) == pytest.approx(limit, abs=1e-6)


@pytest.mark.parametrize("infected", [1, 20, 50])
def test_steepest_time_is_where_the_curve_rises_most(infected):
    form, times = Logistic(PEOPLE, infected, 0.01, 0.3), np.linspace(0, 20, 20_001)
    steepest = times[np.diff(form.infected(times)).argmax()]
    assert form.steepest_time == pytest.approx(steepest, abs=2e-3)


@given(rates, rates | st.just(0))
def test_step_limits_are_the_longest_safe_steps(contact, recovery):
    parameters, infection = {"beta": contact, "alpha": recovery}, contact / PEOPLE
    limits = (
        Logistic(PEOPLE, 1, infection, recovery).step_limit,
        sir_step_limit(PEOPLE, infection, recovery),
    )
    searched = [longest_safe_step(model, parameters, PEOPLE) for model in (SIS, SIR)]
    assert searched == pytest.approx(limits, rel=1e-4)


@given(starts, rates, rates)
def test_linear_steps_at_the_limit_land_on_the_equilibrium(infected, b, r):
    form = Relaxation(PEOPLE, infected, b, r)
    run = euler(LINEAR, {"b": b, "r": r}, start(infected), form.step_limit, 3 * form.step_limit)
    np.testing.assert_allclose(run["I"][1:], form.limit)
