import pytest

from epiphase.model.reproduction import reproduction_number
from epiphase.model.system import load_model
from epiphase.papers.networks.compute import on_network
from epiphase.solvers.simulation import simulate
from epiphase.theory.branching import Distribution, epidemic_chance
from support import ROOT, run_chapter

EDGES = load_model(ROOT / "config/models/edge-based.yaml")
RATES = {"beta": 0.3, "alpha": 0.2}
START = {"S": 1, "phi_s": 1, "I": 1e-7, "phi_i": 1e-7}
CONTACTS = Distribution.of({0: 7, 1: 1, 5: 1, 7: 1})


def test_next_generation_matrix_gives_equation_1_50():
    found = reproduction_number(on_network(EDGES, CONTACTS), RATES, START)
    assert found == pytest.approx(0.6 * 62 / 13)


def test_susceptible_share_is_g0_of_theta():
    path = simulate(on_network(EDGES, CONTACTS), RATES, START, range(40))
    assert path["S"].tolist() == pytest.approx(CONTACTS.generating(1 - path["phi_t"].to_numpy()))


def test_constant_slopes_are_the_poisson_network():
    left = simulate(EDGES, RATES | {"g_0": 3, "g_1": 3}, START, [0, 400])["S"].iloc[-1]
    assert 1 - left == pytest.approx(epidemic_chance(Distribution.poisson(3), 0.6), rel=1e-5)


def test_chapter_agrees_with_theory_and_tends_to_sir(tmp_path):
    results = run_chapter("networks", tmp_path)
    edges = results.table("networks/edges").set_index("contacts")
    assert edges["size_gap"].max() < 0.05
    assert edges["gap_percent"][20] / edges["gap_percent"][100] == pytest.approx(5, rel=0.1)
    assert results.value("networks/measures", quantity="largest_simulation_gap") < 0.03
