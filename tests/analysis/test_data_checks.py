"""A series that contradicts its config is refused, and only an odd one gets a warning."""

from datetime import timedelta

import numpy as np
import pandas as pd
import pytest

from epiphase.analysis.check import examine_areas
from epiphase.analysis.data_checks.running_totals import log_odds_of_a_total
from epiphase.analysis.data_checks.shapes import LEAST_LOG_ODDS_OF_A_TOTAL
from epiphase.base.errors import InputError
from epiphase.settings.estimate import Observed
from epiphase.settings.phases import Phase
from reading import read
from support import outside_folder

DAYS = pd.date_range("2021-03-01", periods=84)


def wave(size=10, seed=0):
    days = np.arange(len(DAYS))
    means = size * np.exp(0.09 * np.minimum(days, 30) - 0.03 * (days - 30).clip(0))
    return pd.Series(np.random.default_rng(seed).poisson(means), DAYS)


def warnings(values, kind, **keys):
    values, series = values.dropna(), {"kind": kind, **keys}
    reading = read(values.rename("cases").rename_axis("date").reset_index(), series, decimal=".")
    first, last = reading.observations["date"].iloc[[0, -1]].dt.date
    phases = [Phase(name="All", start=first - timedelta(6 * (kind == "weekly")), end=last)]
    observed = {"cases": Observed(model="cases", **series)}
    return list(examine_areas(vars(reading), ["Town"], phases, observed)["warnings"]["warning"])


def without_weekends(daily):
    return daily.cumsum()[daily.index.day_of_week < 5].diff()


SOUND = {
    "daily": lambda daily: daily,
    "weekly": lambda daily: daily.resample("W").sum(),
    "total": lambda daily: daily.cumsum(),
    "since_last": without_weekends,
    "rolling_sum": lambda daily: daily.rolling(7).sum(),
    "rolling_mean": lambda daily: daily.rolling(7).mean(),
}


@pytest.mark.parametrize("kind", SOUND)
def test_sound_series_rarely_get_a_warning(kind):
    found = [warnings(SOUND[kind](wave(size, seed)), kind) for size in (1, 30) for seed in range(5)]
    assert sum(map(bool, found)) <= 1, found


@pytest.mark.parametrize(
    ("values", "kind", "message"),
    [
        (wave().resample("W").sum(), "daily", "7 days apart.*'kind: weekly'"),
        (wave().resample("W").sum()[::2], "weekly", "'kind: fortnightly'"),
        (wave().cumsum(), "daily", "never fall.*'kind: total'"),
        (wave(), "total", "falls in"),
        (without_weekends(wave()), "daily", "'kind: since_last'"),
        (wave().rolling(7).sum(), "weekly", "'kind: rolling_sum'"),
        (wave().resample("7D").sum(), "weekly", "dated.*Monday"),
        (wave(0.1).replace(0, np.nan), "daily", "'absent: zero'.*'absent: missing'"),
        (wave()[DAYS.day_of_week < 5], "daily", "'absent: zero'.*'absent: missing'"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_contradiction_is_refused_by_its_key(values, kind, message):
    with pytest.raises(InputError, match=f"observed > cases > .*{message}"):
        warnings(values, kind)


STILL_COMING = wave(100) * np.append(np.ones(81), [0.8, 0.6, 0.3]) // 1


@pytest.mark.parametrize(
    ("values", "kind", "message"),
    [
        (wave().rolling(7).sum(), "daily", "smoother than daily counts"),
        (wave(), "rolling_sum", "jumps about"),
        (wave().resample("W").sum().cumsum(), "weekly", "never fall"),
        (wave(100) / 100, "daily", "set 'per'"),
        (wave(10_000), "daily", "among only 1,000,000 people"),
        (STILL_COMING, "daily", "falls abruptly"),
        (STILL_COMING.cumsum(), "total", "falls abruptly"),
        (wave().cumsum().mask(DAYS[-1] == DAYS, 0), "total", "is 0 on 2021-05-23"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_only_looks_odd_gets_a_warning(values, kind, message):
    assert any(message in warning for warning in warnings(values, kind))


@pytest.mark.parametrize("growth", [0.06, 0.08, 0.2, 0.4])
def test_weekly_counts_may_grow_steadily(growth):
    means = 5000 * np.exp(growth * np.arange(12))
    values = pd.Series(np.random.default_rng(0).poisson(means), DAYS[6::7])
    assert (values.diff().dropna() > 0).all()
    assert not warnings(values, "weekly")


def test_weekly_counts_that_rise_to_their_peak_are_told_from_their_running_total():
    means = 9000 / np.cosh((np.arange(12) - 12) / 5) ** 2
    false_alarms = 0
    for seed in range(10):
        weeks = np.random.default_rng(seed).poisson(means)
        assert (np.diff(weeks) > 0).all()
        false_alarms += bool(warnings(pd.Series(weeks, DAYS[6::7]), "weekly"))
        assert log_odds_of_a_total(weeks.cumsum(), 1) > 2 * LEAST_LOG_ODDS_OF_A_TOTAL
    assert false_alarms <= 1


@pytest.mark.parametrize("days", [8, 10, 17])
def test_weekly_rows_must_lie_whole_weeks_apart(days):
    with pytest.raises(InputError, match=f"no whole number of weeks apart, but about {days} days"):
        warnings(wave(100)[::days], "weekly")


def test_the_key_settles_it():
    assert not warnings(STILL_COMING, "daily", incomplete_days=0)
    assert not warnings(wave()[DAYS.day_of_week < 5], "daily", absent="missing")
    assert not warnings(wave().resample("7D").sum(), "weekly", dated="first_day")


def test_belgian_deaths_by_age_and_sex_must_say_what_no_row_means():
    table = pd.read_csv(outside_folder("samples") / "be_COVID19BE_MORT.csv")
    table = table[table["DATE"].between("2020-06-01", "2020-09-30")]
    keys = {"where": {"REGION": "Brussels"}, "duplicates": "sum"}
    phases = [Phase(name="Summer", start="2020-06-01", end="2020-09-20")]
    observed = {"cases": Observed(model="D", kind="daily")}
    with pytest.raises(InputError, match="absent"):
        examine_areas(vars(read(table, {"column": "DEATHS"}, **keys)), ["Town"], phases, observed)
    deaths = read(table, {"column": "DEATHS"}, absent="zero", **keys).observations["cases"]
    assert (len(deaths), deaths.sum()) == (122, table.query("REGION == 'Brussels'")["DEATHS"].sum())
