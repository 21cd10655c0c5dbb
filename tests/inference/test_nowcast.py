"""The delay's unknowns in the posterior, and the completed counts that follow from a fit."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import epiphase
from epiphase.analysis.nowcast import nowcast
from epiphase.api.areas import Areas
from epiphase.inference.mode_search import find_mode
from epiphase.inference.posterior import Conditional
from epiphase.inference.quantities import daily_reproduction
from epiphase.inference.reverse_mode import Potential
from epiphase.observations.completion import draw_rates
from epiphase.observations.likelihoods.correlated import CorrelatedErrors
from epiphase.observations.likelihoods.counts import Counts
from epiphase.observations.likelihoods.discrete import NegativeBinomial
from epiphase.projection.initial_state import approximate
from late_reports import DAYS, in_rows, reported_shares, simulate
from nowcast_scores import score_weeks
from support import finite_differences, outside_folder

RATES = 300 * np.exp(0.02 * np.arange(-len(DAYS), 0))
KEYS = {"population": 1e8, "period": {"last_days": 42}}
# The last vintage is a Friday's.
LAST = len(DAYS) - 2


def late_counts(seed):
    random = np.random.default_rng(seed)
    shares = reported_shares(0.2, 0.4, noise=0.25, random=random)
    vintages, finals = simulate(RATES, shares, random)
    return vintages.iloc[:LAST, :LAST], finals[:LAST]


def area_of(data, **series):
    keys = KEYS | {"observed": {"cases": {"kind": "daily", "model": "cases"} | series}}
    keys |= {"as_of": "as_of"} if "as_of" in data else {}
    (area,) = Areas(epiphase.load_model("respiratory"), data, keys).by_name.values()
    return area


def quick_fit(area, table=None):
    table, random = area.table if table is None else table, np.random.default_rng(0)
    posterior = area.study.posterior(table, area.population)
    mode = find_mode(posterior, random, 1, rounds=2)
    return approximate(area.study, table, posterior, mode, random)


@pytest.fixture(scope="module")
def area():
    return area_of(in_rows(late_counts(0)[0]), likelihood="poisson")


def test_both_modes_have_the_derivatives_by_the_delays_unknowns(area):
    posterior = area.study.posterior(area.table, area.population)
    point = 0.1 + 0.2 * np.sin(np.arange(posterior.size))
    scales, delays = np.zeros(len(posterior.scale_priors)), posterior.delays.unknowns
    residuals = Conditional(posterior, posterior.scales.values(scales)).residuals
    terms, slopes = residuals(point)
    differences = finite_differences(lambda at: residuals(at)[0], point, 1e-5)
    assert np.abs(slopes[: len(posterior.likelihoods["cases"].counts.ends), delays]).max() > 0.1
    np.testing.assert_allclose(slopes, differences, rtol=1e-4, atol=1e-4)
    gradient = Potential(posterior, 1).gradient(np.append(point, scales)[:, None])
    np.testing.assert_allclose(gradient[: posterior.size, 0], terms @ slopes, rtol=1e-5, atol=1e-6)


def test_the_delay_widens_r_and_the_epidemic_narrows_the_delay(area):
    joint = quick_fit(area)
    known = quick_fit(area, area.table.filter(regex=r"^cases(\.reported_share)?$"))
    wide, narrow = (
        np.log(fit.posterior.epidemic.by_day(daily_reproduction, fit.points[:300])[:, -4]).std()
        for fit in (joint, known)
    )
    assert wide > 1.1 * narrow
    assert joint.points[:, joint.posterior.delays.unknowns].std(axis=0).min() < 0.9


def test_rates_follow_the_conjugate_gamma_of_a_negative_binomial_count():
    counts = Counts(False, np.arange(2), np.arange(1, 3), np.array([5.0, 40]))
    draws = np.tile([np.log(0.25)], (4000, 1)), np.tile([10.0, 20], (4000, 1))
    rates = draw_rates(NegativeBinomial(counts), *draws, np.array([1]), np.random.default_rng(0))
    assert stats.kstest(rates[:, 0], stats.gamma(4 + 40, scale=1 / (4 / 20 + 1)).cdf).pvalue > 0.01


@pytest.mark.parametrize(("scale", "mean", "sd"), [(1e-4, 1010, 0), (1, 1000, 1000**0.5)])
def test_rates_follow_the_model_if_errors_are_small_and_else_the_count(scale, mean, sd):
    counts = Counts(False, np.arange(3), np.arange(1, 4), np.full(3, 1000.0))
    draws = np.full((500, 2), np.log(scale)), np.full((500, 3), 1010.0)
    rates = draw_rates(CorrelatedErrors(counts, 2), *draws, np.array([2]), np.random.default_rng(0))
    assert (rates.mean(), rates.std()) == pytest.approx((mean, sd), abs=3)


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["daily", "total", "rolling_mean", "weekly", "stock"])
def test_a_given_delay_completes_each_kind_in_its_own_terms(kind):
    daily = pd.Series(np.random.default_rng(0).poisson(400, len(DAYS)), DAYS)
    finals = {"total": daily.cumsum(), "rolling_mean": daily.rolling(7).mean().dropna()}
    finals = (finals | {"weekly": daily.resample("W").sum()}).get(kind, daily).astype(float)
    reported, new = finals.copy(), daily if kind == "total" else finals
    lacking = (new.iloc[-2:] * [0.2, 0.5]).round()
    reported.iloc[-2:] -= lacking.cumsum() if kind == "total" else lacking
    keys = {"kind": kind, "delay": {"reported": [0.5, 0.8]}}
    keys |= {"model": "I"} if kind == "stock" else {}
    tables = nowcast(quick_fit(area_of(reported.rename("cases").to_frame(), **keys)))
    rows, week = tables["nowcast"], tables["nowcast_weeks"].iloc[-1]
    np.testing.assert_allclose(rows["reported"], reported.iloc[-2:])
    np.testing.assert_allclose(
        rows["median"] - rows["reported"], (finals - reported).iloc[-2:], 0.15
    )
    truth = daily.iloc[-1] if kind == "stock" else daily.iloc[-7:].sum()
    assert week["reported"] < week["lower"] <= truth <= week["upper"] < 1.2 * truth


def test_a_count_that_is_left_out_is_predicted_and_never_below_what_is_reported():
    counts = pd.DataFrame({"cases": np.random.default_rng(0).poisson(400, len(DAYS))}, DAYS)
    counts.iloc[-2:, 0] = 430, 20
    high, low = nowcast(quick_fit(area_of(counts, incomplete_days=2)))["nowcast"].itertuples()
    assert high.lower >= 430
    assert low.reported < low.lower < 400 < low.upper
    assert low.median == pytest.approx(400, rel=0.1)


def test_a_rise_is_judged_against_the_last_week_even_if_some_of_its_days_are_left_out():
    """Against the week before, which was far lower, a falling forecast would count as a rise."""
    sir, rates = epiphase.load_model("sir"), {"beta": 0.5, "alpha": 0.25}
    new = -np.diff(epiphase.simulate(sir, rates, {"S": 99_980, "I": 20}, range(60))["S"])
    new = new[: new.argmax() + 6]
    counts = pd.DataFrame({"cases": new.round()}, pd.date_range("2021-03-01", periods=len(new)))
    counts.iloc[-2:, 0] = 30, 10
    series = {"kind": "daily", "model": "infections", "likelihood": "poisson", "incomplete_days": 2}
    fit = epiphase.fit(
        sir,
        counts,
        observed={"cases": series},
        population=1e5,
        priors={"beta": {"range": [0.2, 1]}, "alpha": {"value": 0.25}},
        **{"lead_days": 0, "chains": 2, "warmup": 40, "draws": 40},
    )
    (week,) = epiphase.forecast(fit, 1).chances.itertuples()
    assert week.latest_date == counts.index[-1]
    assert week.latest == pytest.approx(new[-7:].sum(), rel=0.02)
    assert week.rising_percent == 1


@pytest.mark.slow
@pytest.mark.parametrize(
    "series",
    [{}, {"likelihood": "poisson"}, {"likelihood": "negative_binomial", "weekday": True}],
    ids=["correlated", "poisson", "negative binomial"],
)
def test_the_final_counts_lie_within_the_intervals_though_the_delay_drifts(series):
    parts = []
    for seed in range(4):
        vintages, finals = late_counts(seed)
        rows = nowcast(quick_fit(area_of(in_rows(vintages), **series)))["nowcast"].tail(10)
        parts.append(rows.assign(final=finals.to_numpy()[-10:]))
    rows = pd.concat(parts)
    assert rows["final"].between(rows["lower"], rows["upper"]).mean() >= 0.85
    errors = rows[["median", "reported"]].sub(rows["final"], axis=0).abs().mean()
    assert errors["median"] < errors["reported"] / 4


@pytest.mark.slow
def test_a_sampled_fit_keeps_its_nowcast_and_forecasts_from_it(tmp_path):
    vintages, finals = late_counts(0)
    observed = {"cases": {"kind": "daily", "model": "cases"}}
    keys = KEYS | {"observed": observed, "as_of": "as_of", "chains": 4, "draws": 60, "warmup": 80}
    epiphase.fit(epiphase.load_model("respiratory"), in_rows(vintages), **keys).save(tmp_path / "f")
    fit = epiphase.load_fit(tmp_path / "f")
    assert list(fit.nowcast) == ["series", "date", "reported", "median", "lower", "upper"]
    week, chances = fit.nowcast_weeks.iloc[-1], epiphase.forecast(fit, 1).chances.iloc[0]
    assert week["reported"] == vintages.iloc[-1, -7:].sum() == chances["latest_reported"]
    assert week["lower"] <= finals[-7:].sum() <= week["upper"] == chances["latest_upper"]
    assert chances["latest"] == round(week["median"])


@pytest.mark.slow
def test_germanys_nowcast_beats_its_rivals_around_a_missing_vintage():
    triangle = pd.read_csv(outside_folder("samples") / "de_sari_triangle.csv")
    scores = pd.DataFrame(score_weeks(triangle[triangle["age_group"] == "00+"], range(44, 56)))
    means = scores.groupby("method")[["wis", "coverage_95"]].mean()
    assert means["wis"]["epiphase"] < means["wis"]["chain ladder"] < means["wis"]["as reported"]
    assert means["coverage_95"]["epiphase"] >= 80
