"""What each name in a series' expression stands for, against arithmetic on the model's outputs."""

import numpy as np
import pandas as pd
import pytest

import epiphase
import starting_study
from epiphase.analysis.model_warnings import negative_series
from epiphase.base.errors import InputError
from epiphase.inference.mode_search import find_mode
from epiphase.model.mixing import Mixing
from studies import assemble

DATES = pd.date_range("2020-03-01", periods=42)
TABLE = pd.DataFrame({"tests": 100.0 + np.arange(42) ** 1.5}, DATES)
MODEL = """
compartments: {S: {}, I: {infected: true, stages: 2}, H: {}, R: {}}
parameters: {beta: {}, severe: {value: 0.1}}
definitions:
  mild: 1 - severe
  prevalence: I / N
  force: beta * prevalence
flows:
  - {from: S, to: I, rate: force, counts: [cases]}
  - {from: I, to: H, rate: 0.2 * severe, counts: [admissions]}
  - {from: I, to: R, rate: 0.2 * mild}
  - {from: H, to: R, rate: 1 / 8}
"""
BY_AGE = {"ages": {"groups": {"young": 0, "old": 65}}}
MIXING = {"Town": Mixing.even(["young", "old"], np.array([7e4, 3e4]))}


def study_of(declare, observed, priors=(), **changes):
    settings = {"observed": observed, "priors": {"beta": {"range": [0.3, 0.8]}} | dict(priors)}
    settings |= {"phases": [{"name": "All", "start": "2020-03-01", "end": "2020-04-11"}]}
    settings |= {"initial": {"I": {"value": 200}}, "estimate": {"lead_days": 0}} | changes
    mixing = MIXING if "ages" in changes else None
    return assemble(declare(MODEL), settings, None, None, mixing).in_area("Town")


def solved(study):
    run = study.epidemic(TABLE, 1e5).at_centre
    outputs = dict(zip(study.model.outputs, run.outputs[0].T, strict=True))
    return run, {name: values[0] for name, values in run.series.items()}, outputs


def day_means(values):
    return (values[1:] + values[:-1]) / 2


def test_a_stock_may_name_definitions_the_population_the_time_and_inputs(declare):
    models = ["N - S", "1000 * prevalence", "mild * R - H / 9", "t * H", "tests * severe"]
    observed = {f"y{index}": {"model": m, "kind": "stock"} for index, m in enumerate(models)}
    _, series, people = solved(study_of(declare, observed, inputs={"tests": {}}))
    expected = [
        1e5 - people["S"],
        people["I"] / 100,
        0.9 * people["R"] - people["H"] / 9,
        np.arange(43) * people["H"],
        np.append(100, TABLE["tests"]) / 10,
    ]
    np.testing.assert_allclose(list(series.values()), expected)


def test_events_may_be_a_difference_a_rate_or_mixed_with_levels(declare):
    models = {
        "difference": "N - S",
        "mixed": "cases * S / N",
        "immune": "cases * level(R) / N + t",
        "per_head": "1e5 * R / N",
        "rate": "force * level(S)",
    }
    observed = {name: {"model": model, "kind": "daily"} for name, model in models.items()}
    _, series, people = solved(study_of(declare, observed))
    daily, cases = (
        {name: np.diff(values) for name, values in series.items()},
        np.diff(people["cases"]),
    )
    np.testing.assert_allclose(daily["difference"], cases)
    np.testing.assert_allclose(daily["mixed"], cases * day_means(people["S"]) / 1e5)
    np.testing.assert_allclose(
        daily["immune"], cases * day_means(people["R"]) / 1e5 + np.arange(42) + 0.5
    )
    np.testing.assert_allclose(daily["per_head"], np.diff(people["R"]))
    # A day's mean is taken from its two ends, which errs by a twelfth of the growth rate squared.
    np.testing.assert_allclose(daily["rate"], cases, rtol=0.02)


def test_a_share_or_a_concentration_is_of_the_periods_totals_and_means(declare):
    weekly = {"kind": "weekly", "unit": "concentration"}
    observed = {
        "ratio": {"model": "admissions / (cases + admissions)", "kind": "weekly", "unit": "share"},
        "load": weekly | {"model": "3 * cases + R"},
        "late": weekly | {"model": "1e5 * cases * I / N / tests", "lag": 2},
        "full": {"model": "admissions / 5000", "kind": "stock", "unit": "percent", "stay": 7},
    }
    _, series, people = solved(study_of(declare, observed, inputs={"tests": {}}))
    ends = np.arange(9, 43)

    def total(name, lag=0):
        return people[name][ends - lag] - people[name][ends - lag - 7]

    def mean(daily, lag=0):
        return np.array([daily[end - lag - 7 : end - lag].mean() for end in ends])

    expected = {
        "ratio": total("admissions") / (total("cases") + total("admissions")),
        "load": 3 * total("cases") + mean(day_means(people["R"])),
        "late": total("cases", 2)
        * mean(day_means(people["I"]), 2)
        / mean(TABLE["tests"].to_numpy()),
        "full": total("admissions") / 50,
    }
    for name, values in expected.items():
        np.testing.assert_allclose(series[name][ends], values, err_msg=name)
        assert np.isfinite(series[name]).all()


def test_with_ages_the_population_is_that_of_the_series_groups(declare):
    stock = {"kind": "stock"}
    observed = {
        "infected": stock | {"model": "N - S", "ages": "65+"},
        "own": stock | {"model": "100 * I / N", "ages": "65+"},
        "named": stock | {"model": "100 * I_old / N_old"},
        "defined": stock | {"model": "mild * R"},
        "load": {"model": "k * cases", "kind": "weekly", "unit": "concentration"},
    }
    priors = {"k": {"value": 2}, "k_old": {"value": 5}, "severe_old": {"value": 0.3}}
    _, series, people = solved(study_of(declare, observed, priors, **BY_AGE))
    np.testing.assert_allclose(series["infected"], 3e4 - people["S_old"])
    np.testing.assert_allclose([series["own"], series["named"]], [people["I_old"] / 300] * 2)
    np.testing.assert_allclose(series["defined"], 0.9 * people["R_young"] + 0.7 * people["R_old"])
    weighted = 2 * people["cases_young"] + 5 * people["cases_old"]
    np.testing.assert_allclose(series["load"][7:], weighted[7:] - weighted[:-7])


def test_a_parameter_hides_a_definition_of_its_name(declare):
    observed = {"y": {"model": "t * I / N", "kind": "stock"}}
    _, series, people = solved(study_of(declare, observed, {"N": {"value": 4}, "t": {"value": 2}}))
    np.testing.assert_allclose(series["y"], people["I"] / 2)


def test_a_series_of_parameters_alone_informs_them(declare):
    study = study_of(
        declare, {"y": {"model": "1000 * beta", "kind": "daily", "likelihood": "poisson"}}
    )
    posterior = study.posterior(pd.DataFrame({"y": 620.0}, DATES), 1e5)
    run = posterior.epidemic.run(find_mode(posterior, np.random.default_rng(0)).point[None])
    assert run.course("beta")[0, 0] == pytest.approx(0.62, rel=0.001)


def test_a_difference_that_turns_negative_is_warned_of(declare):
    run, *_ = solved(
        study_of(
            declare,
            {"y": {"model": "I - H", "kind": "stock"}, "z": {"model": "I - R", "kind": "stock"}},
        )
    )
    assert ["“z” turns negative" in each for each in negative_series(run.epidemic, run.draws)] == [
        True
    ]


@pytest.mark.parametrize(
    ("model", "changes", "message"),
    [
        ("3 + 4", {}, "this is a constant"),
        ("N - R", {}, "people leave"),
        ("beta * S * I / N", {}, r"people leave S.*level\(S\)"),
        ("cases * R / N", {}, r"R could mean its own size .*level\(R\)"),
        ("cases * level(beta)", {}, "takes a compartment or a counter, and not 'beta'"),
        ("cases * prevalense", {}, "mean 'prevalence'"),
        ("force * level(S)", BY_AGE, "'force' is part of the force of infection"),
    ],
)
def test_an_expression_of_events_whose_meaning_is_in_doubt_is_refused(
    declare, model, changes, message
):
    with pytest.raises(InputError, match=message):
        study_of(declare, {"y": {"model": model, "kind": "daily"}}, **changes)


@pytest.mark.parametrize(
    ("series", "message"),
    [
        ({"kind": "weekly", "model": "recovery * level(I)"}, "gives the events of a day, but 're"),
        (
            {"kind": "stock", "model": "cases", "stay": {"mean_days": "onset", "sd_days": 1}},
            "stay: this is in days, but 'onset'",
        ),
    ],
)
def test_a_weekly_models_parameters_are_not_taken_for_daily_ones(declare, series, message):
    def study(unit, series):
        model = declare(f"time_unit: {unit}{starting_study.MODEL}")
        return starting_study.study_of(model, observed={"y": series})

    assert study("day", series).observed
    assert study("week", {"kind": "weekly", "model": "recovery * cases * level(S) / N"}).observed
    with pytest.raises(epiphase.InputError, match=message):
        study("week", series)
