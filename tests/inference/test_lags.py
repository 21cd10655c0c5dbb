"""Lags and stays, known and estimated, against SciPy, closed forms and finite differences."""

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats

import epiphase
import moving_study
from epiphase.analysis.model_warnings import model_warnings
from epiphase.analysis.trial_run import try_centre
from epiphase.base.errors import InputError
from epiphase.inference.mode_search import find_mode
from epiphase.inference.posterior import Conditional
from epiphase.inference.reverse_mode import Potential
from epiphase.model.mixing import Mixing
from epiphase.observations.delays import Delay
from epiphase.observations.durations import excess
from epiphase.settings.lags import Lag
from studies import assemble

DATES = pd.date_range("2020-03-01", periods=70)
PHASES = [{"name": "All", "start": "2020-03-01", "end": "2020-05-09"}]
WARD = """
compartments: {S: {}, I: {infected: true}, H: {}, R: {}}
parameters: {beta: {}, severe: {value: 0.1}}
flows:
  - {from: S, to: I, rate: beta * I / N, counts: [cases]}
  - {from: I, to: H, rate: 0.2 * severe, counts: [admissions]}
  - {from: I, to: R, rate: 0.2 * (1 - severe)}
  - {from: H, to: R, rate: 1 / 8}
"""


def frozen(family, mean, sd):
    if family == "gamma":
        return stats.gamma((mean / sd) ** 2, scale=sd**2 / mean)
    variance = np.log1p((sd / mean) ** 2)
    return stats.lognorm(variance**0.5, scale=mean * np.exp(-variance / 2))


def ward_study(declare, observed, priors=(), mixing=None, **changes):
    settings = {"observed": observed, "priors": {"beta": {"range": [0.25, 0.8]}} | dict(priors)}
    settings |= {"phases": PHASES, "initial": {"I": {"value": 20}}, "estimate": {"lead_days": 0}}
    return assemble(declare(WARD), settings | changes, None, None, mixing)


def at_centre(study):
    return study.epidemic(pd.DataFrame(index=DATES), 1e5).at_centre


MOMENTS = [(5, 2), (1, 2), (0.3, 0.1), (12.4, 0.05), (20, 25), (3, 30)]


@pytest.mark.parametrize("family", ["gamma", "lognormal"])
def test_the_excess_is_scipys_and_has_its_derivatives(family):
    days, (mean, sd) = np.arange(60), np.array(MOMENTS, float).T
    value, by_mean, by_sd = excess(family, days, mean, sd, with_slopes=True)
    for column, moments in enumerate(MOMENTS):
        for day in (1, 12, 13, 40):
            within = integrate.quad(frozen(family, *moments).sf, 0, day, points=[moments[0]])[0]
            assert value[day, column] == pytest.approx(moments[0] - within, abs=1e-6)
    step = 1e-4 * np.minimum(mean, sd)
    for slopes, (up, wider) in ((by_mean, (step, 0)), (by_sd, (0, step))):
        above, below = (
            excess(family, days, mean + sign * up, sd + sign * wider, with_slopes=False)[0]
            for sign in (1, -1)
        )
        np.testing.assert_allclose(slopes, (above - below) / (2 * step), atol=1e-7)


def test_a_lognormal_lag_is_that_of_events_at_random_times_of_day():
    delay, random = (
        Delay.of(Lag(distribution="lognormal", mean_days=4, sd_days=5)),
        np.random.default_rng(0),
    )
    lags = frozen("lognormal", 4, 5).rvs(400_000, random)
    days = np.bincount((random.random(len(lags)) + lags).astype(int))
    np.testing.assert_allclose(delay.shares[:40], days[:40] / len(lags), atol=0.002)
    assert delay.mean == pytest.approx(4, rel=1e-5)


@pytest.mark.parametrize("family", ["gamma", "lognormal"])
@pytest.mark.parametrize("key", ["lag", "stay"])
def test_an_estimated_duration_gives_what_the_same_known_one_gives(declare, key, family):
    known = {"distribution": family, "mean_days": 9, "sd_days": 7}
    named = known | {"mean_days": "m", "sd_days": {"value": 7}}
    series = {"model": "admissions", "kind": "stock"}
    observed = {"known": series | {key: known}, "named": series | {key: named}}
    run = at_centre(ward_study(declare, observed, {"m": {"value": 9}}))
    # Only a known gamma lag is cut off, where 1e-4 of it is left.
    tolerance = 2e-4 if (key, family) == ("lag", "gamma") else 1e-6
    np.testing.assert_allclose(run.series["named"], run.series["known"], rtol=tolerance)


def test_an_exponential_stay_gives_the_compartment_that_has_it(declare):
    stay = {"model": "admissions", "kind": "stock", "stay": {"mean_days": 8, "sd_days": 8}}
    run = at_centre(ward_study(declare, {"stayed": stay, "ward": {"model": "H", "kind": "stock"}}))
    assert run.series["ward"].max() > 1000
    # What is left is the growth of the admissions within a day, which are taken as even.
    np.testing.assert_allclose(run.series["stayed"], run.series["ward"], rtol=0.005)


def test_a_stay_follows_its_lag(declare):
    stay = {"model": "2 * admissions", "kind": "stock", "lag": 2}
    observed = {"fixed": stay | {"stay": 3}, "table": stay | {"stay": [0.25, 0.25, 0.5]}}
    observed |= {"root": stay | {"model": "sqrt(admissions)", "stay": 3}}
    observed |= {"admitted": {"model": "admissions", "kind": "daily"}}
    series = {
        name: values[0] for name, values in at_centre(ward_study(declare, observed)).series.items()
    }
    daily = np.diff(series["admitted"], prepend=0)
    for name, events, weights in (
        ("fixed", 2 * daily, [0, 0, 1, 1, 1]),
        ("table", 2 * daily, [0, 0, 0.75, 0.5]),
        ("root", daily**0.5, [0, 0, 1, 1, 1]),
    ):
        np.testing.assert_allclose(series[name], np.convolve(events, weights)[: len(daily)])


@pytest.mark.parametrize(
    "stay", [{"mean_days": 40, "sd_days": 60}, {"mean_days": "m", "sd_days": 60}]
)
def test_steady_events_fill_as_many_places_as_littles_law_says(declare, stay):
    """The stays are longer than the run, so this also holds the days before it."""
    beds = {"model": "arrivals", "kind": "stock", "stay": stay | {"distribution": "lognormal"}}
    priors = {"arrivals": {"value": 3}} | ({"m": {"value": 40}} if "m" in stay.values() else {})
    run = at_centre(ward_study(declare, {"beds": beds}, priors))
    np.testing.assert_allclose(run.series["beds"], 3 * 40, rtol=1e-3)


def test_all_derivatives_agree_with_estimated_lags_and_stays(declare):
    lag = {"mean_days": "late", "sd_days": {"range": [1, 6]}}
    stay = {"distribution": "lognormal", "mean_days": "ward_days", "sd_days": "late"}
    changes = {
        "cases": {"lag": lag},
        "admitted": {"model": "(N - S) + admissions", "lag": {"mean_days": 2, "sd_days": "late"}},
        "ward": {"model": "rho * cases * S / N + heat / 9 + t / 50", "lag": lag, "stay": stay},
    }
    observed = {
        name: moving_study.SETTINGS["observed"][name] | keys for name, keys in changes.items()
    }
    observed["admitted"]["likelihood"] = "negative_binomial"
    observed["weekly"] = {"model": "1e5 * rho * H / N / (1 + cases)", "kind": "weekly", "lag": lag}
    observed["weekly"] |= {"unit": "concentration", "likelihood": "lognormal"}
    priors = moving_study.SETTINGS["priors"] | {n: {"range": [2, 9]} for n in ("late", "ward_days")}
    study = moving_study.study(declare, observed=observed, priors=priors)
    table = moving_study.table()
    table["weekly"] = table["weekly"][::7]
    posterior = study.posterior(table, moving_study.POPULATION)
    potential = Potential(posterior, 2)
    positions = np.random.default_rng(1).normal(0, 0.4, (potential.dimension, 2))
    gradient, differences = potential.gradient(positions), []
    for step in 1e-5 * np.eye(len(positions))[..., None]:
        potential.gradient(positions + step)
        above = potential.energy()
        potential.gradient(positions - step)
        differences.append((above - potential.energy()) / 2e-5)
    np.testing.assert_allclose(gradient, differences, rtol=1e-5, atol=1e-4)
    point, scales = np.split(positions[:, 0], [posterior.size])
    terms, forward = Conditional(posterior, posterior.scales.values(scales)).residuals(point)
    np.testing.assert_allclose(terms @ forward, gradient[: posterior.size, 0], rtol=1e-7, atol=1e-8)
    positions[:, 1] = np.nan
    np.testing.assert_array_equal(potential.gradient(positions)[:, 0], gradient[:, 0])


def people_one_by_one(declare, random, lag, stay):
    """Counts of a simulated outbreak, in which each person has a lag and a stay of their own."""
    model, hours = declare(WARD), np.arange(70 * 24 + 1) / 24
    course = epiphase.simulate(model, {"beta": 0.45}, {"S": 99_980, "I": 20}, hours)

    def times(counter, share=1.0):
        counts = random.poisson(share * np.diff(course[counter]).clip(0))
        return np.repeat(hours[:-1], counts) + random.random(counts.sum()) / 24

    def by_day(moments):
        return np.bincount(moments.astype(int), minlength=70)[:70].astype(float)

    reported, admitted = times("cases", 0.2), times("admissions")
    left = admitted + stay.rvs(len(admitted), random)
    columns = {
        "reported": by_day(reported + lag.rvs(len(reported), random)),
        "admitted": by_day(admitted),
        "beds": (by_day(admitted) - by_day(left)).cumsum(),
    }
    return pd.DataFrame(columns, DATES)


VAGUE = {"mean_days": {"range": [1, 20]}, "sd_days": {"range": [1, 15]}}
ESTIMATED = {
    "reported": {"model": "0.2 * cases", "kind": "daily", "likelihood": "poisson", "lag": VAGUE},
    "admitted": {"model": "admissions", "kind": "daily", "likelihood": "poisson"},
    "beds": {"model": "admissions", "kind": "stock", "stay": VAGUE | {"distribution": "lognormal"}},
}


def test_a_lag_and_a_stay_are_recovered_from_people_who_each_have_their_own(declare):
    random = np.random.default_rng(0)
    table = people_one_by_one(declare, random, frozen("gamma", 8, 4), frozen("lognormal", 11, 8))
    posterior = ward_study(declare, ESTIMATED).posterior(table, 1e5)
    run = posterior.epidemic.run(find_mode(posterior, random).point[None])
    # The standard error of the mean of 8,500 stays is 0.8 %, and their number adds 1.1 %.
    assert run.course("reported_lag_mean_days")[0, 0] == pytest.approx(8, rel=0.05)
    assert run.course("reported_lag_sd_days")[0, 0] == pytest.approx(4, rel=0.1)
    assert run.course("beds_stay_mean_days")[0, 0] == pytest.approx(11, rel=0.05)


def test_each_age_group_may_have_its_own_stay(declare):
    beds = {"model": "admissions", "kind": "stock", "stay": {"mean_days": "m", "sd_days": 3}}
    old = beds | {"ages": "65+", "stay": {"mean_days": 12, "sd_days": 3}}
    observed = {"beds": beds | {"age_column": "age", "ages": ["0-64", "65+"]}, "old": old}
    keys = {"ages": {"groups": {"young": 0, "old": 65}}}
    keys["mixing"] = {"Town": Mixing.even(["young", "old"], np.array([7e4, 3e4]))}
    priors = {"m": {"value": 4}, "m_old": {"value": 12}}
    study = ward_study(declare, observed, priors, **keys).in_area("Town")
    series = at_centre(study).series
    _, elder = (name for name, each in study.observed.items() if each.part_of == "beds")
    np.testing.assert_allclose(series[elder], series["old"], rtol=1e-6)
    with pytest.raises(InputError, match="mean_days: 'm' differs between the groups"):
        ward_study(declare, {"beds": beds}, priors, **keys)


NAMED = {"mean_days": "m", "sd_days": 2}


@pytest.mark.parametrize(
    ("keys", "priors", "message"),
    [
        ({"lag": True}, {}, "not yes or no"),
        ({"lag": "m"}, {}, "to estimate it, write"),
        ({"lag": {"days": 3, "distribution": "gamma"}}, {}, "give a number of days, or"),
        ({"lag": NAMED | {"distribution": "weibull"}}, {}, "distribution: .*lognormal"),
        ({"lag": NAMED | {"sd_days": [1, 2]}}, {}, "sd_days: .*a prior such as"),
        ({"lag": NAMED | {"sd_days": -1}}, {}, "sd_days: .*greater"),
        ({"lag": NAMED | {"sd_days": {"range": [3, 1]}}}, {}, "sd_days > range: give the lower"),
        ({"lag": NAMED}, {}, "lag > mean_days: there is no prior for 'm'"),
        ({"lag": NAMED}, {"m": {"range": [2, 9], "change": 2}}, "lag: 'm' .* must be constant"),
        ({"lag": NAMED}, {"m": {"uniform": [-2, 9]}}, "cannot be a share, or be negative"),
        ({"lag": NAMED}, {"m": {"value": 0}}, "must lie above 0"),
        ({"lag": 200}, {}, "y > lag: its mean is 200 days, but the model runs for only 70"),
        ({"stay": 0}, {}, "nobody is ever there"),
        ({"stay": 5, "kind": "daily"}, {}, "y > stay: .*needs 'kind: stock'"),
        ({"stay": 5, "model": "H"}, {}, "a stay begins with an event"),
        ({"stay": 5, "model": "H / N", "unit": "share"}, {}, "a stay begins with an event"),
    ],
)
def test_a_senseless_lag_or_stay_is_refused(declare, keys, priors, message):
    observed, table = (
        {"y": {"model": "admissions", "kind": "stock"} | keys},
        pd.DataFrame({"y": 5.0}, DATES),
    )
    with pytest.raises(InputError, match=message):
        try_centre(ward_study(declare, observed, priors), table, 1e5, "Town")


def test_shares_may_be_an_array():
    assert Lag.model_validate({"shares": np.array([0.5, 0.5])}).shares == [0.5, 0.5]


def test_a_stay_beyond_the_lead_is_warned_of_as_it_was_fitted(declare):
    stay = {"mean_days": "m", "sd_days": "m"}
    study = ward_study(
        declare,
        {"beds": {"model": "admissions", "kind": "stock", "stay": stay}},
        {"m": {"lognormal": [np.log(5), np.log(4)]}},
        estimate={"lead_days": 19},
    )
    epidemic = study.epidemic(pd.DataFrame(index=DATES), 1e5)
    assert model_warnings(epidemic) == []
    # Of exponential stays with a mean of 20 days, 1 / e of those present came over 20 days ago.
    (warning,) = model_warnings(epidemic, np.array([[0.0, 1.0]]))
    assert "they would be 37 % of its first value; raise estimate.lead_days to 78" in warning


def test_the_log_likelihood_takes_a_value_for_a_prior_in_place(declare):
    def at(lag, **values):
        observed = {"y": {"model": "cases", "kind": "daily", "likelihood": "poisson", "lag": lag}}
        return epiphase.log_likelihood(
            declare(WARD),
            pd.DataFrame({"y": 30.0 + np.arange(20)}, DATES[:20]),
            {"beta": 0.3, "I[0]": 20} | values,
            observed=observed,
            population=1e5,
        )

    known = {"distribution": "lognormal", "mean_days": 6, "sd_days": 2}
    named = at(known | {"mean_days": {"range": [1, 20]}}, y_lag_mean_days=6)
    assert named == pytest.approx(at(known), rel=1e-6)
