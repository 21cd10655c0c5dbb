import numpy as np
import pytest

from epiphase.base.errors import InputError
from epiphase.papers.elementary.euler import euler, euler_steps, longest_safe_step
from epiphase.solvers.simulation import simulate

DECAY = "compartments: {A: {}, B: {}}\nparameters: {k: {}}\nflows: [{from: A, to: B, rate: %s}]"


def test_decay_is_a_geometric_sequence(declare):
    run = euler(declare(DECAY % "k"), {"k": 0.5}, {"A": 8}, step=1, end=3)
    assert run.to_dict("list") == {"time": [0, 1, 2, 3], "A": [8, 4, 2, 1], "B": [0, 4, 6, 7]}


def test_converges_to_the_solver_at_first_order_when_rates_depend_on_time(declare):
    arguments = declare(DECAY % "k * t"), {"k": 0.5}, {"A": 1}
    exact = simulate(*arguments, [0, 2])["A"].iloc[-1]
    long, short = (euler(*arguments, step, 2)["A"].iloc[-1] - exact for step in (0.01, 0.005))
    assert long / short == pytest.approx(2, rel=0.02)


@pytest.mark.parametrize(("end", "count"), [(0.3, 3), (0.31, 4), (1e-12, 1)])
def test_steps_reach_the_end_and_no_further(end, count):
    times, states = euler_steps(lambda _, x: x, np.ones(1), 0.1, end)
    assert len(times) == len(states) == count + 1


def test_a_run_that_blows_up_ends_early():
    times, states = euler_steps(lambda _, x: x, np.ones(1), 1, 100, bound=10)
    assert (times[-1], states[-1, 0]) == (4, 16)


@pytest.mark.parametrize(("step", "message"), [(0, "above 0"), (1e-9, "more than 200,000")])
def test_refuses_a_step_that_cannot_be_taken(step, message):
    with pytest.raises(InputError, match=message):
        euler_steps(lambda _, x: x, np.ones(1), step, 1)


@pytest.mark.parametrize(("rate", "step"), [(4, 0.25), (0, np.inf)])
def test_safe_step_of_decay_is_the_mean_stay(declare, rate, step):
    assert longest_safe_step(declare(DECAY % "k"), {"k": rate}, 10) == pytest.approx(step)


def test_search_refuses_a_large_model(thesis_model):
    with pytest.raises(InputError, match="2 to 4 stages"):
        longest_safe_step(thesis_model, {}, 1)
