"""Scores, chances and calibration against their definitions."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from epiphase.analysis.forecasting.model import tabulate
from epiphase.analysis.forecasting.scores import (
    LEVELS,
    baseline,
    chance_above,
    share_below,
    weighted_interval_score,
)
from epiphase.analysis.forecasting.scoring import judge, score_forecasts
from epiphase.settings.series import Series


def test_the_score_equals_its_definition_by_intervals():
    quantiles, truth = stats.norm.ppf(LEVELS, 10, 3), 14.2
    total = abs(truth - quantiles[11]) / 2
    for at in range(11):
        alpha, lower, upper = 2 * LEVELS[at], quantiles[at], quantiles[-1 - at]
        total += (
            alpha
            / 2
            * (upper - lower + 2 / alpha * (max(lower - truth, 0) + max(truth - upper, 0)))
        )
    assert weighted_interval_score(quantiles, truth) == pytest.approx(total / 11.5)


def test_the_baseline_stays_level_and_widens():
    history, random = np.array([100.0, 110, 130, 125, 140]), np.random.default_rng(7)
    one, two = (baseline(history, steps, random) for steps in (1, 2))
    assert one[11] == two[11] == 140
    assert 120 <= one[0] < 125
    assert two[-1] > one[-1]


@pytest.mark.parametrize(("mean", "limit"), [(400, 380), (400, 430.7), (30, 30), (4, 5)])
def test_a_chance_is_read_off_the_quantiles(mean, limit):
    counts = stats.poisson(mean)
    assert chance_above(counts.ppf(LEVELS), limit) == pytest.approx(counts.sf(limit), abs=0.03)
    assert chance_above(counts.ppf(LEVELS), 10 * mean) == pytest.approx(0.01)


def test_a_true_forecast_of_mostly_zeros_is_calibrated():
    counts = stats.poisson(0.5)
    truths = counts.rvs(5000, np.random.default_rng(1))
    below = share_below(np.tile(counts.ppf(LEVELS), (5000, 1)), truths)
    np.testing.assert_allclose(below.mean(axis=0), LEVELS, atol=0.04)


def test_a_true_forecast_is_calibrated_and_beats_a_wrong_one():
    dates, counts = pd.date_range("2020-01-01", periods=1500), stats.poisson(200)
    table = pd.DataFrame({"ill": counts.rvs(len(dates), np.random.default_rng(1))}, dates)
    values = np.tile(counts.ppf(LEVELS), (1600, 1))
    members = tabulate(dates[0], ["Here"], ["ill"], range(1, 1601), values)
    members = members.assign(baseline=2 * members["value"], trend=np.nan)
    forecasts, calibration = judge(members, {"Here": table}, {"ill": Series(kind="stock")})
    assert len(forecasts) == len(dates) - 1
    np.testing.assert_allclose(calibration["share_below"], LEVELS, atol=0.04)
    scores = score_forecasts(forecasts.assign(horizon_days=7))["backtest"].iloc[0]
    assert (scores["coverage_95"], scores["coverage_50"]) == pytest.approx((0.95, 0.52), abs=0.03)
    logarithms = [np.log1p(each) for each in (values[0], 2 * values[0], table["ill"][1:].values)]
    own, plain = (weighted_interval_score(each, logarithms[2]).sum() for each in logarithms[:2])
    assert scores["relative_log_wis"] == pytest.approx(own / plain)
