import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad

from epiphase.base.errors import InputError
from epiphase.model.system import load_model
from epiphase.papers.durations.hazards import empirical_hazard, fit_distributions, hazard
from epiphase.papers.growth.generations import infected_by_generation
from epiphase.papers.growth.logistic import Logistic, logistic_by_three_sums, logistic_through
from epiphase.solvers.simulation import simulate
from support import ROOT

curves = st.builds(Logistic, st.floats(1, 3), st.floats(0.5, 1.5), st.floats(20, 200))


def test_generations_follow_their_closed_form_and_characteristic_root():
    assert infected_by_generation(3.5, 7)[1:] == pytest.approx(4.5 * 3.5 ** np.arange(7))
    late = infected_by_generation(3.5, 40, 3, 0.8, 0.02)
    assert late[-1] / late[-2] == pytest.approx(np.roots([1, -3.5 * 0.98, 0, 0.8]).real.max())


@given(curves)
def test_both_estimators_give_back_an_exact_curve(curve):
    counts = curve(np.arange(12))
    for found in (logistic_through(*counts[:3]), logistic_by_three_sums(counts)):
        assert (found.rate, found.limit) == pytest.approx((curve.rate, curve.limit), rel=1e-6)


def test_the_logistic_curve_solves_the_si_model():
    times, model = np.arange(11.0), load_model(ROOT / "config/models/si.yaml")
    course = simulate(model, {"beta": 1.2}, {"S": 39, "I": 1}, times)
    assert Logistic(1, 1.2, 40)(times) == pytest.approx(course["I"], rel=1e-7)


def test_counts_that_do_not_slow_down_are_refused():
    with pytest.raises(InputError, match="no rising logistic curve"):
        logistic_through(1, 4, 17)


def test_hazards_integrate_to_the_survival_function():
    for shape in fit_distributions(np.array([15.0, 21, 17, 30, 24, 27])).values():
        integral, _ = quad(lambda day, shape=shape: hazard(shape, day), 10, 25)
        assert np.exp(-integral) == pytest.approx(shape.sf(25) / shape.sf(10))


def test_the_empirical_hazard_of_exponential_times_is_their_rate():
    durations = np.random.default_rng(1).exponential(20, 400_000)
    table = empirical_hazard(durations, np.arange(1, 20) / 2)
    assert table["empirical"].to_numpy() == pytest.approx(0.05, rel=0.06)
