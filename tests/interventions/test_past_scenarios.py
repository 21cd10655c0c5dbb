"""Changes to the past as users give them: to `counterfactual`, and as `past_scenarios`."""

from datetime import date

import numpy as np
import pandas as pd
import pytest

import epiphase
from epiphase.analysis.counterfactuals import TRIGGERED, check_past_scenarios, run_past_scenarios
from epiphase.interventions.operations import Multiply
from epiphase.interventions.scenario import Intervention, Scenario
from epiphase.interventions.schedules import Schedule
from epiphase.interventions.targets import Parameter
from epiphase.projection.project import project
from epiphase.settings.scenarios import NamedScenario

SIR, PEOPLE = epiphase.load_model("sir"), 1e6
DATES = pd.date_range("2021-01-01", periods=40)
LIFT, IMPOSE = {"lift": ["Closed"]}, {"impose": ["Closed"]}


def solve(beta, start, events, days=40):
    events = [{"at": day, "set": {"beta": rate}} for day, rate in events.items()]
    return epiphase.simulate(SIR, {"beta": beta, "alpha": 0.2}, start, range(days + 1), events)


def fit(beta, **more):
    truth = solve(0.45, {"S": PEOPLE - 50, "I": 50}, {20: 0.18})["I"][1:]
    table = {
        "ill": np.random.default_rng(1).poisson(truth),
        "mobility": -1.0 * (DATES >= "2021-01-21"),
    }
    return epiphase.fit(
        SIR,
        pd.DataFrame(table, DATES).assign(doses=2000.0),
        observed={"ill": {"model": "I", "kind": "stock", "likelihood": "poisson"}},
        population=PEOPLE,
        priors={"beta": {"range": [0.1, 1], "walk": False} | beta, "alpha": {"value": 0.2}},
        lead_days=0,
        chains=4,
        draws=50,
        **more,
    )


@pytest.fixture(scope="module")
def closed():
    return fit({"change": 3}, measures=[{"name": "Closed", "start": "2021-01-21"}])


@pytest.fixture(scope="module")
def mobile():
    return fit({"effects": {"mobility": {"range": [-2, 2]}}}, inputs={"mobility": {}})


def test_had_mobility_not_fallen(mobile):
    table = epiphase.counterfactual(mobile, changes=[{"input": "mobility", "set": 0}])
    row = table.set_index("quantity").loc["infections"]
    truth = PEOPLE - solve(0.45, {"S": PEOPLE - 50, "I": 50}, {})["S"].iloc[-1]
    assert row["lower"] < truth < row["upper"] < 1.2 * row["lower"]
    assert row["begun_percent"] == 100


@pytest.mark.parametrize(
    ("arguments", "released"),
    [
        ({"changes": [LIFT]}, {"remove": [1]}),
        ({"remove": [1], "changes": [LIFT]}, {"remove": [1]}),
        ({"remove": [1], "changes": [IMPOSE | {"start": "2021-01-24"}]}, {"shift_days": 3}),
        ({"shift_days": 9, "changes": [IMPOSE | {"start": "2021-01-24"}]}, {"shift_days": 3}),
        ({"shift_days": -5, "changes": [IMPOSE | {"start": "2021-01-18"}]}, {"shift_days": -5}),
        ({"shift_days": -5, "changes": [LIFT | {"days": 18}]}, {"shift_days": -2}),
    ],
)
def test_changes_combine_with_the_other_arguments(closed, arguments, released):
    found = epiphase.counterfactual(closed, **arguments).drop(columns=["begun_percent", *TRIGGERED])
    pd.testing.assert_frame_equal(found, epiphase.counterfactual(closed, **released), rtol=1e-9)


def test_doses_are_stopped_by_a_change_or_by_their_argument_but_not_by_both():
    vaccination = {"delay_days": 5, "efficacy_infection": 0.7}
    result = fit({"walk": True}, inputs={"doses": {"kind": "daily"}}, vaccination=vaccination)
    stop = [{"input": "doses", "multiply": 0}]
    found = epiphase.counterfactual(result, changes=stop).drop(
        columns=["begun_percent", *TRIGGERED]
    )
    pd.testing.assert_frame_equal(found, epiphase.counterfactual(result, doses=False), rtol=1e-9)
    assert (found["averted_lower"] > 0).all()
    with pytest.raises(epiphase.InputError, match="withholds every dose, so a change of 'doses'"):
        epiphase.counterfactual(result, doses=False, changes=stop)


def test_the_table_tells_in_what_share_of_the_draws_a_threshold_fired(closed):
    fitted = closed._fitted
    peaks = fitted.posterior.epidemic.run(fitted.points).series["ill"].max(axis=1)
    for limit, percent in ((100, 100), (np.quantile(peaks, 0.7), 30), (PEOPLE, 0)):
        brake = {"parameter": "beta", "set": 0, "when": {"series": "ill", "above": limit}}
        changes = [{"parameter": "alpha", "multiply": 1}, brake]
        table = epiphase.counterfactual(closed, changes=changes)
        assert table["begun_percent"].to_numpy() == pytest.approx(percent, abs=1)


def test_past_scenarios_give_the_numbers_of_python_and_their_curves(closed):
    changes = [LIFT, IMPOSE | {"when": {"series": "ill", "above": 500}}]
    tables = run_past_scenarios(
        closed._fitted, [NamedScenario(name="Sooner", changes=changes)], "ill"
    )
    outcomes, curves = (tables[n].set_index("name") for n in tables)
    expected = epiphase.counterfactual(closed, changes=changes)
    pd.testing.assert_frame_equal(outcomes.loc["Sooner"].reset_index(drop=True), expected)
    assert not outcomes.loc["Baseline"].filter(like="averted").any(axis=None)
    assert list(curves.loc["Sooner", "date"]) == list(DATES)
    assert 500 < curves.loc["Sooner", "median"].max() < 500 * np.exp(0.25)
    assert curves.loc["Baseline", "median"].max() > 5000

    columns = ["median", "lower", "upper"]
    averted = [f"averted_{name}" for name in columns]
    for each in (tables, run_past_scenarios(closed._fitted, [], "ill")):
        assert {name: list(table) for name, table in each.items()} == {
            "past_scenarios": ["name", "quantity", *columns, *averted, "begun_percent", *TRIGGERED],
            "past_scenario_curves": ["name", "series", "date", *columns],
        }


@pytest.mark.parametrize("start", [30, 45])
def test_one_intervention_serves_before_and_after_the_last_count(closed, start):
    double = Intervention(Parameter("beta"), Multiply(2), Schedule(start, duration=15))
    projection = project(closed._fitted, date(2021, 3, 11), Scenario([double]))
    made = projection.collect(lambda run, _: {"people": run.outputs, "beta": run.course("beta")})
    for people, beta in zip(made["people"][::70], made["beta"][::70], strict=True):
        events = {20: beta[20], start: 2 * beta[20], start + 15: beta[20]}
        expected = solve(beta[0], dict(zip("SIR", people[0], strict=False)), events, 70)
        np.testing.assert_allclose(people[:, 1], expected["I"], rtol=1e-3)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"parameter": "bet", "set": 1}, "parameter: the model has no parameter 'bet'.*beta"),
        ({"input": "mobility", "set": 0}, "input: under 'inputs' there is no series 'mobility'"),
        ({"impose": ["Closd"]}, "impose: the fit has no estimated measure 'Closd'.*Closed"),
        (LIFT | {"start": "2020-12-31"}, "start: a change must .* from 2021-01-01 to 2021-02-09"),
        (LIFT | {"start": "2021-02-10"}, "start: a change must begin within the days that are run"),
        (LIFT | {"until": {"series": "icu", "above": 1}}, "until > series: there is no fitted"),
    ],
)
def test_a_faulty_change_is_named_in_python_and_before_a_fit(closed, change, message):
    with pytest.raises(epiphase.InputError, match=f"^changes > item 2 > {message}"):
        epiphase.counterfactual(closed, changes=[LIFT, change])
    fitted = closed._fitted
    scenarios = [
        NamedScenario(name="Fine", changes=[LIFT]),
        NamedScenario(name="Mine", changes=[change]),
    ]
    place = "past_scenarios > item 2 > changes > item 1"
    with pytest.raises(epiphase.InputError, match=f"{place} > {message}"):
        check_past_scenarios(fitted.study, fitted.table, PEOPLE, scenarios)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ([{"parameter": "beta", "multiply": -1}], "multiply: a factor cannot be negative"),
        ([{"parameter": "beta", "set": 1e9}], "changes: in this scenario, some runs .* blow up"),
        ([{"input": "mobility", "multiply": 100}], "multiply: in this scenario the input reaches"),
        ({"input": "mobility", "set": 0}, "changes: give a list"),
        ([], "needs two phases or a measure .* Otherwise give 'changes'"),
    ],
)
def test_changes_that_cannot_be_run_are_refused(mobile, changes, message):
    with pytest.raises(epiphase.InputError, match=message):
        epiphase.counterfactual(mobile, changes=changes)


def test_a_measure_is_not_lifted_from_a_value_that_was_set(closed):
    (measure,) = closed._fitted.study.measures.values()
    fixed, lift = {"parameter": "beta", "set": 0.45}, {"lift": [measure.name]}
    with pytest.raises(epiphase.InputError, match=r"item 2: an earlier change gives 'beta' a val"):
        epiphase.counterfactual(closed, changes=[fixed, lift])
    both, alone = (epiphase.counterfactual(closed, changes=c) for c in ([lift, fixed], [fixed]))
    pd.testing.assert_frame_equal(both, alone)
    with pytest.raises(epiphase.InputError, match="List the measure under 'remove'"):
        epiphase.counterfactual(closed, changes=[lift], unprompted=0.5)


def test_a_change_is_triggered_on_the_day_after_the_first_count_beyond_its_threshold(closed):
    name = next(iter(closed._fitted.study.observed))
    course = closed.trajectories.query("series == @name").set_index("date")["median"]
    limit = course.iloc[8:10].mean()
    null = {"parameter": "beta", "multiply": 1}
    soon, never = (
        epiphase.counterfactual(closed, changes=[null | {"when": {"series": name, "above": level}}])
        for level in (limit, PEOPLE)
    )
    assert set(soon["triggered_median"]) == {course.index[10]}
    assert never["triggered_median"].isna().all()
