"""The model of the delay, against simulated delays that drift and depend on the weekday."""

import numpy as np
import pandas as pd
import pytest

from epiphase.data.surveillance.delays import estimate_shares
from epiphase.settings.series import Series
from late_reports import DAYS, reported_shares, simulate

DAILY, WEEKLY = Series(kind="daily"), Series(kind="weekly")
WEEKS = pd.date_range("2022-01-02", periods=30, freq="7D")


def newest(vintages, series=DAILY, number=6):
    return estimate_shares(vintages, series).iloc[::-1][:number]


def weekly_vintages(shares, seed=0, noise=0.0):
    """Counts of about 5,000 a week, of which the `shares` are known after 0, 1, ... weeks."""
    random, delays = np.random.default_rng(seed), np.arange(30)[:, None] - np.arange(30)
    counts = random.poisson(5000, 30) * np.append(shares, 1)[delays.clip(0, len(shares))]
    counts *= random.lognormal(0, noise, (30, 1)) ** (delays < len(shares))
    return pd.DataFrame(np.where(delays >= 0, counts.round(), np.nan), WEEKS, WEEKS)


@pytest.mark.parametrize("last", ["Friday", "Sunday"])
def test_the_shares_are_those_of_the_last_vintages_weekday(last):
    shares, days = reported_shares(0.4, 0.4), DAYS[DAYS.day_name() == last][-1].day_of_year - 59
    vintages, _ = simulate(500, shares, np.random.default_rng(0))
    estimated = newest(vintages.iloc[:days, :days])["reported_share"].to_numpy()
    truths = shares[days - 1, :days][::-1][:6]
    # The day before has a share of 0.59 on a Friday, and of 0.27 on a Sunday.
    np.testing.assert_allclose(estimated[1:], truths[1:], atol=0.05)


@pytest.mark.parametrize(("first", "last"), [(0.15, 0.4), (0.4, 0.15)])
def test_the_shares_follow_a_delay_that_drifts(first, last):
    shares = reported_shares(first, last, np.ones(7))
    vintages, _ = simulate(500, shares, np.random.default_rng(0))
    estimated = newest(vintages)["reported_share"].to_numpy()
    # A steady delay would be that of the middle of the twelve weeks that are compared.
    now, steady = shares[-1, ::-1][:6], shares[-43, :-42][::-1][:6]
    assert np.abs(estimated - now).sum() < np.abs(steady - now).sum() / 3


def test_the_intervals_of_the_shares_hold_if_each_day_has_a_pace_of_its_own():
    scores = []
    for seed in range(7):
        random, days = np.random.default_rng(seed), 60 + seed
        shares = reported_shares(0.25, 0.5, noise=0.25, random=random)
        table = newest(simulate(300, shares, random)[0].iloc[:days, :days])
        table["truth"] = shares[days - 1, :days][::-1][:6]
        table = table[table["reported_share"] > 0]
        scores += list(
            np.log(table["reported_share"] / table["truth"]) / table["reported_share_cv"]
        )
    assert 0.4 < np.sqrt(np.mean(np.square(scores))) < 1.5


def test_the_errors_make_up_the_variation_and_are_shared_by_the_counts():
    table = newest(weekly_vintages([0.5, 0.7, 0.85], noise=0.05), WEEKLY, 3)
    errors = table.filter(like="error").to_numpy()
    covariance = errors @ errors.T
    np.testing.assert_allclose(covariance.diagonal() ** 0.5, table["reported_share_cv"], rtol=0.1)
    assert covariance[0, 1] > 0


def test_counts_that_are_corrected_downward_have_a_share_above_one():
    table = newest(weekly_vintages([0.8, 1.1, 1.05]), WEEKLY, 3)
    np.testing.assert_allclose(table["reported_share"], [0.8, 1.1, 1.05], atol=0.01)


@pytest.mark.parametrize("is_repeated", [False, True])
def test_a_missing_vintage_changes_nothing(is_repeated):
    vintages = weekly_vintages([0.5, 0.8, 0.95])
    for row in (10, 20, 27):
        vintages.iloc[row, : row + 1] = vintages.iloc[row - 1, : row + 1].fillna(0)
    vintages = vintages if is_repeated else vintages.drop(WEEKS[[10, 20, 27]])
    table = newest(vintages, WEEKLY, 3)
    np.testing.assert_allclose(table["reported_share"], [0.5, 0.8, 0.95], atol=0.01)


def test_a_last_vintage_that_brings_nothing_leaves_the_shares_of_the_one_before():
    vintages = weekly_vintages([0.5, 0.8, 0.95])
    vintages.iloc[-1] = vintages.iloc[-2].fillna(0)
    table = newest(vintages, WEEKLY, 4)
    np.testing.assert_allclose(table["reported_share"], [0, 0.5, 0.8, 0.95], atol=0.01)


@pytest.mark.parametrize("factor", [1.2, 5])
def test_a_rise_in_the_last_vintage_is_not_expected_to_be_undone(factor):
    vintages = weekly_vintages([0.7])
    vintages.iloc[-1, -4:] *= factor
    shares = newest(vintages, WEEKLY)["reported_share"]
    assert shares.max() <= 1
    assert shares.iloc[0] == pytest.approx(0.7, abs=0.1)


def test_a_young_triangle_allows_for_delays_that_it_cannot_yet_show():
    table = newest(weekly_vintages([0.5, 0.7, 0.8, 0.9]).iloc[:3, :3], WEEKLY)
    misses = np.log(table["reported_share"] / [0.5, 0.7, 0.8])
    assert (misses.abs() < 2 * table["reported_share_cv"]).all()
