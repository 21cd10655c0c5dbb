"""Weeks, months and the other spans that a count may cover."""

import datetime

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from epiphase.base.errors import InputError
from epiphase.observations.likelihoods.counts import read_counts
from epiphase.settings.estimate import Observed
from reading import POPULATION, by_day, read

WEEKLY = {"kind": "weekly"}
PARTS = {"date": ["year", "week"]}


@given(st.dates(datetime.date(1990, 1, 1), datetime.date(2040, 1, 1)))
def test_an_iso_week_is_stored_under_its_sunday(day):
    year, week, weekday = day.isocalendar()
    expected = {str(day + datetime.timedelta(7 - weekday)): 1}
    for content, keys in [
        (f"date,cases\n{year}-W{week:02},1", {}),
        (f"date,cases\n{year}-W{week:02},1", {"date_format": "%G-W%V"}),
        (f"date,cases\n{year}-{week:02},1", {"weeks": "iso"}),
        (f"year,week,cases\n{year},{week},1", PARTS | {"weeks": "iso"}),
    ]:
        assert by_day(read(content, WEEKLY, **keys)) == expected


@given(st.dates(datetime.date(1990, 1, 1), datetime.date(2040, 1, 1)))
def test_an_mmwr_week_belongs_to_the_year_of_its_wednesday(day):
    wednesday = day + datetime.timedelta(2 - day.weekday())
    content = f"year,week,cases\n{wednesday.year},{(wednesday.timetuple().tm_yday + 6) // 7},1"
    saturday = str(wednesday + datetime.timedelta(3))
    assert by_day(read(content, WEEKLY, weeks="mmwr", **PARTS)) == {saturday: 1}


def test_week_53_exists_only_in_some_years_of_each_system():
    content = "year,week,cases\n{},53,1"
    assert by_day(read(content.format(2014), WEEKLY, weeks="mmwr", **PARTS)) == {"2015-01-03": 1}
    assert by_day(read(content.format(2015), WEEKLY, weeks="iso", **PARTS)) == {"2016-01-03": 1}
    as_floats = read("year,week,cases\n2015.0,53.0,1", WEEKLY, weeks="iso", **PARTS)
    assert by_day(as_floats) == {"2016-01-03": 1}
    with pytest.raises(InputError, match=r"line 2.*not a year and a week"):
        read(content.format("unknown"), WEEKLY, weeks="iso", **PARTS)
    with pytest.raises(InputError, match=r"line 2.*2014 has no ISO week 53"):
        read(content.format(2014), WEEKLY, weeks="iso", **PARTS)
    with pytest.raises(InputError, match="line 2"):
        read("date,cases\n2021-W53,1", WEEKLY, date_format="%G-W%V")


@pytest.mark.parametrize(
    ("content", "series", "message"),
    [
        ("date,cases\n2021-W09,1", {}, "name weeks, so its new events are 'weekly'"),
        ("date,cases\n2021-09,1", WEEKLY, "name months.*set its 'weeks'"),
        ("week_start,cases\n2021-03-07,1", WEEKLY, "Set 'dated'"),
        ("date,cases\n2021-03-01,1\n2021-03-08,1", {"kind": "monthly"}, "several values in March"),
    ],
)
def test_dates_that_contradict_the_kind_are_refused(content, series, message):
    with pytest.raises(InputError, match=message):
        read(content, series)


DAILY = pd.Series(
    np.random.default_rng(0).poisson(50, 140), pd.date_range("2021-03-01", periods=140), float
)
TOTALS = DAILY.cumsum()
WORKDAYS = TOTALS[TOTALS.index.day_of_week < 5]


@pytest.mark.parametrize(
    ("values", "series"),
    [
        (DAILY.resample("W").sum(), WEEKLY),
        (DAILY.resample("7D").sum(), WEEKLY | {"dated": "first_day"}),
        (DAILY.resample("14D").sum(), {"kind": "fortnightly", "dated": "first_day"}),
        (DAILY[:"2021-06"].resample("MS").sum(), {"kind": "monthly"}),
        (WORKDAYS.diff().fillna(WORKDAYS), {"kind": "since_last"}),
        (DAILY.rolling(14).sum(), {"kind": "rolling_sum", "window_days": 14}),
        (DAILY.rolling(7, center=True).mean(), {"kind": "rolling_mean", "dated": "middle_day"}),
        (DAILY.rolling(7).sum() * 1e5 / POPULATION, {"kind": "rolling_sum", "per": 100_000}),
        (TOTALS.mask(TOTALS.index == TOTALS.index[-1], 0), {"kind": "total"}),
        (TOTALS.mask(TOTALS.index == TOTALS.index[70], 0), {"kind": "total"}),
    ],
    ids=lambda value: "-".join(map(str, value.values())) if isinstance(value, dict) else "",
)
def test_each_count_is_compared_with_the_days_that_it_holds(values, series):
    table = values.rename("cases").rename_axis("date").reset_index()
    stored = read(table, series, decimal=".").observations.set_index("date")
    days = pd.date_range("2021-02-28", DAILY.index[-1])
    counts = read_counts(stored.reindex(days), "cases", Observed(**series))
    np.testing.assert_allclose(counts.values, counts.expected(np.append(0, TOTALS)))
    np.testing.assert_array_equal(counts.begins[1:], counts.ends[:-1])
    assert counts.ends[-1] - counts.begins[0] >= 122
