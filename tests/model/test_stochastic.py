import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import chisquare

from epiphase.base.errors import InputError
from epiphase.model.system import load_model
from epiphase.solvers.simulation import simulate
from epiphase.solvers.stochastic import simulate_runs
from support import ROOT

SIR = load_model(ROOT / "config/models/sir.yaml")
RATES = {"beta": 2.0, "alpha": 1.0}


def exact_survivors(susceptible, infectious, beta, alpha):
    """The distribution of the final S, by summing over every order of events."""
    people = susceptible + infectious
    reached = np.zeros((susceptible + 1, people + 2))
    reached[susceptible, infectious] = 1
    for s in range(susceptible, -1, -1):
        infects = beta * s / (beta * s + alpha * people)
        for i in range(people, 0, -1):
            reached[s, i - 1] += reached[s, i] * (1 - infects)
            if s:
                reached[s - 1, i + 1] += reached[s, i] * infects
    return reached[:, 0]


def run(model, parameters, initial, times, runs=20_000, **options):
    random = np.random.default_rng(1)
    return simulate_runs(model, parameters, initial, times, runs, random, **options)


def test_final_sizes_follow_the_exact_distribution():
    left = run(SIR, RATES, {"S": 12, "I": 2}, [0, np.inf])[:, -1, 0].astype(int)
    assert chisquare(np.bincount(left), len(left) * exact_survivors(12, 2, 2, 1)).pvalue > 0.001


def test_mean_of_a_linear_model_with_stages_births_and_counters_is_the_solution(declare):
    model = declare(
        "compartments: {A: {stages: 3}, B: {}}\n"
        "flows: [{to: A, total: 2}, {from: A, to: B, rate: 0.5, counts: [moved]},"
        " {from: A, rate: 0.1, any_stage: true}, {from: B, rate: 0.3}]"
    )
    times = [1, 1.5, 3, 7]
    runs = run(model, {}, {"A": 10}, times)
    solution = simulate(model, {}, {"A": 10}, times)[model.outputs].to_numpy()
    errors = runs.std(axis=0) / np.sqrt(len(runs))
    assert (np.abs(runs.mean(axis=0) - solution) <= 4 * errors + 1e-9).all()


@given(st.integers(0, 30), st.integers(0, 5), st.floats(0, 5))
def test_people_stay_whole_and_none_is_lost(susceptible, infectious, beta):
    initial = {"S": susceptible, "I": infectious}
    runs = run(SIR, RATES | {"beta": beta}, initial, [0, 1, 2, np.inf], runs=5)
    assert (runs.sum(axis=2) == susceptible + infectious).all()
    assert (runs == np.abs(runs.round())).all()
    assert (runs[:, -1, 1] == 0).all()


def test_a_constant_flow_stops_when_its_source_is_empty(declare):
    model = declare("compartments: {A: {}, B: {}}\nflows: [{from: A, to: B, total: 5}]")
    assert (run(model, {}, {"A": 3}, [0, np.inf], runs=9)[:, -1] == [0, 3]).all()


def test_time_hidden_in_a_definition_is_refused():
    with pytest.raises(InputError, match="depends on the time"):
        run(SIR.with_definitions(beta="2 + cos(t)"), {"alpha": 1}, {"S": 9, "I": 1}, [0, 1])


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"initial": {"S": 9.5, "I": 1}}, "whole numbers"),
        ({"initial": {"S": -9, "I": 1}}, "whole numbers"),
        ({"times": [1, 0]}, "rising order"),
        ({"parameters": RATES | {"beta": -1}}, "negative or undefined"),
        ({"most_events": 3}, "more than 3 events"),
    ],
)
def test_bad_input_is_refused(changes, message):
    arguments = {"parameters": RATES, "initial": {"S": 9, "I": 1}, "times": [0, 9]}
    with pytest.raises(InputError, match=message):
        run(SIR, **arguments | changes)
