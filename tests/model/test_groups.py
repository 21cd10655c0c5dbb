import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from epiphase.base.errors import InputError
from epiphase.model.reproduction import reproduction_number
from epiphase.model.system import load_model
from epiphase.solvers.simulation import simulate
from support import ROOT

GROUPED = """groups: [town, farm, port]
compartments:
  S_i: {}
  I_i: {infected: true, stages: 2}
  R: {}
parameters:
  beta: {value: 0.5}
  alpha_i: {value: 0.2}
  travel: {value: 0.1}
flows:
  - {from: S_i, to: I_i, rate: beta * sum(I_j) / N, counts: [cases, cases_i]}
  - {from: I_i, to: R, rate: alpha_i}
  - {from: S_i, to: S_j, rate: travel}
"""
AGES = load_model(ROOT / "config/models/two_ages.yaml")


def test_equal_groups_add_up_to_the_model_without_groups(declare):
    times = np.arange(80)
    parts = simulate(declare(GROUPED), {}, {"S_town": 700, "S_farm": 299, "I_port": 1}, times)
    plain = re.sub(r"groups.*\n|.*S_j.*\n|, cases_i|_[ij]\b|sum", "", GROUPED)
    whole = simulate(declare(plain), {}, {"S": 999, "I": 1}, times)
    assert np.allclose(parts[["R", "cases"]], whole[["R", "cases"]], rtol=1e-7)
    assert np.allclose(parts.filter(like="cases_").sum(axis=1), whole["cases"], rtol=1e-7)


def test_travel_between_every_pair_evens_the_groups_out(declare):
    end = simulate(declare(GROUPED), {}, {"S_town": 3}, [0, 5]).iloc[-1]
    assert end["S_farm"] == pytest.approx(1 - np.exp(-3 * 0.1 * 5))


@pytest.mark.parametrize("neighbour", ["  alpha_i:", "  travel:"])
def test_one_group_may_differ_before_or_after_the_general_entry(declare, neighbour):
    model = declare(GROUPED.replace(neighbour, "  alpha_farm: {value: 9}\n" + neighbour))
    values = dict(zip(model.parameters, model.parameter_vector({}), strict=True))
    assert (values["alpha_town"], values["alpha_farm"], values["alpha_port"]) == (0.2, 9, 0.2)


@given(st.lists(st.floats(0.01, 2), min_size=4, max_size=4))
def test_r0_is_the_radius_of_the_mixing_matrix(rates):
    names = ["beta_young_young", "beta_young_old", "beta_old_young", "beta_old_old"]
    values = dict(zip(names, rates, strict=True)) | {"alpha": 0.5, "h_young": 0, "h_old": 0.1}
    radius = np.abs(np.linalg.eigvals(np.reshape(rates, (2, 2)))).max()
    assert reproduction_number(AGES, values, {"S_young": 7, "S_old": 3}) == pytest.approx(
        2 * radius
    )


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("rate: alpha_i", "rate: alpa_i", "line 13, flows > item 2 > rate: unknown name"),
        ("stages: 2", "stages: m", "line 5, compartments > I_i > stages: give 'm'"),
        ("sum(I_j)", "I_j", "item 1 > rate: '_j' stands for no group"),
        ("sum(I_j)", "sum(I_i)", "adds over names with '_j'"),
        ("sum(I_j)", "sum(sum(I_j))", "no other sum"),
        ("sum(I_j)", "sum(I_j", "closing bracket"),
        ("port]", "town]", "groups > item 3: the name 'town' is taken"),
        ("port]", "a_b]", "letters or digits"),
        ("port]", ", ".join(f"g{n}" for n in range(15)) + "]", "flows: more than 200 entries"),
        ("groups:", "group:", "Did you mean 'groups'"),
    ],
)
def test_a_fault_is_blamed_on_the_line_that_was_written(declare, old, new, message):
    with pytest.raises(InputError, match=re.escape(message)):
        declare(GROUPED.replace(old, new))


def test_a_name_that_only_ends_like_a_group_s_can_be_shared(declare):
    text = GROUPED.replace("alpha_i", "T_i")
    with pytest.raises(InputError, match="T_i is written out as T_town and T_farm and T_port"):
        simulate(declare(text), {"T_i": 1}, {"S_town": 1}, [0, 1])
    assert declare(f"shared: [T_i]\n{text}").parameters == ["beta", "T_i", "travel"]
    with pytest.raises(InputError, match="shared > item 1: the model has no 'T_j'"):
        declare(f"shared: [T_j]\n{text}")
