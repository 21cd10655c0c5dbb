"""Which rows of earlier vintages still count, for each area and at each origin of a backtest."""

from datetime import date

import numpy as np
import pandas as pd
import pytest

from epiphase.data.reader import read_vintages
from epiphase.settings.data import Data
from epiphase.settings.series import Series
from reading import by_day, read

DAYS = pd.date_range("2021-03-01", periods=42)


def vintages(last=DAYS[-1], counts=(30, 60, 90, 100)):
    """Each count is published on its day, and revised on the three that follow."""
    rows = pd.concat(
        pd.DataFrame({"date": DAYS, "as_of": DAYS + pd.Timedelta(days=lag), "cases": count})
        for lag, count in enumerate(counts)
    )
    return rows[rows["as_of"] <= last].reset_index(drop=True)


@pytest.mark.parametrize("unused", ["status", "number", "deaths"])
@pytest.mark.parametrize("ages", [["young", "old"], ["a", "b", "c", "d", "e"]])
def test_an_unused_column_makes_no_old_vintage_count_again(unused, ages):
    rows = pd.concat([vintages().assign(age=age) for age in ages], ignore_index=True)
    rows["cases"] *= 3 ** rows["age"].map(ages.index)
    random = np.random.default_rng(0)
    column = {
        "status": np.where(random.random(len(rows)) < 0.5, "revised", "provisional"),
        "number": [f"row {number}" for number in rows.index],
        "deaths": random.integers(0, 3, len(rows)),
    }[unused]
    keys = {"as_of": "as_of", "duplicates": "sum"}
    assert by_day(read(rows.assign(**{unused: column}), **keys)) == by_day(read(rows, **keys))


def test_a_changing_column_that_must_be_taken_for_parts_is_named():
    rows = pd.concat([vintages().assign(age=age) for age in ("young", "old")], ignore_index=True)
    rows["status"] = np.where(rows["as_of"] == rows["date"], "provisional", "revised")
    rows = pd.concat([rows, rows[:1].assign(status="revised")])
    reading = read(rows, as_of="as_of", duplicates="sum")
    assert "the column 'status' changes" in " ".join(reading.warnings["warning"])


@pytest.mark.parametrize(
    ("series", "keys"),
    [
        ({}, {}),
        ({}, {"absent": "zero"}),
        ({}, {"layout": "line_list", "series_name": "cases", "values": "cases"}),
        ({"delay": {"mean_days": 2, "sd_days": 2}}, {}),
    ],
)
def test_an_area_that_is_behind_keeps_its_delay(series, keys):
    town, city = vintages(DAYS[-4]).assign(area="Town"), vintages().assign(area="City")
    alone, beside = (
        read(rows, series, area="area", date="date", as_of="as_of", **keys).observations
        for rows in (town, pd.concat([town, city]))
    )
    pd.testing.assert_frame_equal(beside.query("area == 'Town'").reset_index(drop=True), alone)
    assert alone["cases.reported_share"].iloc[-1] < 0.5


def test_a_small_area_without_a_report_had_no_events():
    town = pd.DataFrame({"date": DAYS[:35:3], "as_of": DAYS[:35:3], "cases": 1, "area": "Town"})
    rows = pd.concat([town, vintages().assign(area="City")])
    reading = read(rows, area="area", date="date", as_of="as_of", absent="zero")
    assert reading.observations.query("area == 'Town'")["date"].max() == DAYS[-1]


def at_origin(folder, files, series, day, inputs=(), **keys):
    for name, rows in files.items():
        rows.to_csv(folder / name, index=False)
    data = Data(files=[{"path": n, "date": "date", "as_of": "as_of", **keys} for n in files])
    series = {name: Series(kind="daily", **own) for name, own in series.items()}
    return next(read_vintages(data, series, lambda file: folder / file.path, inputs, {}, [day]))


@pytest.mark.parametrize(("keys", "expected"), [({}, np.nan), ({"absent": "zero"}, 0)])
def test_an_age_group_may_have_no_row_yet(tmp_path, keys, expected):
    young = vintages().query("date >= @DAYS[30]").assign(age="0-64")
    files = {"counts": pd.concat([vintages().assign(age="65+"), young])}
    series = {
        name: {"column": "cases", "age_column": "age", "ages": ages}
        for name, ages in {"young": "0-64", "old": "65+"}.items()
    }
    known = at_origin(tmp_path, files, series, DAYS[20].date(), area_name="Town", **keys)
    assert list(known["old"]) == [*18 * [100], 90, 60, 30]
    np.testing.assert_array_equal(known["young"], 21 * [expected])


def test_a_file_of_doses_may_have_no_row_yet(tmp_path):
    doses = vintages().query("date >= @DAYS[30]").rename(columns={"cases": "doses"})
    files, series = {"counts": vintages(), "doses": doses}, {"cases": {}, "doses": {}}
    known = at_origin(tmp_path, files, series, DAYS[20].date(), ["doses"], area_name="Town")
    assert (known["cases"].count(), known["doses"].count()) == (21, 0)


def test_later_rows_settle_how_the_early_ones_are_spelt(tmp_path):
    rows = vintages(counts=["1.234"])
    rows.loc[30, "cases"] = "2.5"
    for column in ("date", "as_of"):
        rows[column] = rows[column].dt.strftime("%d/%m/%Y")
    known = at_origin(tmp_path, {"counts": rows}, {"cases": {}}, date(2021, 3, 9), area_name="Town")
    assert list(known["cases"]) == 9 * [1.234]
    assert list(known["date"]) == list(DAYS[:9])
