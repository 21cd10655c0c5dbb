"""Slips are also found in a short study, after a declared change, and where a row is missing."""

import numpy as np
import pandas as pd
import pytest

from epiphase.analysis.check import examine_areas
from epiphase.analysis.data_checks.suspects import check_slips
from epiphase.base.errors import InputError
from epiphase.data.surveillance.reports import screen_reports
from epiphase.observations.likelihoods.counts import read_counts
from epiphase.settings.estimate import Observed
from epiphase.settings.phases import Phase
from reading import read as read_file
from slipped_series import DAYS, LEVELS, TRUE_R, as_kind, counts, fit, left_out, odd_data, read

EVE = DAYS[0] - pd.Timedelta(days=1)


def warnings_of_window(values, kind, days):
    reading = read_file(as_kind(values, kind).reset_index(), {"kind": kind})
    window = [Phase(name="Window", start=DAYS[-days].date(), end=DAYS[-1].date())]
    observed = {"cases": Observed(model="cases", kind=kind)}
    return " ".join(examine_areas(vars(reading), ["Town"], window, observed)["warnings"]["warning"])


@pytest.mark.parametrize(
    ("kind", "slip", "days", "message"),
    [
        ("total", ("2021-05-04", None, 0), 28, "stands still from 2021-05-04 to 2021-05-23"),
        ("daily", ("2021-05-10", None, 0), 21, "stands still from 2021-05-10 to 2021-05-23"),
        ("daily", ("2021-05-14", None, 2), 21, "steps up on 2021-05-14"),
        ("weekly", ("2021-05-17", None, 2), 28, "steps up on 2021-05-17"),
    ],
)
def test_a_short_study_is_judged_against_the_counts_before_it(kind, slip, days, message):
    warnings = warnings_of_window(counts(*slip), kind, days)
    assert message in warnings
    assert "never fall" not in warnings
    assert not warnings_of_window(counts(), kind, days)


def test_a_step_before_the_study_is_no_concern_of_it():
    assert not warnings_of_window(counts("2021-04-29", None, 2), "daily", 21)


def test_a_study_that_lies_wholly_within_a_standstill_is_refused():
    with pytest.raises(InputError, match=r"no count of Town is left to fit.*stands still"):
        warnings_of_window(counts("2021-04-24", None, 0), "total", 28)


@pytest.mark.parametrize("kind", ["daily", "total", "weekly", "rolling_sum"])
def test_the_counts_before_a_study_are_not_fitted(kind):
    table, name, observed = read(as_kind(counts(), kind), kind)
    since = pd.Timestamp("2021-04-21")
    with_earlier = read_counts(table, name, observed, since, EVE)
    alone = read_counts(table[since:], name, observed, eve=EVE)
    for field in ("begins", "ends", "values"):
        assert list(getattr(with_earlier, field)) == list(getattr(alone, field))


@pytest.mark.parametrize("change", ["2021-05-14", {"start": "2021-05-14", "factor": 2}])
@pytest.mark.parametrize(
    ("first", "last", "factor", "reason"),
    [
        ("2021-05-14", "2021-05-14", 6, "backlog"),
        ("2021-05-21", "2021-05-21", 6, "backlog"),
        ("2021-05-23", "2021-05-23", 8, "backlog"),
        ("2021-05-20", "2021-05-23", 0, "standstill"),
    ],
)
def test_a_slip_soon_after_a_declared_change_is_left_out(change, first, last, factor, reason):
    values = counts("2021-05-14", None, 2)
    assert not left_out(values, reporting_changes=[change])
    values[first:last] *= factor
    days = [str(day.date()) for day in pd.date_range(first, last)]
    assert left_out(values, reporting_changes=[change]) == dict.fromkeys(days, reason)
    levels = screen_reports(*read(values, reporting_changes=[change]))["level"]
    assert levels.iloc[0] == pytest.approx(0.5, rel=0.1)


def test_the_flag_gives_r_without_a_step_that_has_a_backlog_in_it():
    values = counts("2021-05-14", None, 2)
    values["2021-05-21"] *= 6
    without = odd_data(fit(values)).partition("R would be ")[2]
    assert float(without[:4]) == pytest.approx(TRUE_R, abs=0.07)


@pytest.mark.parametrize("missing", ["2021-05-17", "2021-05-21", "2021-05-22"])
def test_a_week_that_lacks_a_day_is_expected_to_lack_what_that_weekday_holds(missing):
    rhythm = np.array([3, 1.2, 1.1, 0.9, 0.8, 0, 0])[DAYS.day_of_week]
    values = pd.Series(np.random.default_rng(0).poisson(LEVELS * rhythm), DAYS, name="cases")
    blocks = read_counts(*read(values.drop(missing)), eve=EVE)
    assert set(blocks.ends - blocks.begins) == {7}
    expected = blocks.expected(np.append(0, LEVELS.cumsum()))
    assert blocks.values[-1] / expected[-1] == pytest.approx(1, abs=0.06)


def test_one_weekly_row_that_comes_late_is_named_until_the_gap_is_explained():
    weeks = as_kind(counts(), "weekly")
    late = weeks.rename({DAYS[-1]: pd.Timestamp("2021-05-26")})
    assert "ends on 2021-05-26 comes 10 days after" in next(check_slips(*read(late, "weekly")))
    assert not list(check_slips(*read(late, "weekly", absent="missing")))


def test_a_band_of_age_that_has_no_row_in_the_last_week_is_named():
    weeks = as_kind(counts(), "weekly").reset_index()
    shares = {"0-17": 0.2, "18-64": 0.5, "65-89": 0.299, "90+": 0.001}
    rows = pd.concat(
        weeks.assign(age=age, cases=(share * weeks["cases"]).round())
        for age, share in shares.items()
    )

    def warnings(age):
        kept = rows[(rows["age"] != age) | (rows["date"] < DAYS[-1])]
        return " ".join(read_file(kept, {"kind": "weekly"}, duplicates="sum").warnings["warning"])

    assert "no row has the 'age' '65-89' for 2021-05-23" in warnings("65-89")
    assert not warnings("90+")
