import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

from epiphase.base.documents import validate
from epiphase.base.errors import InputError
from epiphase.model.events import Event, simulate_with_events, simulate_with_firings
from epiphase.model.system import load_model
from epiphase.solvers.simulation import simulate
from support import ROOT

SIR = load_model(ROOT / "config/models/sir.yaml")
RATES, START = {"beta": 0.5, "alpha": 0.2}, {"S": 990, "I": 10}
HALVE = {"from": "I", "to": "R", "share": 0.5}


def run(*events, rates=RATES, times=(0, 60), model=SIR):
    events = [validate(Event, event) for event in events]
    return simulate_with_firings(model, rates, START, times, events)


def test_events_that_do_nothing_leave_the_table_of_simulate():
    times = np.linspace(0, 60, 77)
    events = [Event(at=3.3), Event(when="I - 50"), Event(at=99)]
    table, plain = (
        simulate_with_events(SIR, RATES, START, times, events),
        simulate(SIR, RATES, START, times),
    )
    assert list(table) == list(plain)
    assert np.allclose(table, plain, rtol=1e-7)


@given(st.floats(0.01, 9.9))
def test_a_crossing_of_exponential_decay_is_found_between_two_rows(level):
    _, firings = run({"when": f"I - {level}", "direction": "falling"}, rates=RATES | {"beta": 0})
    assert list(firings["time"]) == pytest.approx([np.log(10 / level) / 0.2], abs=1e-7)


def test_repeated_switching_agrees_with_scipy():
    table, firings = run(
        {"when": "I - 50", "repeat": True, "set": {"beta": "beta / 5"}},
        {"when": "I - 20", "direction": "falling", "repeat": True, "set": {"beta": 0.5}},
    )
    now, state, expected = 0, [990, 10], []
    while now < 60:
        beta, level = [(0.5, 50), (0.1, 20)][len(expected) % 2]

        def slope(_, y, beta=beta):
            return [-beta * y[0] * y[1] / 1000, (beta * y[0] / 1000 - 0.2) * y[1]]

        def crossing(_, y, level=level):
            return y[1] - level

        crossing.terminal = True
        part = solve_ivp(slope, (now, 60), state, events=crossing, rtol=1e-11, atol=1e-11)
        now, state = part.t[-1], part.y[:, -1]
        expected += list(part.t_events[0])
    assert len(expected) > 4
    assert list(firings["time"]) == pytest.approx(expected, abs=1e-6)
    assert list(table.iloc[-1][["S", "I"]]) == pytest.approx(state, rel=1e-6)


def test_pulses_include_both_ends_and_rows_show_the_state_after_them():
    still = {"beta": 0, "alpha": 0}
    table, firings = run({"at": 0, "every": 0.1, "move": HALVE}, rates=still, times=[0, 0.1, 0.3])
    assert list(table["I"]) == [5, 2.5, 0.625]
    assert firings["moved"].sum() == table["R"].iloc[-1]


def test_a_move_takes_from_every_stage():
    model = load_model(ROOT / "config/models/seir.yaml").with_stages(n=3)
    table, _ = run({"at": 0, "move": HALVE}, rates=RATES | {"kappa": 1}, model=model)
    assert list(table.iloc[0][["I", "R"]]) == pytest.approx([5, 5])


@pytest.mark.parametrize(("repeat", "several"), [(False, False), (True, True)])
def test_a_condition_fires_again_only_if_it_repeats(repeat, several):
    _, firings = run({"when": "I - 30", "repeat": repeat, "move": HALVE})
    assert (len(firings) > 1) == several
    assert list(firings["moved"]) == pytest.approx([15] * len(firings))


def test_a_jump_across_zero_sets_off_another_event():
    _, firings = run({"name": "alarm", "when": "R - 4"}, {"at": 0.5, "move": HALVE})
    assert firings[["event", "time"]].to_numpy().tolist() == [["2", 0.5], ["alarm", 0.5]]


@pytest.mark.parametrize(
    ("event", "message"),
    [
        ({}, "either 'at'"),
        ({"when": "I", "every": 1}, "'every' goes with 'at'"),
        ({"at": 1, "repeat": True}, "go with 'when'"),
        ({"at": 1, "move": HALVE | {"to": "I"}}, "must differ"),
        ({"at": 1, "move": HALVE | {"share": 2}}, "less than or equal to 1"),
        ({"at": 1, "move": HALVE | {"to": "r"}}, "event '1': no compartment 'r'. Did you mean"),
        ({"at": 1, "set": {"bet": 1}}, "no parameter 'bet'"),
        ({"at": -1}, "before the start"),
        ({"at": 1, "every": 1e-9}, "Make 'every' longer"),
        ({"when": "J - 1"}, "unknown name 'J'"),
        ({"when": "log(20 - I)"}, "not always a finite number"),
    ],
)
def test_a_faulty_event_is_explained(event, message):
    with pytest.raises(InputError, match=re.escape(message)):
        run(event)


def test_events_that_undo_each_other_are_stopped():
    switch = {"when": "I - 50", "repeat": True}
    with pytest.raises(InputError, match="leave a gap"):
        run(switch | {"set": {"beta": 0}}, switch | {"direction": "falling", "set": {"beta": 0.5}})
