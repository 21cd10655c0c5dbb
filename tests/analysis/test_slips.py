"""A slip of reporting is left out, named or declared, and does not read as transmission."""

from datetime import date

import numpy as np
import pandas as pd
import pytest

import epiphase
from epiphase.analysis.forecasting.history import weekly_history
from epiphase.data.surveillance.oddities import find_oddities
from epiphase.data.surveillance.reports import screen_reports
from epiphase.data.surveillance.slips.steps import measure_steps
from epiphase.observations.likelihoods.counts import read_counts
from slipped_series import (
    DAYS,
    LEVELS,
    MEANS,
    NEXT_WEEK,
    RHYTHM,
    TRUE_R,
    as_kind,
    counts,
    fit,
    left_out,
    odd_data,
    read,
    warnings,
)


@pytest.mark.parametrize("kind", ["daily", "total"])
@pytest.mark.parametrize("day", ["2021-05-23", "2021-05-19", "2021-04-01"])
def test_one_backlog_day_is_left_out(kind, day):
    values = counts()
    values[day] += 2 * LEVELS[day] // 1
    assert left_out(values, kind) == {day: "backlog"}
    assert (day in warnings(values, kind)) == (day > "2021-05")
    assert left_out(values, kind, correct_slips=False) == {}
    assert not warnings(values, kind, backlogs=[day])


def test_a_backlog_among_small_counts_is_left_out():
    for seed in range(5):
        deaths = pd.Series(np.random.default_rng(seed).poisson(8, len(DAYS)), DAYS, name="cases")
        assert not left_out(deaths)
        deaths["2021-05-21"] += 90
        assert left_out(deaths) == {"2021-05-21": "backlog"}


def test_sound_counts_are_left_alone_whatever_their_rhythm():
    random = np.random.default_rng(0)
    rhythms = [RHYTHM, [3, 1, 1, 1, 1, 0, 0], [7, 0, 0, 0, 0, 0, 0], [0, 0, 3, 0, 0, 4, 0]]
    for rhythm in rhythms:
        for growth, size, end in [(-0.08, 30, 84), (0, 3, 83), (0.1, 1000, 78), (0.02, 50, 81)]:
            means = size * np.exp(growth * (np.arange(84) - 60)) * np.tile(rhythm, 12)
            values = random.negative_binomial(30, 30 / (30 + means))
            assert not left_out(pd.Series(values, DAYS, float, name="cases")[:end]), rhythm


def test_a_real_end_and_a_lasting_rise_are_not_left_out():
    days = np.arange(84)
    outbreak = np.round(300 * np.exp(-(((days - 66) / 3) ** 2) / 2))
    assert not left_out(pd.Series(outbreak, DAYS, name="cases"))
    assert not left_out(counts("2021-05-20", None, 3))


@pytest.mark.parametrize("kind", ["daily", "total", "weekly"])
def test_a_series_that_stops_being_updated_ends_there(kind):
    values = counts("2021-05-10", None, 0)
    assert set(left_out(values, kind).values()) == {"standstill"}
    assert "stands still from 2021-05-10 to 2021-05-23" in warnings(values, kind)


@pytest.mark.parametrize(
    ("last_count", "keys"), [(0, {}), (2, {}), (600, {}), (9000, {"backlogs": ["2021-05-23"]})]
)
def test_a_standstill_is_left_out_despite_a_stray_event_and_however_it_ends(last_count, keys):
    values = counts("2021-05-14", None, 0)
    values["2021-05-19"], values["2021-05-23"] = 1, last_count
    found = left_out(values, "total", **keys)
    assert [found.get(str(day.date())) for day in DAYS[-10:-1]] == 9 * ["standstill"]
    assert ("2021-05-23" in found) == (last_count != 600)
    assert "stands still from 2021-05-14" in warnings(values, "total", **keys)


def test_a_downward_revision_is_left_out_unless_it_takes_back_a_recent_excess():
    values = counts()
    values["2021-05-20"] -= 3000
    assert left_out(values, "total") == {"2021-05-20": "revision"}
    assert "takes back" in warnings(values, "total")
    assert not warnings(values, "total", backlogs=["2021-05-20"])
    values["2021-05-19"] += 3000
    assert not left_out(values, "total")


def test_a_standstill_of_a_total_is_an_oddity():
    totals = counts("2021-05-10", None, 0).cumsum().reset_index().assign(area="Town")
    found = find_oddities(totals, {"cases": "total"}).query("oddity == 'standstill'")
    assert found[["date", "value"]].to_numpy().tolist() == [[pd.Timestamp("2021-05-10"), 14]]


def test_days_that_the_next_report_makes_up_for_are_counted_with_it():
    values = counts()
    values["2021-05-18"] = values["2021-05-13":"2021-05-18"].sum()
    values["2021-05-13":"2021-05-17"] = 0
    blocks = read_counts(*read(values))
    assert not left_out(values)
    assert blocks.ends[-1] - blocks.begins[-1] == 11
    assert blocks.values[-1] == counts()[-11:].sum()


@pytest.mark.parametrize(
    ("kind", "slip", "message"),
    [
        ("daily", ("2021-05-15", None, 0.6), "steps down on 2021-05-15"),
        ("total", ("2021-05-10", None, 1.8), "steps up on 2021-05-10"),
        ("daily", ("2021-05-08", "2021-05-16", 0.6), "from 2021-05-08 to 2021-05-16"),
        ("daily", ("2021-05-21", "2021-05-22", 3), "from 2021-05-21 to 2021-05-22"),
        ("daily", ("2021-05-12", "2021-05-13", 4), "from 2021-05-12 to 2021-05-13"),
        ("daily", ("2021-05-17", "2021-05-19", 0.2), "from 2021-05-17 to 2021-05-19"),
        ("daily", ("2021-05-18", "2021-05-20", 0), "no new event from 2021-05-18 to 2021-05-20"),
        ("weekly", ("2021-05-17", None, 1.7), "steps up on 2021-05-17"),
        ("weekly", ("2021-05-17", None, 0.6), "from 2021-05-17 to 2021-05-23"),
        ("rolling_sum", ("2021-05-10", None, 1.8), "steps up on 2021-05-10"),
    ],
)
def test_a_step_is_named_until_it_is_declared(kind, slip, message):
    values, (first, last, factor) = counts(*slip), slip
    assert message in warnings(values, kind)
    assert factor < 1 or "fall" not in warnings(values, kind)
    assert not warnings(values, kind, holidays=[{"start": first, "end": last or "2021-05-31"}])
    if not last:
        assert not warnings(values, kind, reporting_changes=[first])
        assert not warnings(values, kind, reporting_changes=[{"start": first, "factor": 1}])


def test_a_lockdown_is_no_step():
    bent = np.exp(-0.12 * np.clip(np.arange(84) - 68, 0, None))
    for seed in range(5):
        values = pd.Series(np.random.default_rng(seed).poisson(MEANS * bent), DAYS, name="cases")
        assert not warnings(values)


def test_the_error_of_an_estimated_step_is_calibrated():
    is_after = (DAYS >= "2021-05-10")[:, None].astype(float)
    scores = []
    for seed in range(30):
        step = measure_steps(screen_reports(*read(counts("2021-05-10", None, 1.8, seed))), is_after)
        scores.append((step.log_factors[0] - np.log(1.8)) / step.standard_errors[0])
    assert abs(np.mean(scores)) < 0.5
    assert 0.5 < np.std(scores) < 1.3


@pytest.mark.parametrize(
    ("kind", "slip", "keys"),
    [
        ("daily", ("2021-05-17", "2021-05-20", 0.1), {"holidays": "span"}),
        ("total", ("2021-05-22", "2021-05-23", 4), {"backlogs": "span"}),
        ("daily", ("2021-05-12", None, 0.5), {"reporting_changes": ["2021-05-12"]}),
        ("weekly", ("2021-05-12", None, 2), {"reporting_changes": ["2021-05-12"]}),
    ],
)
def test_the_fit_and_the_trend_expect_what_is_left_of_a_week(kind, slip, keys):
    first, last, factor = slip
    keys = {k: [{"start": first, "end": last}] if v == "span" else v for k, v in keys.items()}
    table, name, observed = read(as_kind(counts(*slip), kind), kind, **keys)
    truth = LEVELS * (1 if last else factor)
    days = pd.date_range(DAYS[0] - pd.Timedelta(days=1), DAYS[-1])
    blocks = read_counts(table.reindex(days), name, observed)
    expected = blocks.expected(np.append(0, truth.cumsum()))
    assert blocks.values[-6:] == pytest.approx(expected[-6:], rel=0.07)
    history = weekly_history(table, name, observed, date(2021, 5, 23), 4)
    is_known = np.isfinite(history)
    assert is_known.sum() >= 3
    weeks = truth.resample("W").sum()[-4:].to_numpy()
    assert history[is_known] == pytest.approx(weeks[is_known], rel=0.07)


@pytest.mark.parametrize(
    ("slip", "kind", "keys", "level"),
    [
        (("2021-05-21", "2021-05-21", 6), "daily", {}, 1),
        (("2021-05-21", "2021-05-21", 6), "daily", {"likelihood": "poisson", "weekday": True}, 1),
        (("2021-05-10", None, 0), "total", {}, 1),
        (("2021-05-12", "2021-05-20", 0), "total", {}, 1),
        (("2021-05-10", None, 1.8), "daily", {"reporting_changes": ["2021-05-10"]}, 1.8),
    ],
)
def test_r_and_the_forecast_recover(slip, kind, keys, level):
    result = fit(counts(*slip), kind, **keys)
    assert result.reproduction["median"].iloc[-1] == pytest.approx(TRUE_R, abs=0.05)
    next_week = epiphase.forecast(result, 1).chances["median"][0]
    assert next_week == pytest.approx(level * NEXT_WEEK, rel=0.12)
    shown = result.trajectories.query("series == 'cases'").set_index("date").loc["2021-05-02"]
    assert shown["median"] == pytest.approx(shown["reported"], rel=0.05)


def test_the_flag_gives_r_without_a_holiday():
    result = fit(counts("2021-05-15", None, 0.6))
    assert result.reproduction["median"].iloc[-1] < 1
    without = odd_data(result).partition("Without the step of 'cases' on 2021-05-15, R would be ")
    assert float(without[2][:4]) == pytest.approx(TRUE_R, abs=0.05)
