"""A reporting triangle gives the vintages that a table with `as_of` would."""

from datetime import date

import numpy as np
import pandas as pd
import pytest

from epiphase.base.errors import InputError
from epiphase.data.reader import read_frame_vintages
from epiphase.settings.data import DataFile
from epiphase.settings.series import Series
from reading import by_day, read
from support import outside_folder

WEEKS = pd.date_range("2023-01-01", periods=24, freq="7D")
ADDED = np.random.default_rng(0).poisson([300, 120, 40, 10], (24, 4)) - [0, 0, 0, 12]
IS_KNOWN = np.add.outer(np.arange(24), np.arange(4)) < 24
KEYS = {"layout": "triangle", "series_name": "cases"}
WEEKLY = {"kind": "weekly"}


def triangle(heading="value_{}w", cells=ADDED, future=np.nan, dates=WEEKS):
    table = pd.DataFrame(np.where(IS_KNOWN, cells, future), columns=map(heading.format, range(4)))
    return table.assign(date=dates)


def as_vintages(dates=WEEKS):
    step = dates[1] - dates[0]
    rows = [
        (dates[row], dates[row] + step * delay, ADDED[row, : delay + 1].sum())
        for row, delay in np.argwhere(IS_KNOWN)
    ]
    return pd.DataFrame(rows, columns=["date", "as_of", "cases"])


@pytest.mark.parametrize(
    ("table", "keys", "series"),
    [
        (triangle(), {}, {}),
        (triangle().iloc[::-1, ::-1], {}, {}),
        (triangle("{}"), {"delays_in": "weeks"}, {}),
        (triangle(future=0), {}, {}),
        (triangle("week {}", ADDED.cumsum(axis=1)), {"cumulative": True}, {}),
        (triangle("week {}", ADDED.cumsum(axis=1), future=0), {"cumulative": True}, {}),
        (triangle(dates=WEEKS - pd.Timedelta(days=6)), {}, {"dated": "first_day"}),
        (triangle().join(triangle("deaths_{}w", 0 * ADDED).iloc[:, :4]), {"values": "value"}, {}),
    ],
)
def test_every_form_gives_the_counts_and_shares_of_a_table_of_vintages(table, keys, series):
    expected = read(as_vintages(), WEEKLY, as_of="as_of").observations
    assert expected["cases.reported_share"].iloc[-1] < 0.8
    reading = read(table, WEEKLY | series, **KEYS, **keys)
    pd.testing.assert_frame_equal(reading.observations, expected)
    assert reading.warnings.empty


def test_daily_counts_have_delays_in_days():
    days = pd.date_range("2023-01-01", periods=24)
    expected = read(as_vintages(days), as_of="as_of").observations
    pd.testing.assert_frame_equal(read(triangle("d{}", dates=days), **KEYS).observations, expected)


def test_an_open_column_is_known_only_with_the_last_report():
    table = triangle().assign(**{"value_>3w": np.where(IS_KNOWN[:, -1], 1000, np.nan)})
    file = DataFile(path="data", area_name="Town", **KEYS)
    days = [WEEKS[-2].date(), WEEKS[-1].date()]
    before, last = read_frame_vintages(table, file, {"cases": Series(**WEEKLY)}, [], {}, days)
    assert list(before["cases"].iloc[[0, -1]]) == [ADDED[0].sum(), ADDED[-2, 0]]
    assert list(last["cases"].iloc[[0, -1]]) == [ADDED[0].sum() + 1000, ADDED[-1, 0]]


def test_an_area_that_is_behind_keeps_its_own_last_report():
    later = triangle(dates=WEEKS + pd.Timedelta(days=14)).assign(area="City")
    both = read(pd.concat([triangle().assign(area="Town"), later]), WEEKLY, area="area", **KEYS)
    town = both.observations.query("area == 'Town'")["cases.reported_share"]
    alone = read(triangle(), WEEKLY, **KEYS).observations["cases.reported_share"]
    np.testing.assert_allclose(town, alone)


@pytest.mark.parametrize(
    ("table", "keys", "message"),
    [
        (triangle(cells=ADDED.cumsum(axis=1)), {}, "cumulative: .*Set this to true"),
        (triangle(cells=ADDED + 20), {"cumulative": True}, "fall by more than half"),
        (triangle("delay{}"), {}, "delays_in: .*name no unit"),
        (triangle(), {"delays_in": "days"}, "name weeks"),
        (triangle(dates=pd.date_range("2023-01-01", periods=24)), {}, "a row for each day"),
        (triangle().drop(columns="value_2w"), {}, "uneven step"),
        (triangle().assign(value_later=1), {}, "'value_later' names no delay"),
        (triangle().assign(**{"value_2+w": 1}), {}, "overlaps"),
        (triangle().assign(value_1w="x"), {}, "line 2, column 'value_1w': 'x' is not a number"),
        (triangle()[["date", "value_0w"]], {}, "no columns of delays"),
    ],
)
def test_an_unclear_triangle_is_refused(table, keys, message):
    with pytest.raises(InputError, match=message):
        read(table, WEEKLY, **KEYS, **keys)


def test_germany_s_severe_cases_by_age():
    path = outside_folder("samples") / "de_sari_triangle.csv"
    rows = pd.read_csv(path).query("age_group in ['00-04', '05-14']")
    expected = rows.filter(like="value").sum(axis=1).groupby(rows["date"]).sum()
    series = WEEKLY | {"age_column": "age_group", "ages": "0-14"}
    reading = read(path.read_bytes(), series, **KEYS, duplicates="sum")
    assert by_day(reading) == expected.to_dict()
    assert f"to {date.fromisoformat(rows['date'].max())};" in reading.files["understood"][0]


def test_a_hole_among_the_increments_gets_a_warning():
    table = triangle()
    table.loc[3, "value_0w"] = np.nan
    (warning,) = read(table, WEEKLY, **KEYS).warnings["warning"]
    assert "line 5: a cell such as that of 'value_0w' is empty" in warning
