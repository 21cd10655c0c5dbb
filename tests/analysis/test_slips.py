"""A slip of reporting is left out, named or declared, and does not read as transmission."""

from datetime import date

import numpy as np
import pandas as pd
import pytest

import epiphase
from epiphase.analysis.check import examine_areas
from epiphase.analysis.forecasting.history import weekly_history
from epiphase.analysis.scrutiny.suspects import check_slips
from epiphase.analysis.weekly import weekly_targets
from epiphase.base.errors import InputError
from epiphase.data.areas import by_date
from epiphase.data.oddities import find_oddities
from epiphase.data.reader import read_frame
from epiphase.data.reports import screen_reports
from epiphase.data.slips.steps import measure_steps
from epiphase.inference.likelihoods.counts import read_counts
from epiphase.settings.data import DataFile
from epiphase.settings.estimate import Observed
from epiphase.settings.phases import Phase

DAYS = pd.date_range("2021-03-01", "2021-05-23", name="date")
GROWTH, LATENT_DAYS, INFECTIOUS_DAYS = 0.015, 3, 4
# The growth rate fixes R in an SEIR model that has susceptibles to spare.
TRUE_R = (1 + GROWTH * LATENT_DAYS) * (1 + GROWTH * INFECTIOUS_DAYS)
RHYTHM = np.array([1.25, 1.2, 1.15, 1.1, 1.05, 0.7, 0.55])
LEVELS = pd.Series(300 * np.exp(GROWTH * np.arange(len(DAYS))), DAYS)
NEXT_WEEK = LEVELS[-7:].sum() * np.exp(7 * GROWTH)
MEANS = LEVELS * RHYTHM[DAYS.day_of_week]


def counts(first=None, last=None, factor=1, seed=0):
    means = MEANS.copy()
    if first:
        means[first:last] *= factor
    return pd.Series(np.random.default_rng(seed).poisson(means), DAYS, float, name="cases")


def as_kind(daily, kind):
    if kind == "weekly":
        return daily.resample("W").sum()
    return {"daily": daily, "total": daily.cumsum(), "rolling_sum": daily.rolling(7).sum()}[kind]


def read(values, kind="daily", **keys):
    observed = Observed(model="cases", kind=kind, **keys)
    frame, file = values.dropna().reset_index(), DataFile(path="counts", area_name="Town")
    reading = read_frame(frame, file, {"cases": observed.reading}, [], 1e9)
    return by_date(reading.observations, "Town"), "cases", observed


def warnings(values, kind="daily", **keys):
    return " ".join(check_slips(*read(as_kind(values, kind), kind, **keys)))


def left_out(values, kind="daily", **keys):
    reports = screen_reports(*read(as_kind(values, kind), kind, **keys))
    return {str(day.date()): reason for day, reason in reports["left_out"].items() if reason}


def fit(values, kind="daily", **keys):
    model = epiphase.load_model("seir")
    onsets = [flow for flow in model.declaration.flows if flow.source == "E"]
    return epiphase.fit(
        model.counting("cases", onsets),
        as_kind(values, kind).to_frame(),
        observed={"cases": {"model": "cases", "kind": kind, **keys}},
        population=1e9,
        priors={
            "beta": {"range": [0.12, 0.75], "walk": True},
            "kappa": {"value": 1 / LATENT_DAYS},
            "alpha": {"value": 1 / INFECTIOUS_DAYS},
        },
        warmup=60,
        draws=40,
    )


def odd_data(result):
    return " ".join(result.flags.query("flag == 'odd data'")["reason"])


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


def test_an_earlier_origin_knows_nothing_of_a_later_change():
    change = {"start": "2021-05-10", "factor": 2}
    table, name, observed = read(counts("2021-05-10", None, 2), reporting_changes=[change])
    then, now = (weekly_history(table, name, observed, date(2021, 5, d), 3) for d in (9, 23))
    assert then[-1] == pytest.approx(table[name]["2021-05-03":"2021-05-09"].sum())
    assert now[0] == pytest.approx(2 * then[-1])


@pytest.mark.parametrize("kind", ["daily", "total", "weekly"])
def test_a_week_with_a_declared_holiday_is_not_scored(kind):
    targets = weekly_targets(*read(as_kind(counts(), kind), kind, holidays=["2021-05-13"]))
    assert list(targets[DAYS[6::7][-3:]].isna()) == [False, True, False]


def test_a_declaration_holds_in_its_areas_alone():
    frame = pd.concat(counts().reset_index().assign(place=area) for area in ("Town", "City"))

    def examined(area):
        observed = Observed(model="c", kind="daily", holidays=[{"start": DAYS[9], "areas": [area]}])
        file = DataFile(path="counts", area="place")
        reading = read_frame(frame, file, {"cases": observed.reading}, [], 1e9)
        phases = [Phase(name="All", start=DAYS[0].date(), end=DAYS[-1].date())]
        examine_areas(vars(reading), ["Town"], phases, {"cases": observed})
        return reading.observations

    assert list(examined("city").dropna(subset="cases.left_out")["area"]) == ["City"]
    with pytest.raises(InputError, match=r"holidays.*no area 'Citty'.*City"):
        examined("Citty")


@pytest.mark.parametrize(
    ("slip", "kind", "keys", "level"),
    [
        (("2021-05-21", "2021-05-21", 6), "daily", {}, 1),
        (("2021-05-21", "2021-05-21", 6), "daily", {"likelihood": "poisson", "weekday": True}, 1),
        (("2021-05-10", None, 0), "total", {}, 1),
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
