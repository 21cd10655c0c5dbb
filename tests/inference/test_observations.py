"""Nonlinear expressions and lags, against plain arithmetic on the model's outputs."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import epiphase
import moving_study
from epiphase.analysis.ages import describe_ages
from epiphase.analysis.model_warnings import model_warnings, negative_series
from epiphase.analysis.trial_run import try_centre
from epiphase.base.errors import InputError
from epiphase.inference.mode_search import find_mode
from epiphase.inference.surveys import expected_shares
from epiphase.model.mixing import Mixing
from epiphase.observations.delays import Delay
from epiphase.settings.lags import Lag
from moving_study import NONLINEAR, NONLINEAR_PRIORS, POPULATION, SETTINGS
from studies import assemble

TABLE, SIR = moving_study.table(), epiphase.load_model("sir")
DATES = pd.date_range("2020-03-01", periods=50)
PHASES = [{"name": "All", "start": "2020-03-01", "end": "2020-04-19"}]
RATES = {"beta": {"range": [0.2, 0.8]}, "alpha": {"value": 0.2}}


def lagged(daily, shares):
    """Days before the run are like its day 0."""
    padded = np.concatenate([np.full(len(shares) - 1, daily[0]), daily])
    return np.convolve(padded, shares, "valid")


def test_an_expression_applies_day_by_day_and_then_lags(declare):
    study = moving_study.study(
        declare, observed=NONLINEAR, priors=SETTINGS["priors"] | NONLINEAR_PRIORS
    )
    table = TABLE.copy()
    for name in NONLINEAR:
        table.loc["2021-04-25":, f"{name}.reported_share"] = 0.7
    posterior = study.posterior(table, POPULATION)
    run = posterior.epidemic.run(np.random.default_rng(2).normal(0, 0.5, (1, posterior.size)))
    outputs = dict(zip(study.model.outputs, run.outputs[0].T, strict=True))
    cases, admissions = (np.diff(outputs[name], prepend=0) for name in ("cases", "admissions"))

    def course(name):
        return np.append(run.course(name)[0, 0], run.course(name)[0])

    rho, room = course("rho"), course("capacity") + course("tests")
    saturated = rho * cases / (1 + cases / room) + np.sqrt(admissions)
    gamma = Delay.of(Lag(mean_days=3, sd_days=2)).shares
    daily = {
        "cases": lagged(saturated, gamma) * course("cases.weekday"),
        "admitted": lagged(rho * admissions + 0.1 * cases, [0.2, 0, 0.8]),
        "ward": lagged(2 * outputs["H"], [0, 0, 1]) * course("ward.weekday"),
        "weekly": np.maximum(cases, 2 * admissions) ** (1 - rho / 4) + 3,
    }
    read = posterior.forward_mode.differentiate(run.draws[0])[0]
    for (name, likelihood), rows in zip(posterior.series.items(), posterior.rows, strict=True):
        counts, shown = likelihood.counts, run.series[name][0]
        np.testing.assert_allclose(
            shown[1:] if counts.is_stock else np.diff(shown), daily[name][1:]
        )
        reported = daily[name] * [counts.shares.get(day, 1) for day in range(len(shown))]
        firsts = counts.ends if counts.is_stock else counts.begins + 1
        sums = [reported[a : b + 1].sum() for a, b in zip(firsts, counts.ends, strict=True)]
        np.testing.assert_allclose(read[rows], sums)


@pytest.mark.parametrize(("mean", "sd"), [(5, 2), (1, 2), (0.3, 0.1), (30, 0.01)])
def test_a_gamma_lag_is_that_of_events_at_random_times_of_day(mean, sd):
    delay, random = Delay.of(Lag(mean_days=mean, sd_days=sd)), np.random.default_rng(0)
    lags = stats.gamma((mean / sd) ** 2, scale=sd**2 / mean).rvs(400_000, random)
    days = np.bincount((random.random(len(lags)) + lags).astype(int), minlength=len(delay.shares))
    np.testing.assert_allclose(delay.shares, days[: len(delay.shares)] / len(lags), atol=0.003)
    assert delay.mean == pytest.approx(mean, rel=0.005)


def sir_study(series, priors=(), **changes):
    settings = {"observed": {"y": series}, "priors": RATES | dict(priors), "phases": PHASES}
    settings |= {"initial": {"I": {"value": 20}}, "estimate": {"lead_days": 0}}
    return assemble(SIR, settings | changes, None)


def test_a_saturating_and_lagging_series_gives_back_its_parameters():
    course = epiphase.simulate(SIR, {"beta": 0.45, "alpha": 0.2}, {"S": 99_980, "I": 20}, range(51))
    removed, shares = course["R"].diff().fillna(0).to_numpy(), [0, 0.1, 0.2, 0.4, 0.3]
    means = lagged(removed / (1 + removed / 1500), shares)[1:]
    table = pd.DataFrame({"y": np.random.default_rng(0).poisson(means)}, DATES, dtype=float)
    series = {"model": "R / (1 + R / capacity)", "kind": "daily", "likelihood": "poisson"}
    study = sir_study(series | {"lag": shares}, {"capacity": {"range": [100, 100_000]}})
    posterior = study.posterior(table, 1e5)
    mode = find_mode(posterior, np.random.default_rng(0))
    run = posterior.epidemic.run(mode.point[None])
    assert run.course("beta")[0, 0] == pytest.approx(0.45, rel=0.01)
    assert run.course("capacity")[0, 0] == pytest.approx(1500, rel=0.05)


def test_a_survey_is_a_mean_over_its_days_of_a_lagging_share():
    survey = {"name": "Blood", "start": "2020-04-10", "end": "2020-04-29", "delay_days": 6}
    survey |= {"model": "R * R / (R + 500)", "sensitivity": 0.8, "specificity": 0.95}
    survey |= {"results": {"Town": {"positive": 90, "tested": 200}}}
    study = sir_study({"model": "I", "kind": "stock"}, surveys=[survey]).in_area("Town")
    posterior = study.posterior(pd.DataFrame({"y": 50.0}, DATES), 1e5)
    position = np.array([[0.1, 0, 0]])
    removed = posterior.epidemic.run(position[:, :1]).outputs[0, :, 2]
    true = removed**2 / (removed + 500) / 1e5
    shares = 0.8 * true + 0.05 * (1 - true)
    # The tests of the days 41 to 60 show the days 35 to 54, of which the run has those up to 50.
    share = shares[np.minimum(np.arange(35, 55), 50)].mean()
    density = posterior.log_densities(position)["survey 1"]
    np.testing.assert_allclose(density, [[stats.binom.logpmf(90, 200, share)]])
    assert list(posterior.series) == ["y"]
    seen = expected_shares(study.surveys[0][1], np.array([40]), posterior.epidemic, position[:, :1])
    assert seen == pytest.approx(shares[40])


def by_age(observed, **priors):
    settings = {"observed": observed, "phases": PHASES, "priors": RATES | priors}
    settings |= {"ages": {"groups": {"young": 0, "mid": 20, "old": 65}}}
    mixing = {"Town": Mixing.even(["young", "mid", "old"], np.array([2e4, 5e4, 3e4]))}
    study = assemble(SIR, settings, None, None, mixing).in_area("Town")
    run = study.epidemic(TABLE, 1e5).at_centre
    return study, run, dict(zip(study.model.outputs, run.outputs[0].T, strict=True))


def test_with_ages_an_expression_applies_to_the_sum_of_the_series_groups():
    ill = {"model": "1000 * I / (I + k)", "kind": "stock"}
    bands = {"age_column": "age", "ages": ["0-64", "65+"]}
    observed = {"all": ill | {"model": "I_old / (I + 1)"}, "split": ill | bands}
    study, run, people = by_age(observed, k={"value": 50}, k_old={"value": 700})
    younger, old = people["I_young"] + people["I_mid"], people["I_old"]
    np.testing.assert_allclose(run.series["all"][0], old / (younger + old + 1))
    parts = 1000 * younger / (younger + 50), 1000 * old / (old + 700)
    np.testing.assert_allclose(run.series["split"][0], sum(parts))

    def within(name, group):
        own = [output.endswith(group) for output in study.model.outputs]
        return study.readings[name].within(own @ study.model.totals)

    readings = {"old": within("split", "old")}
    of_old = run.read(run.epidemic.actual.reader_of(readings.values()), readings)["old"]
    np.testing.assert_allclose(of_old[0], parts[1])
    assert within("split", "young") is None
    assert within("all", "old") is None


@pytest.mark.parametrize(("model", "by_group"), [("I", True), ("I / (1 + I / 1000)", False)])
def test_the_table_of_ages_shares_out_only_a_series_that_is_a_sum_of_groups(model, by_group):
    study, run, _ = by_age({"ill": {"model": model, "kind": "stock"}})
    posterior = SimpleNamespace(epidemic=run.epidemic)
    table = describe_ages(SimpleNamespace(study=study, posterior=posterior, points=run.draws))
    peaks = table["ages"].query("quantity == 'peak_ill'")["median"]
    assert len(peaks) == (3 if by_group else 0)
    assert not by_group or peaks.sum() == pytest.approx(run.series["ill"].max())
    assert len(table["ages"].query("quantity == 'infections'")) == 3


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"model": "I / (I + k)"}, "'k' differs between the groups.*such as 'k_"),
        ({"model": "I_young / (I + k)", "ages": "65+"}, "of other ages"),
    ],
)
def test_an_expression_that_is_ambiguous_between_ages_is_refused(keys, message):
    with pytest.raises(InputError, match=message):
        by_age({"y": {"kind": "stock"} | keys}, k={"value": 50}, k_old={"value": 700})


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"model": "2"}, "y > model: this is a constant"),
        ({"model": "R - 2 * I"}, r"R - 2 \* I turns negative"),
        ({"model": "I / (I + k)"}, "unknown name 'k'.*needs a prior"),
        ({"model": "R / (1 + I)", "kind": "daily"}, "people leave I"),
        ({"model": "sqrt(I + R)", "kind": "daily"}, "people leave I"),
        ({"model": "R - 5", "kind": "daily"}, r"R - 5 is negative \(-0.\d+\) on day 1 .* R = 4"),
        ({"model": "I / R"}, "I / R is not a finite number on day 0 .* I = 20, R = 0"),
        ({"model": "sqrt(500 - I)"}, "is not a finite number on day 1[0-9] "),
        ({"lag": -1}, "lag > days: .* greater than or equal to 0"),
        ({"lag": 2.5}, "lag > days: .*whole.*mean_days: 2.5"),
        ({"lag": {"mean_days": 3}}, "lag: give a number of days, or"),
        ({"lag": {"mean_days": 1, "sd_days": 9}}, "over twice the mean"),
        ({"lag": [0.2, 0.3]}, "these add up to 0.5"),
        ({"lag": 3, "model": None}, "lag: this needs the 'model'"),
        ({"likelihood": "poison"}, "y > likelihood: there is no likelihood.*mean 'poisson'"),
    ],
)
def test_a_senseless_observation_is_refused(keys, message):
    with pytest.raises(InputError, match=message):
        try_centre(sir_study({"model": "I", "kind": "stock"} | keys), TABLE, 1e5, "Town")


def test_a_lag_beyond_the_lead_is_warned_of():
    def warnings(lead):
        study = sir_study({"model": "I", "kind": "stock", "lag": 6}, estimate={"lead_days": lead})
        return model_warnings(study.epidemic(TABLE, 1e5))

    assert ["raise estimate.lead_days" in reason for reason in warnings(5)] == [True]
    assert warnings(6) == []


def test_a_linear_series_that_a_factor_turns_negative_is_warned_of():
    study = sir_study({"model": "(1 - p) * R", "kind": "daily"}, {"p": {"range": [0.2, 1.2]}})
    epidemic = study.epidemic(TABLE, 1e5)
    assert negative_series(epidemic, np.zeros((1, 2))) == []
    assert "“y” turns negative" in negative_series(epidemic, np.full((1, 2), 3.0))[0]


def fit(data, observed, priors=(), **more):
    effort = {"lead_days": 0, "chains": 2, "warmup": 30, "draws": 20, "population": 1e5}
    priors = RATES | dict(priors)
    return epiphase.fit(
        SIR, data, observed=observed, priors=priors, initial={"I": {"value": 20}}, **effort | more
    )


def test_a_fit_that_takes_an_expression_below_zero_is_refused():
    """The priors' centre is sound, but the zeros pull the offset above the first ill."""
    ill = epiphase.simulate(SIR, {"beta": 0.4, "alpha": 0.2}, {"S": 99_980, "I": 20}, range(31))[
        "I"
    ]
    data = pd.DataFrame({"y": (ill[1:] - 200).clip(0).round().to_numpy()}, DATES[:30])
    observed = {"y": {"model": "I - offset", "kind": "stock"}}
    with pytest.raises(InputError, match=r"y > model: I - offset is negative .* offset = \d\d"):
        fit(data, observed, {"offset": {"range": [0.1, 1000]}})


def test_a_lag_holds_in_trajectories_counterfactuals_forecasts_and_thresholds():
    """The series `late` is `now` of three days before, so each result must say the same."""
    lockdown = [{"at": 20, "set": {"beta": 0.3}}]
    rates, start = {"beta": 0.4, "alpha": 0.2}, {"S": 99_980, "I": 20}
    ill = epiphase.simulate(SIR, rates, start, range(31), lockdown)["I"].to_numpy()
    shown = (ill / (1 + ill / 1e5)).round()
    data = pd.DataFrame({"now": shown[1:], "late": lagged(shown, [0, 0, 0, 1])[1:]}, DATES[:30])
    series = {"model": "I / (1 + I / 1e5)", "kind": "stock", "likelihood": "poisson"}
    result = fit(
        data,
        {"now": series, "late": series | {"lag": 3}},
        {"beta": {"range": [0.2, 0.8], "change": 2, "walk": False}},
        measures=[{"name": "Closed", "start": "2020-03-21"}],
    )

    def assert_lags(table):
        now, late = (table["median"][table["series"] == n].to_numpy() for n in ("now", "late"))
        np.testing.assert_allclose(late[3:], now[:-3])
        assert np.ptp(now) > 100

    assert_lags(result.trajectories)
    # Without the measure, the ill still rise on the last day, so that is the day of each peak.
    peaks = epiphase.counterfactual(result, remove=[1]).set_index("quantity")["median"]
    first = {"beta": result.draws["beta"].median(), "alpha": 0.2}
    unchecked = epiphase.simulate(SIR, first, start, range(31))["I"].to_numpy()[[30, 27]]
    np.testing.assert_allclose(
        peaks[["peak_now", "peak_late"]], unchecked / (1 + unchecked / 1e5), rtol=1e-3
    )

    level = 1.5 * shown[-1]
    brake = {"parameter": "beta", "multiply": 0.2}
    scenarios = [
        {"name": "Late", "changes": [brake | {"when": {"series": "late", "above": level}}]},
        {
            "name": "Slow",
            "changes": [brake | {"when": {"series": "now", "above": level}, "delay_days": 3}],
        },
    ]
    forecaster = epiphase.forecast(result, weeks=3, scenarios=scenarios)
    curves = dict(iter(forecaster.scenario_curves.groupby("name")))
    assert_lags(curves["Late"])
    np.testing.assert_allclose(curves["Late"]["median"], curves["Slow"]["median"])
    medians = forecaster.quantiles[forecaster.quantiles["level"] == 0.5].groupby("series")["value"]
    assert medians.first()["late"] < 0.9 * medians.first()["now"]
