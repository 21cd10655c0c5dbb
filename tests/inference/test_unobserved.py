"""Series that nobody observes, and durations that are carried draw by draw."""

import numpy as np
import pandas as pd
import pytest

import epiphase
from epiphase.observations.delays import Delay
from epiphase.settings.lags import Lag

DATES = pd.date_range("2020-03-01", periods=30)
WARD = """
name: Ward
compartments: {S: {}, I: {infected: true}, H: {label: on a ward}, R: {}}
parameters: {beta: {}}
flows:
  - {from: S, to: I, rate: beta * I / N, counts: [cases]}
  - {from: I, to: H, rate: 0.02, counts: [admissions]}
  - {from: I, to: R, rate: 0.18}
  - {from: H, to: R, rate: 1 / 8}
"""
START = {"S": 99_950, "I": 50}
ADMITTED = {"model": "admissions", "kind": "daily", "likelihood": "poisson"}
STAY = {"mean_days": {"range": [4, 16]}, "sd_days": 3}
BEDS = {"model": "admissions", "kind": "stock", "column": False, "stay": STAY}


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    path = tmp_path_factory.mktemp("ward") / "ward.yaml"
    path.write_text(WARD)
    return epiphase.load_model(path)


def fit(model, **observed):
    course = epiphase.simulate(model, {"beta": 0.35}, START, range(31))
    data = pd.DataFrame({"admitted": np.diff(course["admissions"]).round()}, DATES)
    return epiphase.fit(
        model,
        data,
        observed={"admitted": ADMITTED} | observed,
        priors={"beta": {"range": [0.2, 0.8]}},
        initial={"I": {"value": 50}},
        population=1e5,
        **{"lead_days": 0, "chains": 2, "warmup": 40, "draws": 20},
    )


@pytest.fixture(scope="module")
def result(model, tmp_path_factory):
    """It has been saved and loaded, which must lose nothing."""
    share = {"model": "H / N", "kind": "stock", "unit": "percent", "column": False}
    path = tmp_path_factory.mktemp("fit") / "fit.zip"
    fit(model, beds=BEDS, share=share).save(path)
    return epiphase.load_fit(path)


@pytest.fixture(scope="module")
def courses(model, result):
    """Each draw's outbreak, from the other solver."""
    return [epiphase.simulate(model, {"beta": b}, START, range(45)) for b in result.draws["beta"]]


def occupied(result, courses, factor=1.0, since=0):
    """The beds by [draw, day], if the stays that begin on a day or later are scaled."""
    beds = []
    for course, mean in zip(courses, result.draws["beds_stay_mean_days"], strict=True):
        admitted, is_later = np.diff(course["admissions"], prepend=0), np.arange(45) >= since
        parts = (admitted * ~is_later, mean), (admitted * is_later, mean * factor)
        beds.append(
            sum(
                np.convolve(a, Delay.of_stay(Lag.model_construct(mean_days=m, sd_days=3)).shares)[
                    :45
                ]
                for a, m in parts
            )
        )
    return np.array(beds)


def test_an_unobserved_stock_is_estimated_with_each_draws_own_stay(result, courses):
    rows = result.trajectories.query("series == 'beds'")
    expected = np.quantile(occupied(result, courses)[:, 1:31], [0.025, 0.5, 0.975], axis=0)
    np.testing.assert_allclose(rows[["lower", "median", "upper"]].T, expected, rtol=1e-3, atol=1e-3)
    assert rows["reported"].isna().all()
    assert "beds_stay_mean_days" in set(result.parameters["parameter"])
    assert "peak_beds" in set(result.summary["quantity"])
    assert not result.flags["reason"].str.contains("no counts").any()


def test_a_capacity_implies_the_series_of_a_compartment(result, courses):
    ward = np.array([course["H"] for course in courses])
    capacity = np.quantile(ward[:, 44], 0.7)
    outlook = epiphase.forecast(result, 2, series=["cases", "share"], capacities={"H": capacity})
    last = outlook.chances.groupby("series").last()
    weekly = [course["cases"].iloc[44] - course["cases"].iloc[37] for course in courses]
    assert last["median"]["H"] == pytest.approx(np.median(ward[:, 44]), abs=0.6)
    assert last["median"]["cases"] == pytest.approx(np.median(weekly), rel=1e-3)
    assert last["median"]["share"] == pytest.approx(np.median(ward[:, 44]) / 1000, rel=1e-3)
    assert last["over_capacity_percent"]["H"] == pytest.approx(30, abs=2)
    over = outlook.scenarios.set_index("quantity")["over_capacity_percent"]
    # A chain that stays where it is repeats a draw, so the share need not be exactly 30 %.
    assert over["peak_H"] == pytest.approx(100 * (ward[:, 44] > capacity * (1 + 1e-6)).mean())


def test_a_scenario_may_shorten_the_stays_that_begin_in_it(result, courses):
    shorter = {"parameter": "beds_stay_mean_days", "multiply": 0.5}
    scenarios = [
        {"name": "Dated", "changes": [shorter | {"start": "2020-04-03"}]},
        {"name": "Never", "changes": [shorter | {"when": {"series": "beds", "above": 1e5}}]},
        {"name": "At once", "changes": [shorter | {"when": {"series": "beds", "above": 1}}]},
    ]
    curves = epiphase.forecast(result, 2, scenarios=scenarios).scenario_curves
    for name, factor, since in (("Dated", 0.5, 34), ("Never", 1, 0), ("At once", 0.5, 31)):
        expected = np.median(occupied(result, courses, factor, since)[:, 30:], axis=0)
        shown = curves[(curves["name"] == name) & (curves["series"] == "beds")]["median"]
        np.testing.assert_allclose(shown, expected, atol=0.1, rtol=1e-3, err_msg=name)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"capacities": {"bedz": 5}}, "'bedz' is no series, and no compartment .* mean 'beds'"),
        ({"series": ["infections"]}, "'infections' is taken by a result"),
        (
            {
                "scenarios": [
                    {"name": "None", "changes": [{"parameter": "beds_stay_mean_days", "set": 0}]}
                ]
            },
            "stay: its mean and its standard deviation must stay above 0",
        ),
    ],
)
def test_a_senseless_forecast_of_an_unobserved_series_is_refused(result, settings, message):
    with pytest.raises(epiphase.InputError, match=message):
        epiphase.forecast(result, **settings)


@pytest.mark.parametrize(
    ("observed", "message"),
    [
        ({"beds": {"kind": "stock", "column": False}}, "needs the 'model' that it is estimated"),
        ({"beds": BEDS | {"weekday": True}}, "no effect of the weekday"),
        ({"beds": BEDS | {"stay": None}}, "a running total that never falls"),
        ({"admitted": BEDS}, "at least one series"),
    ],
)
def test_a_senseless_unobserved_series_is_refused(model, observed, message):
    with pytest.raises(epiphase.InputError, match=message):
        fit(model, **observed)
