import pytest
from hypothesis import given
from hypothesis import strategies as st

from epiphase.model.reproduction import reproduction_number
from epiphase.model.system import load_model
from epiphase.papers.control.formulas import routes, staged_reproduction_number
from support import ROOT

PLAIN = load_model(ROOT / "config/models/seqihr.yaml")
STAGED = PLAIN.with_stages(E=2, Q=2, I=3, H=3)
rates = st.fixed_dictionaries(dict.fromkeys(PLAIN.parameters, st.floats(0.01, 1)))


@given(rates)
def test_the_five_routes_add_up_to_the_next_generation_matrix(rate):
    assert sum(routes(rate).values()) == pytest.approx(reproduction_number(PLAIN, rate))


@given(rates)
def test_the_staged_formula_describes_stays_that_go_on_in_isolation(rate):
    rate = rate | {"epsilon_e": 0, "alpha_h": rate["alpha_i"]}
    expected = reproduction_number(STAGED, rate)
    assert staged_reproduction_number(rate, 2, 3) == pytest.approx(expected)


def test_stages_stay_aligned_in_a_changed_model():
    assert STAGED.with_definitions(beta="2 * b").transitions == STAGED.transitions
