"""Measures, mere periods, and what is credited to each."""

from datetime import date

import numpy as np
import pandas as pd
import pytest

import epiphase
from epiphase.analysis.measures import separable_groups
from epiphase.analysis.misfits import worst_run
from epiphase.observations.likelihoods.counts import Counts
from epiphase.settings.phases import Phase
from known_effects import recover
from projected import counterfactual_run
from studies import assemble
from support import ROOT

SIR, DATES = epiphase.load_model("sir"), pd.date_range("2021-01-01", periods=60)
START, PRIORS = {"S": 1e6 - 20, "I": 20}, {"beta": {"range": [0.1, 2], "change": 4}}
# From each day on, transmission is multiplied by this: a lockdown, the summer, and an easing.
FACTORS = {15: 0.4, 30: 0.8, 45: 1.6}
NAMES = ["Before", "Lockdown", "Summer", "Eased"]
PHASES = [
    {"name": name, "start": DATES[first].date(), "end": DATES[first + 14].date()}
    for name, first in zip(NAMES, [0, *FACTORS], strict=True)
]


def course(factors):
    rates = 0.5 * np.cumprod(list(factors.values()))
    events = [{"at": day, "set": {"beta": rate}} for day, rate in zip(factors, rates, strict=True)]
    return epiphase.simulate(SIR, {"beta": 0.5, "alpha": 0.2}, START, range(61), events)


def fit(**settings):
    ill = np.random.default_rng(1).poisson(course(FACTORS)["I"][1:])
    return epiphase.fit(
        SIR,
        pd.DataFrame({"ill": ill}, DATES),
        observed={"ill": {"model": "I", "kind": "stock", "likelihood": "poisson"}},
        population=1e6,
        priors=PRIORS | {"alpha": {"value": 0.2}},
        lead_days=0,
        **settings,
    )


def test_a_measure_of_a_mistyped_area_is_not_dropped_in_silence():
    measures = [{"name": "Lockdown", "areas": {"Nort": DATES[15].date()}}]
    with pytest.warns(UserWarning, match="'North', so it never had Lockdown. Did you mean 'Nort'"):
        fit(measures=measures, area="North", warmup=30, draws=20)


@pytest.fixture(scope="module")
def result():
    marks = [{}, {}, {"measure": False}, {"lifts": ["Lockdown"]}]
    return fit(phases=[phase | mark for phase, mark in zip(PHASES, marks, strict=True)])


@pytest.mark.parametrize(
    ("arguments", "factors"),
    [
        ({"remove": [1]}, {30: 0.8}),
        ({"remove": [3]}, {15: 0.4, 30: 0.8}),
        ({"remove": [1], "unprompted": 0.5}, {15: 0.4**0.5, 30: 0.8, 45: 1.6**0.5}),
        ({"shift_days": -7}, {8: 0.4, 30: 0.8, 38: 1.6}),
    ],
)
def test_a_period_stays_and_an_easing_goes_with_what_it_lifts(result, arguments, factors):
    row = epiphase.counterfactual(result, **arguments).set_index("quantity").loc["infections"]
    assert row["median"] == pytest.approx(1e6 - course(factors)["S"].iloc[-1], rel=0.06)


@pytest.mark.parametrize(("means", "groups"), [((-0.3, -0.3), [[0, 1]]), ((-1, 0.7), [[0], [1]])])
def test_collinear_steps_are_joined_unless_one_clearly_reverses_the_other(means, groups):
    covariance = 0.04 * np.array([[1, -0.9], [-0.9, 1]])
    draws = np.random.default_rng(1).multivariate_normal(means, covariance, 2000).T
    assert separable_groups(dict(enumerate(draws)), {0: 1, 1: 1}, set(), draws[:0]) == groups


def test_a_period_is_no_measure(result):
    assert list(result.effects["name"]) == ["Lockdown", "Eased"]
    np.testing.assert_allclose(result.effects["median"], [0.4, 1.6], rtol=0.03)
    with pytest.raises(epiphase.InputError, match="2 is a mere period"):
        epiphase.counterfactual(result, [2])


def test_the_fall_of_r_is_split_into_its_true_factors(result):
    parts = result.attribution.set_index("part")
    assert parts["date"].iloc[0] == DATES[44].date()
    immunity = course(FACTORS)["S"][44] / START["S"]
    expected = {"measures": 0.4, "immunity": immunity, "other": 0.8, "all": 0.32 * immunity}
    assert parts["median"].to_dict() == pytest.approx(expected, rel=0.03)


def test_the_walk_gets_what_no_measure_explains():
    parts = fit(measures=[{"name": "Lockdown", "start": DATES[15].date()}]).attribution
    parts = parts.set_index("part")
    for name, truth in (("measures", 0.4), ("walk", 0.8)):
        assert parts["lower"][name] - 0.05 < truth < parts["upper"][name] + 0.05
    assert parts["share_median"]["measures"] > 2 * parts["share_median"]["walk"] > 0


def test_each_area_has_its_own_days_and_a_forecast_knows_no_later_one(config):
    model = epiphase.load_model("covid")
    period = Phase(name="All", start=config.period.start, end=config.period.end)
    study = assemble(model, config.plain(), ROOT / "config/priors/covid.yaml", period)
    with pytest.raises(epiphase.InputError, match="given by area"):
        study.timeline()
    for area, days in (("lombardia", ["03-08"]), ("Lazio", ["03-05", "03-10"])):
        timeline = study.in_area(area).until(date(2020, 3, 11)).timeline()
        assert [f"{timeline.date_of(day):%m-%d}" for day in timeline.measure_days.values()] == days

    study = study.in_area("Lombardia")
    epidemic = study.epidemic(pd.DataFrame(), 1e7)
    draws = np.random.default_rng(2).normal(size=(2, len(epidemic.unknowns)))
    frozen = counterfactual_run(study, epidemic, draws, range(6), walks=False)
    first = epidemic.phase_parameters(draws)[:, :, epidemic.names.index("r")]
    np.testing.assert_allclose(frozen.course("r"), first + np.zeros(epidemic.timeline.days))
    np.testing.assert_array_equal(frozen.course("p_i"), epidemic.run(draws).course("p_i"))


@pytest.mark.slow
def test_known_effects_come_back_and_an_idle_measure_gets_no_credit():
    groups = pd.concat(recover(True, seed) for seed in (101, 102, 103)).groupby("name", sort=False)
    assert groups.size().to_dict() == {"Strong": 3, "Idle": 3, "First + Second": 3}
    assert list(groups["credited"].sum()) == [3, 0, 3]
    assert groups[["holds_factor", "holds_averted"]].mean().mean(axis=None) > 0.75


@pytest.mark.parametrize(
    ("weekly", "factors", "flagged"),
    [
        (1000, [1, 1, 0.6, 0.6, 1, 1, 1, 1], True),
        (1000, [1, 1, 0.6, 1.01, 1, 1, 1, 1], False),
        (1000, [1.4, 0.6] * 4, False),
        (10, [1, 1, 0.6, 0.6, 1, 1, 1, 1], False),
    ],
)
def test_a_miss_counts_if_it_lasts_on_one_side_and_beyond_chance(weekly, factors, flagged):
    ends = 7 * np.arange(1, 9)
    counts = Counts(False, ends - 7, ends, np.full(8, float(weekly)))
    excess, *rest = worst_run(counts, weekly * np.array(factors), np.zeros(8))
    assert (excess > 0.2) == flagged
    assert not flagged or rest == pytest.approx([-0.4, 15, 28])
