"""Shares, percentages, concentrations and denominators are read as their files hold them."""

import io

import numpy as np
import pandas as pd
import pytest
from openpyxl import Workbook

from epiphase.base.documents import validate
from epiphase.base.errors import InputError
from epiphase.data.reader import read_data, read_frame_vintages
from epiphase.settings.data import Data, DataFile
from epiphase.settings.series import Series
from reading import by_day, read
from support import outside_folder

DAYS = pd.date_range("2021-03-01", periods=30)
NAN = np.nan
SHARE, PERCENT, CONCENTRATION = ({"unit": unit} for unit in ("share", "percent", "concentration"))
TESTED = {"out_of": "tests"}


def table(cases, **columns):
    return pd.DataFrame({"date": DAYS[: len(cases)], "cases": cases, **columns})


def assert_columns(reading, values, **beside):
    np.testing.assert_allclose(reading.observations["cases"], values)
    for what, expected in beside.items():
        np.testing.assert_allclose(reading.observations[f"cases.{what}"], expected)


@pytest.mark.parametrize(
    ("cells", "series", "expected"),
    [
        (["12.5%", "3 %", "100", ""], PERCENT, [12.5, 3, 100, NAN]),
        (["12,5 %", "0,125%"], PERCENT, [12.5, 0.125]),
        (["12.5%", "0.5"], SHARE, [0.125, 0.5]),
        (["1.5e6", "0"], CONCENTRATION, [1.5e6, 0]),
    ],
)
def test_values_keep_their_unit(cells, series, expected):
    assert_columns(read(table(cells), series), expected)


@pytest.mark.parametrize(("series", "expected"), [(PERCENT, 12.5), (SHARE, 0.125)])
def test_a_workbook_s_percentage_is_what_it_shows(series, expected):
    book, content = Workbook(), io.BytesIO()
    book.active.append(["date", "cases"])
    book.active.append([DAYS[0], 0.125])
    book.active["B2"].number_format = "0.0%"
    book.save(content)
    assert_columns(read(content.getvalue(), series), [expected])


@pytest.mark.parametrize(
    ("limit", "uppers"), [(200, [200, 200, 5000, 200, 200]), ("lod", [100, 200, 5000, 400, 500])]
)
def test_a_concentration_below_its_limit_is_an_interval(limit, uppers):
    rows = table(["<LOD", "n.d.", "<5000", "0", "150", "600"], lod=[100, 200, 300, 400, 500, 600])
    reading = read(rows, CONCENTRATION | {"detection_limit": limit})
    middles = [*np.divide(uppers, 2), 600]
    assert_columns(reading, middles, lower=[*[0] * 5, NAN], upper=[*uppers, NAN])


def test_an_undetected_sample_without_its_limit_is_left_out_with_a_warning():
    rows = table(["ND", "70", "ND"], lod=[None, None, 50])
    reading = read(rows, CONCENTRATION | {"detection_limit": "lod"})
    assert_columns(reading, [NAN, 70, 25])
    assert "no limit of detection" in reading.warnings["warning"][0]


def test_a_share_is_never_filled_with_zeros():
    rows = table([0.1, 0.2, 0.3], age="a").drop(index=1)
    assert list(by_day(read(rows, SHARE, absent="zero")).values()) == [0.1, 0.3]


@pytest.mark.parametrize(
    ("rows", "series", "keys", "message"),
    [
        (table(["5%"]), {}, {}, "line 2, column 'cases'.*'unit: percent'"),
        (table(["<LOD"]), {}, {}, "'unit: concentration'"),
        (table(["<LOD"]), CONCENTRATION, {}, "'detection_limit'"),
        (table(["5%"]), CONCENTRATION, {}, "no concentration"),
        (table([0.5, 12]), SHARE, {}, "line 3.*above 1.*'unit: percent'"),
        (table([101]), PERCENT, {}, "above 100"),
        (table([-1]), CONCENTRATION, {}, "below 0"),
        (table([70], b=60), PERCENT | {"column": "cases + b"}, {}, "comes to 130"),
        (table([1, 2], date=DAYS[0], age=["a", "b"]), PERCENT, {"duplicates": "sum"}, "not add up"),
        (table([1]), TESTED, {}, "out_of: there is no column 'tests'"),
        (table([1]), {"out_of": "cases"}, {}, "own column.*'series_name'"),
        (table([9] * 5, tests=2), TESTED, {}, "exceeds its denominator on 5 of 5"),
        (table([1, None], tests=[None, 2]), TESTED, {}, "no value of 'cases' has a denominator"),
        (table([1], v="a"), {"out_of": {"sum_over": "v"}}, {"where": {"v": "a"}}, "nothing to add"),
        (
            table([2, 3, 5], date=DAYS[0], v=["a", "b", "total"]),
            {"where": {"v": "a"}, "out_of": {"sum_over": "v"}},
            {},
            "out_of > where: .*'total' are the total",
        ),
        (
            table([2, 3, 4], date=DAYS[0], v=["a", "b", "b"]),
            {"where": {"v": "a"}, "out_of": {"sum_over": "v"}},
            {},
            "second entry",
        ),
    ],
)
def test_values_that_contradict_their_settings_are_refused(rows, series, keys, message):
    with pytest.raises(InputError, match=message):
        read(rows, series, **keys)


@pytest.mark.parametrize(
    ("keys", "blamed"),
    [
        (SHARE | {"kind": "total"}, "kind"),
        (TESTED | {"kind": "total"}, "kind"),
        (PERCENT | {"per": 100}, "per"),
        (SHARE | {"absent": "zero"}, "absent"),
        (SHARE | {"delay": {"reported": [0.5]}}, "delay"),
        (SHARE | {"reporting_changes": [{"start": "2021-03-01"}]}, "reporting_changes.*factor"),
        (SHARE | {"out_of": {"sum_over": "variant"}}, "out_of"),
        (CONCENTRATION | TESTED, "out_of"),
        (CONCENTRATION | {"detection_limit": 0}, "detection_limit"),
        ({"detection_limit": 5}, "detection_limit"),
    ],
)
def test_senseless_keys_are_refused(keys, blamed):
    with pytest.raises(InputError, match=f"^{blamed}: "):
        validate(Series, keys)


@pytest.mark.parametrize("keys", [{}, {"unit": "count"}])
def test_plain_values_remember_whether_the_unit_was_stated(keys):
    assert Series(**Series(**keys).reading.plain()).states_unit == bool(keys)


def test_values_without_a_possible_denominator_are_left_out():
    rows = table([3, 0, 4, 9, "<5", 2], tests=[10, 0, None, 8, 3, 2])
    reading = read(rows, TESTED)
    hidden = [NAN] * 4
    assert_columns(reading, [3, *hidden[1:], 2, 2], out_of=[10, *hidden[1:], 3, 2])
    np.testing.assert_allclose(reading.observations["cases.upper"], [*hidden, 3, NAN])
    impossible, lacking = reading.warnings["warning"]
    assert "9 out of 8 on 2021-03-04" in impossible
    assert "no usable denominator on 1 date" in lacking


def test_omitted_rows_of_no_positives_need_absent():
    rows = pd.concat(
        [table([2, 1], what="cases").assign(date=DAYS[[0, 2]]), table([9] * 3, what="tests")]
    )
    keys = {"layout": "long", "series": "what", "values": "cases"}
    assert "is never 0" in read(rows, TESTED, **keys).warnings["warning"][0]
    assert_columns(read(rows, TESTED | {"absent": "zero"}, **keys), [2, 0, 1], out_of=[9] * 3)


@pytest.mark.parametrize(
    ("cells", "unit", "expected"), [([1, 45, 0, 7], {}, 46), ([10, 50, None, 70], PERCENT, 46)]
)
def test_ages_are_combined_by_their_denominators(cells, unit, expected):
    rows = table(cells, date=DAYS[0], age=["0-4", "5-9", "10-14", "15+"], tests=[10, 90, 0, 10])
    series = TESTED | unit | {"age_column": "age", "ages": "0-14"}
    assert_columns(read(rows, series, duplicates="sum"), [expected], out_of=[100])


def test_a_line_list_gives_positives_out_of_all_results():
    rows = pd.DataFrame({"date": DAYS[[0, 0, 0, 1]], "result": ["yes", "no", "no", "no"]})
    series = {"where": {"result": "yes"}, "out_of": {"sum_over": "result"}}
    assert_columns(
        read(rows, series, layout="line_list", series_name="cases"), [1, 0], out_of=[3, 1]
    )


def test_a_sum_over_variants_follows_its_vintages_and_gets_no_delay():
    first = pd.concat([table([2] * 30, variant="a"), table([3] * 30, variant="b")])
    revised = table([8] * 30, variant="b").assign(as_of=DAYS + pd.Timedelta(days=1))
    rows = pd.concat([first.assign(as_of=first["date"]), revised[:-1]])
    series = Series(kind="daily", where={"variant": "a"}, out_of={"sum_over": "variant"})
    file = DataFile(path="data", area_name="Town", as_of="as_of")
    (known,) = read_frame_vintages(rows, file, {"cases": series}, [], {}, [DAYS[24].date()])
    assert list(known) == ["area", "date", "cases", "cases.out_of"]
    assert list(known["cases.out_of"]) == [10] * 24 + [5]


def test_a_series_that_nobody_observes_is_not_read(tmp_path):
    table([1]).to_csv(tmp_path / "counts")
    data = Data(files=[{"path": "counts", "area_name": "Town"}])
    series = {"cases": Series(), "beds": Series(column=False)}
    assert "beds" not in read_data(data, series, lambda _: tmp_path / "counts").observations


def test_headings_may_name_both_the_area_and_the_series(tmp_path):
    (tmp_path / "wide").write_text(
        "date,Old_Town_Cases,City_Cases,City_Deaths,x\n2021-03-01,1,2,3,"
    )
    data = Data(
        files=[{"path": "wide", "layout": "column_per_area", "headings": "{area}_{series}"}]
    )
    rows = read_data(data, {"cases": "cases", "dead": "deaths"}, lambda _: tmp_path / "wide")
    found = rows.observations.drop(columns="date").fillna(-1).to_numpy().tolist()
    assert found == [["City", 2, 3], ["Old_Town", 1, -1]]


def published(files, **keys):
    folder, series = outside_folder("samples"), {"y": Series(kind="weekly", **keys)}
    return read_data(Data(files=files), series, lambda file: folder / file.path).observations


def test_germany_s_positives_out_of_the_tests_of_another_file():
    keys = {"layout": "long", "values": "value", "area": "location", "where": {"location": "DE"}}
    names = {name: f"de_influenza_{name}.csv" for name in ("positives", "tests")}
    files = [keys | {"path": path, "series_name": name} for name, path in names.items()]
    found = published(files, column="positives", out_of="tests")
    positives, tests = (
        pd.read_csv(outside_folder("samples") / path).query("location == 'DE'")["value"]
        for path in names.values()
    )
    np.testing.assert_array_equal(found["y"], positives.where(tests > 0))
    np.testing.assert_array_equal(found["y.out_of"], tests.where(tests > 0))


@pytest.mark.parametrize(
    ("keys", "series"),
    [
        ({}, {"column": "value", "where": {"variant": "BA.5"}}),
        ({"layout": "long", "series": "variant", "values": "value"}, {"column": "BA.5"}),
    ],
)
def test_a_variant_out_of_all_that_were_sequenced(keys, series):
    where = {"indicator": "detections", "countryname": "Denmark"}
    file = {"path": "eu_variants.csv", "area": "countryname", "date": "yearweek", "where": where}
    found = published([file | keys], out_of={"sum_over": "variant"}, **series)
    rows = pd.read_csv(outside_folder("samples") / file["path"])
    rows = rows.query("indicator == 'detections' and countryname == 'Denmark'")
    weeks = rows.pivot_table("value", "yearweek", "variant", "sum", fill_value=0)
    np.testing.assert_array_equal(found["y"], weeks["BA.5"])
    np.testing.assert_array_equal(found["y.out_of"], weeks.sum(axis=1))


def test_germany_s_wastewater():
    file = {"path": "de_wastewater.tsv", "area_name": "DE", "date": "datum"}
    found = published([file], column="viruslast", where={"typ": "RSV A"}, **CONCENTRATION)
    rows = pd.read_csv(outside_folder("samples") / file["path"], sep="\t").query("typ == 'RSV A'")
    np.testing.assert_allclose(found["y"], rows["viruslast"])


@pytest.mark.parametrize("is_long", [False, True])
def test_a_variant_that_has_no_row_yet_is_0_in_an_early_vintage(is_long):
    rows = pd.concat([table([3] * 30, variant="old"), table([2] * 30, variant="new")[20:]])
    own = {"column": "new"} if is_long else {"where": {"variant": "new"}}
    keys = {"layout": "long", "series": "variant", "values": "cases"} if is_long else {}
    series = {"cases": Series(kind="daily", out_of={"sum_over": "variant"}, **own)}
    file = DataFile(path="data", area_name="Town", as_of="as_of", **keys)
    rows["as_of"] = rows["date"]
    (known,) = read_frame_vintages(rows, file, series, [], {}, [DAYS[9].date()])
    assert known[["cases", "cases.out_of"]].to_numpy().tolist() == [[0, 3]] * 10
