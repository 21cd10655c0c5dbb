"""Courses and readings against docs/reference/estimate.md, written out day by day."""

import re
from datetime import date

import numpy as np
import pandas as pd
import pytest
from scipy.integrate import solve_ivp
from scipy.special import expit, logit

import moving_study
from epiphase.base.errors import InputError
from epiphase.inference.quantities import daily_reproduction, headlines
from epiphase.inference.variables import WEEKDAYS, variables
from epiphase.model.system import load_model
from epiphase.parameters.inputs import check_cover, daily_values
from epiphase.settings.estimate import Input
from epiphase.settings.phases import Phase
from epiphase.settings.priors import Priors, Walk
from epiphase.solvers.simulation import slopes
from moving_study import POPULATION, SETTINGS
from projected import counterfactual_run
from studies import assemble
from support import ROOT

TABLE = moving_study.table()


def test_a_run_follows_the_documented_sum(declare):
    study = moving_study.study(declare, estimate={"lead_days": 5, "steps_per_day": 8})
    posterior = study.posterior(TABLE, POPULATION)
    position = np.random.default_rng(3).normal(size=posterior.size + len(posterior.scale_priors))
    drawn = {name: v.item() for name, v in variables(posterior, position[None, None]).items()}
    dates, filled = study.dates[1:], TABLE.interpolate().bfill()
    since = (dates - study.days[0]).days

    def walk(name, days):
        positions = [value for key, value in drawn.items() if key.startswith(f"{name}.walk[")]
        return np.interp(since, days * np.arange(len(positions) + 1), [0, *positions])

    moved = walk("beta", 7) + drawn["beta.effect[heat]"] * filled["heat"].shift(2)[dates].to_numpy()
    is_after = dates >= "2021-03-25"
    # A phase's value is that of its first day.
    beta = np.where(
        is_after,
        drawn["beta[2]"] * np.exp(moved - moved[is_after][0]),
        drawn["beta[1]"] * np.exp(moved - moved[since == 0]),
    )
    severe = np.where(is_after, drawn["severe[2]"], drawn["severe[1]"])
    states = [study.model.state_vector({"E": drawn["E[0]"], "R": drawn["R[0]"]})]
    states[0][0] = POPULATION - states[0].sum()
    for day, doses in enumerate(filled["doses"][dates]):
        rates = np.array([beta[day], severe[day], drawn["stay"], 3, doses])
        change = lambda t, y, rates=rates: slopes(study.model, t, y, rates)  # noqa: E731
        states.append(solve_ivp(change, (day, day + 1), states[-1], rtol=1e-9, atol=1e-9).y[:, -1])
    outputs = pd.DataFrame(states @ study.model.totals.T, study.dates, study.model.outputs)

    rho, new = expit(logit(drawn["rho"]) + walk("rho", 20)), outputs.diff()[1:]
    weekday = {n: [drawn[f"{n}.weekday[{d.day_name()}]"] for d in dates] for n in ("cases", "ward")}
    tests = filled["tests"].rolling(3).mean()[dates]
    cases = (rho * np.sqrt(tests / 100) * new["cases"] + new["admissions"]) * weekday["cases"]
    run = posterior.epidemic.run(position[None, : posterior.size])
    np.testing.assert_allclose(np.diff(run.series["cases"][0]), cases, rtol=1e-4)
    np.testing.assert_allclose(
        run.series["ward"][0, 1:], 2 * rho * outputs["H"][1:] * weekday["ward"], rtol=1e-3
    )
    assert np.mean([drawn[f"cases.weekday[{day}]"] for day in WEEKDAYS]) == pytest.approx(1)

    forcing = 1 + 0.1 * np.sin(np.arange(len(dates)) / 9)
    number = (4 * beta * forcing * outputs["S"][:-1] / POPULATION)[since >= 0]
    np.testing.assert_allclose(daily_reproduction(run)[0], number, rtol=1e-5)
    summary = headlines(study, posterior.epidemic, run.draws)
    expected = number.iloc[[0, 24, -1]]
    np.testing.assert_allclose(
        [summary[name][0] for name in ("r_initial", "r_phase_2", "r_latest")], expected, rtol=1e-5
    )

    # The likelihood reads the same numbers as the report does.
    read = posterior.forward_mode.differentiate(run.draws[0])[0]
    for (name, likelihood), rows in zip(posterior.series.items(), posterior.rows, strict=True):
        np.testing.assert_allclose(read[rows], likelihood.counts.expected(run.series[name][0]))


def test_a_scenario_changes_the_steps_and_nothing_else(declare):
    study = moving_study.study(declare, interventions=["beta"])
    epidemic = study.epidemic(TABLE, POPULATION)
    draws = np.random.default_rng(4).normal(size=(2, len(epidemic.unknowns)))
    kept = [(unknown.kind, unknown.name) != ("change", "beta") for unknown in epidemic.unknowns]
    without, expected = counterfactual_run(study, epidemic, draws, [0]), epidemic.run(draws * kept)
    np.testing.assert_allclose(without.series["cases"], expected.series["cases"])


@pytest.mark.parametrize(
    ("priors", "walking"),
    [
        ({}, ["r"]),
        ({"r": {"range": [1, 8]}}, ["r"]),
        ({"r": {"value": 2}, "T_h": {"range": [8, 30], "change": 2}}, ["T_h"]),
        ({"r": {"range": [1, 8], "change": 4, "walk": False}}, []),
        ({"p_i": {"range": [0.1, 0.5], "share": True, "walk": True}}, ["r", "p_i"]),
    ],
)
def test_without_phases_transmission_walks(phased, priors, walking):
    model, defaults = (
        load_model(ROOT / "config/models/covid.yaml"),
        ROOT / "config/priors/covid.yaml",
    )
    period = Phase(name="All", start=date(2020, 3, 1), end=date(2020, 5, 1))
    study = assemble(model, phased | {"phases": [], "priors": priors}, defaults, period)
    assert [name for name, prior in study.priors.parameters.items() if prior.walk] == walking
    with_phases = assemble(model, phased, defaults, period)
    assert not any(prior.walk for prior in with_phases.priors.parameters.values())


def test_an_input_is_bridged_lagged_and_averaged():
    series = pd.Series([0.0, 4, 6], pd.to_datetime(["2021-03-02", "2021-03-06", "2021-03-07"]))
    dates = pd.date_range("2021-03-01", "2021-03-09")
    assert list(daily_values(series, Input(), dates)) == [0, 0, 1, 2, 3, 4, 6, 6, 6]
    smoothed = daily_values(series, Input(lag_days=1, mean_days=2), dates)
    assert list(smoothed) == [0, 0, 0, 0.5, 1.5, 2.5, 3.5, 5, 6]


@pytest.mark.parametrize(
    ("kind", "days", "values"),
    [
        ("daily", [4, 10, 11, 17], [1, 1, 3, 3]),
        ("weekly", [10, 17], [7, 21]),
        ("total", [3, 10, 17], [5, 12, 33]),
    ],
)
def test_events_are_neither_invented_nor_lost(kind, days, values):
    dates = pd.date_range("2021-03-01", periods=20)
    by_day = daily_values(pd.Series(values, dates[days], float), Input(kind=kind), dates)
    assert list(by_day) == 4 * [0] + 7 * [1] + 9 * [3]


def test_inputs_are_checked_with_their_lag_and_their_unit(declare):
    lagged = moving_study.study(declare, inputs=SETTINGS["inputs"] | {"heat": {"lag_days": 30}})
    with pytest.raises(InputError, match="is needed from 2021-01-30"):
        lagged.check_inputs(TABLE, 1e6, "Here")
    study = moving_study.study(declare)
    with pytest.raises(InputError, match=r"effects > heat: in Here the input reaches 5000"):
        study.check_inputs(TABLE.assign(heat=5000.0), 1e6, "Here")


def test_an_input_of_zero_may_be_raised_to_a_power(declare):
    posterior = moving_study.study(declare).posterior(TABLE.assign(tests=0.0), POPULATION)
    assert np.isfinite(posterior.forward_mode.differentiate(posterior.epidemic.centre)[1]).all()


def test_doses_for_more_people_than_are_left_are_refused(declare):
    model = declare(moving_study.MODEL.replace("rate: doses / N", "total: doses"))
    study = assemble(model, SETTINGS, None)
    epidemic = study.epidemic(TABLE.assign(doses=2000.0), POPULATION)
    with pytest.raises(InputError, match="with the fitted rates, S goes negative by 2021-04"):
        headlines(study, epidemic, epidemic.centre[None])


def test_a_walk_is_switched_on_and_off_in_a_file(tmp_path):
    (tmp_path / "a.yaml").write_text(
        "priors: {a: {beta: [1, 2], walk: true}, b: {range: [1, 2], walk: false}}"
    )
    priors = Priors.read(tmp_path / "a.yaml")
    for read in (priors, Priors(**priors.plain())):
        assert [prior.walk for prior in read.parameters.values()] == [Walk(), False]


@pytest.mark.parametrize(
    ("kept", "message"),
    [
        ([], "Here has no value of it"),
        (range(8, 100), "runs from 2021-01-09"),
        (range(80), "needed from 2021-01-01 to 2021-04-10"),
        ([*range(30), *range(62, 100)], "no value between 2021-01-30 and 2021-03-04"),
    ],
)
def test_an_input_that_would_be_made_up_is_refused(kept, message):
    days = pd.date_range("2021-01-01", periods=100)
    check_cover("heat", pd.Series(1.0, days[5::30]), Input(), days, "Here")
    with pytest.raises(InputError, match=message):
        check_cover("heat", pd.Series(1.0, days[list(kept)]), Input(), days, "Here")


def prior(name, **keys):
    return {"priors": SETTINGS["priors"] | {name: keys}}


def observing(text):
    return {"observed": SETTINGS["observed"] | {"weekly": {"model": text, "kind": "daily"}}}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"inputs": {"tests": {}, "heat": {}}}, "the model needs the input 'doses'"),
        ({"inputs": SETTINGS["inputs"] | {"doses": {}}}, "doses: say its 'kind'"),
        ({"interventions": ["rho"]}, "'rho' acts on the counts"),
        ({"inputs": SETTINGS["inputs"] | {"rain": {}}}, "rain: nothing uses it"),
        ({"inputs": SETTINGS["inputs"] | {"stay": {}}}, "a parameter or compartment has this name"),
        (prior("stay", range=[1, 2], effects={"het": {"range": [0, 1]}}), "Did you mean 'heat'?"),
        (prior("doses", range=[1, 2]), "the model has no parameter 'doses'"),
        (prior("severe", gamma=[500, 1], share=True), "gamma: too much of this distribution"),
        (observing("share * cases"), "A reporting fraction needs a prior"),
        ({"initial": {"E": {"range": [1, 2], "walk": True}}}, "cannot change"),
    ],
)
def test_settings_that_do_not_go_together_are_named(declare, change, message):
    with pytest.raises(InputError, match=re.escape(message)):
        moving_study.study(declare, **change)


def test_a_season_is_a_sum_of_waves_that_follow_the_calendar(declare):
    priors = SETTINGS["priors"] | {"stay": {"range": [5, 9], "season": {"harmonics": 2}}}
    study = moving_study.study(declare, priors=priors)
    epidemic = study.epidemic(moving_study.table(), POPULATION)
    point = np.random.default_rng(0).normal(size=len(epidemic.unknowns))
    values = epidemic.values(point[None])
    named = {each.label: value for each, value in zip(epidemic.unknowns, values[:, 0], strict=True)}
    years = ((study.dates[1:] - pd.Timestamp("2000-01-01")).days.to_numpy() + 0.5) / 365.25
    expected = named["stay"] + sum(
        named[f"stay.season[{wave.__name__}{cycles}]"] * wave(2 * np.pi * cycles * years)
        for wave in (np.cos, np.sin)
        for cycles in (1, 2)
    )
    courses = epidemic.courses
    found = courses.at(values).parameter_values[courses.indices[:, courses.names.index("stay")], 0]
    np.testing.assert_allclose(np.log(found), expected, atol=1e-9)
