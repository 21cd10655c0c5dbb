"""R0, the growth rate, the doubling time and derived quantities, against closed forms."""

import numpy as np
import pandas as pd
import pytest

import epiphase
from epiphase.analysis.growth import doubling_days
from epiphase.base.documents import validate
from epiphase.inference.derived import DerivedQuantities
from epiphase.inference.quantities import basic_reproduction
from epiphase.model.reproduction import growth_rate
from epiphase.settings.study import StudySettings
from starting_study import AGES, MODEL, PEOPLE, SETTINGS, TABLE, people, study_of

VECTORS = """
compartments: {S: {}, I: {infected: true}, R: {}, Sm: {}, Im: {infected: true}}
parameters: {beta: {}}
definitions: {N: S + I + R}
flows:
  - {from: S, to: I, rate: beta * Im / N, counts: [infections, cases]}
  - {from: I, to: R, rate: 0.2}
  - {from: Sm, to: Im, rate: beta * I / N}
  - {from: Im, to: Sm, rate: 0.1}
"""


def seir_rate(beta, onset=0.4, recovery=0.25):
    return (np.sqrt((onset - recovery) ** 2 + 4 * onset * beta) - onset - recovery) / 2


def rate_of(model, parameters, start):
    return growth_rate(model, model.state_vector(start), model.parameter_vector(parameters), 0)


def test_the_growth_rate_is_that_of_sir_and_seir(declare):
    beta, start = np.array([0.1, 0.5, 0.9]), {"S": 50, "I": 10, "R": 40}
    sir = rate_of(epiphase.load_model("sir"), {"beta": beta, "alpha": 0.25}, start)
    assert sir == pytest.approx(beta / 2 - 0.25)
    assert rate_of(declare(MODEL), {"beta": beta}, start) == pytest.approx(seir_rate(beta / 2))


def test_a_long_stay_after_transmission_does_not_slow_a_decline(declare):
    text = MODEL.replace("R: {}}", "H: {infected: true}, R: {}}").replace("to: R", "to: H")
    model = declare(text + "  - {from: H, to: R, rate: 0.01}\n")
    assert rate_of(model, {"beta": 0.1}, {"S": 1}) == pytest.approx(seir_rate(0.1))


def test_a_doubling_time_has_no_upper_end_if_the_epidemic_may_not_grow():
    rates = np.linspace(-0.1, 0.3, 401)
    ends = {"median": np.log(2) / 0.1, "lower": np.log(2) / 0.29, "upper": np.inf}
    assert doubling_days(rates) == pytest.approx(ends)
    assert doubling_days(-rates) == pytest.approx(
        {"median": np.inf, "lower": np.log(2) / 0.09, "upper": np.inf}
    )


@pytest.mark.parametrize(
    ("text", "keys", "number"),
    [
        (MODEL, {"initial": {"I": 500, "R": "0.4 * N"}}, 2.4),
        (MODEL, {"initial": {"I": 500, "R_old": 9000}, "ages": AGES}, 2.4),
        (MODEL + "  - {from: R, to: E, rate: 0.3 * I / N}\n", {"initial": {"R": 9000}}, 2.4),
        # Of 100,000 in all, 60,000 are mosquitoes.
        (
            VECTORS,
            {"initial": {"I": 5, "R": 9000, "Sm": 59_900, "Im": 100}},
            (0.36 * 1.5 / 0.02) ** 0.5,
        ),
    ],
)
def test_r0_undoes_all_infections_and_keeps_each_population(declare, text, keys, number):
    run = study_of(declare(text), **keys).epidemic(TABLE, PEOPLE).at_centre
    assert basic_reproduction(run) == pytest.approx(number)


def test_derived_quantities_use_one_another_and_a_day_of_their_own(declare):
    derived = {
        "fall": "first_beta - beta",
        "first_beta": {"expression": "beta", "day": "first"},
        "herd": "1 - 1 / R0",
        "old_ill": {"expression": "I_old / N_old", "day": "2021-03-10"},
        "ever": "cases / N",
        "ill_now": "prevalence * t",
    }
    priors = {"beta": {"range": [0.4, 0.9], "walk": True}}
    study = study_of(
        declare(MODEL + "definitions: {prevalence: I / N}"),
        derived=derived,
        priors=priors,
        ages=AGES,
    )
    epidemic = study.epidemic(TABLE, PEOPLE)
    run = epidemic.run(np.random.default_rng(0).normal(size=(3, len(epidemic.unknowns))))
    first, last = run.course("beta")[:, [0, -1]].T
    values = DerivedQuantities(study)(run)
    assert list(values) == list(derived)
    ill, cases = people(run, "I_old")[:, 10], people(run, "cases")[:, 30]
    now = people(run, "I")[:, 30] / PEOPLE * 30
    assert np.array([*values.values()]) == pytest.approx(
        np.array([first - last, first, 1 - 0.25 / first, ill / 30_000, cases / PEOPLE, now])
    )


@pytest.mark.parametrize(
    ("derived", "message"),
    [
        ({"beta": "2"}, "a parameter has this name"),
        ({"I": "2"}, "a compartment or counter has this name"),
        ({"r_latest": "2"}, "a series or a result has this name"),
        ({"peak_ill": "2"}, "a series or a result has this name"),
        ({"exp": "2"}, "this name is reserved"),
        ({"a": "b", "b": "a"}, "depends on itself"),
        ({"a": "betta"}, "unknown name 'betta'.*beta"),
        ({"a": "log(0.1 - beta)"}, "not a finite number in every draw"),
        ({"a": {"expression": "I", "day": "soon"}}, "give 'first', 'last', or a date"),
    ],
)
def test_a_faulty_derived_quantity_is_refused(declare, derived, message):
    def compute():
        study = study_of(declare(MODEL), derived=derived)
        DerivedQuantities(study)(study.epidemic(TABLE, PEOPLE).at_centre)

    with pytest.raises(epiphase.InputError, match=message):
        compute()


def test_derived_quantities_do_not_reach_the_jobs_that_sample():
    plain, asking = (validate(StudySettings, SETTINGS | k) for k in ({}, {"derived": {"a": "I"}}))
    assert plain.sampling_keys() == asking.sampling_keys()
    assert plain.study_keys() != asking.study_keys()


def test_a_fit_finds_the_introduction_and_reports_it_with_its_growth(declare, tmp_path):
    model = declare(MODEL)
    course = epiphase.simulate(model, {"beta": 0.8}, {"S": 69_995, "I": 5, "R": 30_000}, range(61))
    cases = np.random.default_rng(0).poisson(np.diff(course["cases"]))
    table = pd.DataFrame({"date": pd.date_range("2021-02-10", periods=60), "cases": cases})
    result = epiphase.fit(
        model,
        table[20:],
        observed={"cases": SETTINGS["observed"]["cases"]},
        population=PEOPLE,
        priors={"beta": {"range": [0.3, 2]}, "immune": {"value": 0.3}},
        initial={"I": 5, "R": "immune * N"},
        introduction={"uniform": ["2021-01-01", "2021-02-28"]},
        derived={"R0": "beta / recovery", "threshold": "1 - 1 / R0"},
        chains=2,
        warmup=100,
        draws=101,
    )
    (day,) = result.introduction.itertuples()
    assert day.lower <= pd.Timestamp("2021-02-10") <= day.upper < day.lower + pd.Timedelta(days=4)
    summary, beta = result.summary.set_index("quantity"), result.posterior["beta"]
    ends = np.quantile(beta, [0.5, 0.025, 0.975])
    assert summary.loc[["r0", "R0"]].to_numpy() == pytest.approx(np.tile(4 * ends, (2, 1)))
    assert summary.loc["threshold"].to_numpy() == pytest.approx(1 - 0.25 / ends, rel=1e-4)
    latest, numbers = result.growth.iloc[-1], result.posterior["r_latest"]
    rate = np.median(seir_rate(0.25 * numbers))
    assert latest["growth_rate_median"] == pytest.approx(rate)
    assert latest["doubling_days_median"] == pytest.approx(np.log(2) / rate)
    assert latest["chance_above_one"] == result.reproduction["chance_above_one"].iloc[-1] == 1

    result.save(tmp_path / "fit.zip")
    opened = epiphase.load_fit(tmp_path / "fit.zip")
    pd.testing.assert_frame_equal(opened.growth, result.growth)
    pd.testing.assert_frame_equal(opened.introduction, result.introduction)
    ahead = [epiphase.forecast(each, 1).quantiles for each in (result, opened)]
    pd.testing.assert_frame_equal(*ahead)
    nobody = {"name": "Nobody immune", "changes": [{"parameter": "immune", "set": 0}]}
    with pytest.raises(epiphase.InputError, match="no change reaches the start"):
        epiphase.forecast(result, 1, scenarios=[nobody])
