"""Changes to the fitted days, against studies that really were so and against `simulate`."""

import math

import numpy as np
import pandas as pd
import pytest

import epiphase
import moving_study
from epiphase.base.documents import validate
from epiphase.model.events import Event, simulate_with_firings
from epiphase.model.mixing import Mixing
from epiphase.projection.changes import past_scenario
from epiphase.settings.ages import ByAge
from epiphase.settings.phases import Phase
from epiphase.settings.scenarios import Change
from projected import counterfactual_run, run_under
from studies import assemble

DAYS = pd.date_range("2021-01-01", periods=60, name="date")
PERIOD = Phase(name="", start=DAYS[0].date(), end=DAYS[-1].date())
SIR, PEOPLE, NO_TABLE = epiphase.load_model("sir"), 1e6, pd.DataFrame()
CLOSED = {"name": "Closed", "start": "2021-01-21"}
EASED = {"name": "Eased", "start": "2021-02-10", "lifts": ["Closed"]}
LIFT, IMPOSE = {"lift": ["Closed"]}, {"impose": ["Closed"]}
CONTACTS = {"school": np.array([[6.0, 0], [0, 0]]), "rest": np.array([[6.0, 1], [3, 3]])}
MIXING = Mixing(["young", "old"], np.array([0.75, 0.25]), CONTACTS)


def sir_study(measures=(CLOSED, EASED), period=None, **estimate):
    keys = {
        "observed": {
            "ill": {"model": "I", "kind": "stock"},
            "recovered": {"model": "R", "kind": "daily"},
        },
        "priors": {
            "beta": {"range": [0.3, 0.5], "change": 2, "walk": False},
            "alpha": {"value": 0.2},
        },
        "initial": {"I": {"range": [20, 200]}},
        "measures": list(measures),
        "estimate": {"lead_days": 0} | estimate,
        "period": period,
    }
    return assemble(SIR, keys, None, PERIOD)


def age_study(measures=(), **doses):
    order = [] if "age_column" in doses else ["old"]
    series = {
        "ages": {"groups": {"young": 0, "old": 65}},
        "observed": {"ill": {"model": "I", "kind": "stock"}},
        "inputs": {"doses": {"kind": "daily"} | doses},
    }
    keys = validate(ByAge, series).plain() | {
        "vaccination": {"delay_days": 5, "efficacy_infection": 0.7, "order": order},
        "priors": {"beta": {"range": [0.3, 0.5], "walk": False}, "alpha": {"value": 0.2}},
        "measures": list(measures),
        "estimate": {"lead_days": 0},
    }
    return assemble(SIR, keys, None, PERIOD, {"": MIXING})


def run(study, *changes, table=NO_TABLE, draws=4):
    """The same draws for all studies that have the same unknowns, in whichever order."""
    epidemic = study.epidemic(table, PEOPLE)
    seeds = ([*unknown.label.encode()] for unknown in epidemic.unknowns)
    points = np.array([np.random.default_rng(seed).normal(size=draws) for seed in seeds]).T
    if not changes:
        return epidemic.run(points)
    given = [Change(**change) for change in changes]
    return run_under(epidemic, points, past_scenario(given, ("changes",), study, table, epidemic))


def assert_same(found, expected):
    np.testing.assert_allclose(found.states, expected.states, rtol=1e-9, atol=1e-9)
    for name, series in expected.series.items():
        np.testing.assert_allclose(found.series[name], series, rtol=1e-9, atol=1e-6)


def steps_in_force(study, *changes):
    """How many times each measure's step is in beta on each day, by [measure, day]."""
    altered = run(study, *changes, draws=8)
    values, unknowns = altered.epidemic.values(altered.draws), altered.epidemic.unknowns
    rows = {each.part: row for row, each in enumerate(unknowns) if each.kind == "measure"}
    level = values[[each.label for each in unknowns].index("beta")]
    sizes = values[[rows[number] for number in sorted(rows)]].T
    shares = np.linalg.lstsq(sizes, np.log(altered.course("beta")) - level[:, None])[0]
    return shares.round(6)


def on(first, last=60):
    return ((first <= np.arange(60)) & (np.arange(60) < last)).astype(float)


@pytest.mark.parametrize("dates", ["fixed", "estimated"])
def test_null_interventions_change_nothing_at_all(declare, dates):
    study, table = moving_study.study(declare).with_settings(dates=dates), moving_study.table()
    null = [{"parameter": name, "multiply": 1} for name in ("beta", "severe", "rho", "latent")]
    null += [{"input": name, "multiply": 1} for name in study.inputs]
    null += [{"lift": ["After"], "when": {"series": "ward", "above": 1e9}}]
    found, expected = run(study, *null, table=table), run(study, table=table)
    np.testing.assert_array_equal(found.states, expected.states)
    np.testing.assert_array_equal(found.series["cases"], expected.series["cases"])


@pytest.mark.parametrize("name", ["heat", "tests", "doses"])
@pytest.mark.parametrize(
    ("change", "days", "values"),
    [
        ({"set": 0}, slice("2021-03-01", None), lambda _: 0),
        (
            {"multiply": 1.5, "start": "2021-02-26", "days": 20},
            slice("2021-02-26", "2021-03-17"),
            lambda old: 1.5 * old,
        ),
        (
            {"course": {"2021-04-01": 5, "2021-04-11": 15}},
            slice("2021-04-01", None),
            lambda old: np.minimum(5 + np.arange(len(old)), 15),
        ),
    ],
)
def test_a_changed_input_equals_a_study_that_had_it(declare, name, change, days, values):
    """The three act through a lag and a coefficient, a mean and a square root, and a flow."""
    study, table = moving_study.study(declare), moving_study.table()
    other = table.interpolate().bfill()
    other.loc[days, name] = values(other.loc[days, name])
    found = run(study, {"input": name} | change, table=table)
    assert_same(found, run(study, table=other))
    assert not np.allclose(found.series["cases"], run(study, table=table).series["cases"])


@pytest.mark.parametrize("kind", ["daily", "total"])
@pytest.mark.parametrize(("amount", "daily"), [({"multiply": 0}, 0), ({"set": 9000}, 9000)])
def test_changed_doses_equal_a_study_that_had_them_though_some_were_corrected(kind, amount, daily):
    given = pd.Series(4000.0, DAYS).mask(DAYS == "2021-02-01", -3000)
    tables = [
        pd.DataFrame({"doses": each.cumsum() if kind == "total" else each})
        for each in (given, given.mask(DAYS >= "2021-01-15", daily))
    ]
    study, change = age_study(kind=kind), {"input": "doses", "start": "2021-01-15"} | amount
    assert_same(run(study, change, table=tables[0]), run(study, table=tables[1]))


def test_an_order_applies_to_the_doses_that_are_given_from_its_start():
    table = pd.DataFrame({"doses": 4000.0}, DAYS)
    found = run(age_study(), {"order": ["young"], "start": "2021-01-15"}, table=table)
    is_early = DAYS < "2021-01-15"
    by_age = pd.DataFrame({"doses_old": 4000.0 * is_early, "doses_young": 4000.0 * ~is_early}, DAYS)
    study = age_study(age_column="age")
    assert_same(found, run(study, table=by_age))


@pytest.mark.parametrize("dates", ["fixed", "estimated"])
def test_a_lift_on_all_days_equals_a_removal_and_a_study_without_the_measure(dates):
    study = sir_study([CLOSED | {"start": "2021-01-02"}, EASED], lead_days=7, dates=dates)
    lifted = run(study, LIFT)
    assert_same(lifted, counterfactual_run(study, lifted.epidemic, lifted.draws, [0]))
    assert_same(lifted, run(sir_study([], lead_days=7)))


@pytest.mark.parametrize(
    ("changes", "start"),
    [
        ([IMPOSE | {"start": "2021-01-11"}], "2021-01-11"),
        ([LIFT, IMPOSE | {"start": "2021-01-11"}], "2021-01-11"),
        ([LIFT, IMPOSE | {"start": "2021-01-31"}], "2021-01-31"),
        ([IMPOSE | {"start": "2021-01-31"}, LIFT], "2021-01-31"),
        ([LIFT | {"start": "2021-01-14", "days": 10}], "2021-01-24"),
        ([IMPOSE | {"start": "2021-01-31"}], "2021-01-21"),
    ],
)
@pytest.mark.parametrize("is_known", [False, True])
def test_a_moved_measure_equals_a_study_with_that_date(changes, start, is_known):
    def study(closed):
        if not is_known:
            return sir_study([closed, EASED])
        known = [{"setting": "school", "multiply": factor} for factor in (0.1, 0.6)]
        return age_study([closed | known[0], EASED | known[1]])

    table = pd.DataFrame({"doses": 1000.0}, DAYS)
    expected = run(study(CLOSED | {"start": start}), table=table)
    assert_same(run(study(CLOSED), *changes, table=table), expected)


@pytest.mark.parametrize(
    ("changes", "closed", "eased"),
    [
        ([LIFT, LIFT], 0 * on(0), 0 * on(0)),
        ([LIFT | {"start": "2021-01-31"}], on(20, 30), 0 * on(0)),
        ([{"lift": ["Eased"]}, IMPOSE | {"start": "2021-01-11"}], on(10), 0 * on(0)),
        ([IMPOSE | {"days": 5}, IMPOSE | {"days": 8}], on(0, 8) + on(20), on(40)),
        ([IMPOSE, LIFT | {"start": "2021-01-31"}], on(0, 30), 0 * on(0)),
        ([IMPOSE | {"start": "2021-02-20"}] * 2, on(20) + on(50), on(40)),
        ([LIFT, IMPOSE | {"start": "2021-02-20"}], on(50), 0 * on(0)),
        ([{"impose": ["Eased"], "start": "2021-01-31"}], on(20), on(30)),
        ([{"impose": ["Eased"]}], on(20), on(20)),
    ],
)
def test_no_step_is_counted_twice_or_undone_before_it_came(changes, closed, eased):
    np.testing.assert_array_equal(steps_in_force(sir_study(), *changes), [closed, eased])


def test_an_easing_goes_once_all_that_it_lifts_has_gone():
    masks = {"name": "Masks", "start": "2021-01-26"}
    study = sir_study([CLOSED, masks, EASED | {"lifts": ["Closed", "Masks"]}])
    shares = steps_in_force(study, LIFT, {"lift": ["Masks"], "start": "2021-02-20"})
    np.testing.assert_array_equal(shares, [0 * on(0), on(25, 50), on(40, 50)])


def test_an_imposed_step_and_the_same_one_with_an_estimated_date_are_one():
    study = sir_study([CLOSED], dates="estimated")
    sooner = run(study, IMPOSE | {"start": "2021-01-05"}).course("beta")
    np.testing.assert_allclose(sooner[:, 4:], run(study).course("beta")[:, [-1] * 56])


def simulated(state, beta, events):
    rates, events = {"beta": beta, "alpha": 0.2}, [Event(**event) for event in events]
    start = dict(zip("SIR", state[:3], strict=True))
    return simulate_with_firings(SIR, rates, start, range(61), events)


def test_a_threshold_equals_an_event_on_the_first_whole_day_after_its_crossing():
    study, days = sir_study([CLOSED]), set()
    moved = run(study, LIFT, IMPOSE | {"when": {"series": "ill", "above": 500, "per": 1e5}})
    for outputs, (before, *_, after) in zip(moved.outputs, run(study).course("beta"), strict=True):
        step = {"set": {"beta": after}}
        crossing = simulated(outputs[0], before, [step | {"when": "I - 5000"}])[1]["time"].item()
        expected, _ = simulated(outputs[0], before, [step | {"at": math.ceil(crossing)}])
        np.testing.assert_allclose(outputs[:, 1], expected["I"], rtol=1e-3)
        days.add(math.ceil(crossing))
    assert min(days) < 20 < max(days)


def test_a_brake_on_the_past_week_s_events_goes_on_and_off_as_its_own_run_says():
    limits = {"when": {"series": "recovered", "above": 900}, "delay_days": 1}
    limits["until"] = {"series": "recovered", "below": 700}
    braked = run(sir_study([]), {"parameter": "beta", "multiply": 0.01} | limits)
    is_on = braked.course("beta") < 0.1
    for recovered, days in zip(braked.outputs[..., 2], is_on, strict=True):
        expected, first = [], None
        for day in range(60):
            week = recovered[day] - recovered[max(day - 7, 0)]
            if first is None and week > 900:
                first = day + 1
            elif first is not None and first < day and week < 700:
                first = None
            expected.append(first is not None and day >= first)
        assert list(days) == expected
    assert np.diff(is_on).sum(axis=1).max() >= 3


def test_a_change_too_fast_for_the_fit_s_step_gets_a_shorter_one():
    study = sir_study([], steps_per_day=1)
    fast = run(study, {"parameter": "beta", "multiply": 12, "start": "2021-01-11"})
    for outputs, (before, *_, after) in zip(fast.outputs, fast.course("beta"), strict=True):
        expected, _ = simulated(outputs[0], before, [{"at": 10, "set": {"beta": after}}])
        np.testing.assert_allclose(outputs[:, 1], expected["I"], rtol=2e-3)


def test_the_lead_days_stay_as_they_were_unless_a_change_starts_in_them():
    study, halve = sir_study([], lead_days=7), {"parameter": "beta", "multiply": 0.5}
    for start, first in (({}, 7), ({"start": "2020-12-27"}, 2)):
        factors = run(study, halve | start).course("beta") / run(study).course("beta")
        assert (factors == np.where(np.arange(67) < first, 1, 0.5)).all()
    window = sir_study([], {"last_days": 60}, lead_days=7)
    with pytest.raises(epiphase.InputError, match=r"start: .* from 2021-01-01 to 2021-03-01"):
        run(window, halve | {"start": "2020-12-27"})


def test_a_change_that_turns_a_flow_backward_is_refused(declare):
    model = declare("""
compartments: {S: {}, I: {infected: true}, R: {}}
parameters: {beta: {}, scale: {value: 1}}
flows:
  - {from: S, to: I, rate: beta * I / N}
  - {from: I, to: R, rate: 0.2}
  - {from: R, to: S, rate: 0.001 * (2 - scale)}
""")
    keys = {"observed": {"ill": {"model": "I", "kind": "stock"}}}
    study = assemble(model, keys | {"priors": {"beta": {"range": [0.3, 0.4]}}}, None, PERIOD)
    with pytest.raises(
        epiphase.InputError, match="changes: this scenario makes the flow from R to S"
    ):
        run(study, {"parameter": "scale", "set": 3})
