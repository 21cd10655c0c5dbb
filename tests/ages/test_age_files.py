"""Populations, counts and contact matrices by age, as files hold them."""

import math
import re
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st

from epiphase import load_model, stratify
from epiphase.base.ages import Band, bands_from, read_band, read_bands
from epiphase.base.documents import validate
from epiphase.base.errors import InputError
from epiphase.data.demography.mixing import Matrix, group_sizes, reciprocal
from epiphase.data.demography.pyramids import Pyramid
from epiphase.data.reader import read_data
from epiphase.settings.config import Config

FILES = {
    "config.yaml": """\
{seed: 1, offline: true, mirrors: [], sources: "", areas: [North, South],
download: {attempts: 1, timeout_seconds: 1},
data: {
  files: [{path: counts.csv, area: area, duplicates: sum, absent: zero}],
  population_file: {path: people.csv, area: area, column: people, age_column: age},
  contact_files: [{path: all.csv, bands: [0, 20, 60]}]},
ages: {groups: [0, 60]},
observed: {deaths: {kind: daily, model: D, age_column: age}}}
""",
    "counts.csv": "date,area,age,deaths\n"
    + "".join(
        f"2021-01-0{day},{area},{age},{deaths}\n"
        for day in range(1, 8)
        for area in ("North", "South")
        for age, deaths in (("0-29", 1), ("30-59", 2 + day), ("60+", 20))
    ),
    "people.csv": "area,age,people\nNorth,0-19,100\nNorth,20-59,300\nNorth,60+,100\n"
    "South,0-19,300\nSouth,20-59,100\nSouth,60+,50\n",
    "all.csv": "8,6,1\n2,9,1\n1,3,4\n",
}


@pytest.fixture
def read(tmp_path):
    def reading(*edits):
        files = dict(FILES)
        for name, old, new in edits:
            assert old in files.get(name, "")
            files[name] = files.get(name, "").replace(old, new)
        for name, text in files.items():
            (tmp_path / name).write_text(text, encoding="utf-8")
        config = validate(Config, yaml.safe_load(files["config.yaml"]))
        return read_data(
            config.data,
            config.series,
            lambda file: Path(tmp_path, file.path),
            config.inputs,
            config.ages.bands,
            config.area_names,
        )

    return reading


def pairs(header, row):
    """The matrix of FILES with a row for each pair of ages."""
    ages, cells = ["0-19", "20-59", "60+"], "861291134"
    rows = [row.format(*pair, n) for pair, n in zip(product(ages, ages), cells, strict=True)]
    return "\n".join([header, *rows])


def matrix_of(reading, area, setting="all"):
    rows = reading.contacts.query("area == @area and setting == @setting")
    return rows["contacts"].to_numpy().reshape(2, 2)


@pytest.mark.parametrize(
    ("band", "labels"),
    [
        (Band(5, 10), ["5-9", "05–09", "5 to 9", "Y5-9", "[5,10)", "5_9", "Age 5-9 years"]),
        (
            Band(85, math.inf),
            ["85+", "Y_GE85", ">=85", "85 and over", "85plus", "[85,Inf)", "85-199"],
        ),
        (Band(0, 5), ["<5", "Y_LT5", "under 5"]),
        (
            Band(80, math.inf),
            [">79", "over 79", "Y_GT79", "(79, inf]", "80 and above", "80-", "A80+", "80 y más"],
        ),
        (Band(0, 5), ["≤4", "4 and under", "less than 5 years", "A00-A04", "(0, 4]", "[0.0, 5.0)"]),
        (Band(37, 38), ["37", "Y37", "37.0", "37 years old"]),
        (None, ["NA", "", "Total", "9-5", "2020", "Oct-19", "X1", "4.5"]),
    ],
)
def test_ages_are_read_as_they_are_spelt(band, labels):
    assert [read_band(label) for label in labels] == len(labels) * [band]


def test_bands_that_share_their_ends_do_not_overlap():
    assert list(read_bands(["0-5", "5-10", "10+"]).values()) == bands_from([0, 5, 10])
    assert list(read_bands(["0-5", "5-10"]).values()) == [Band(0, 5), Band(5, 10)]
    assert list(read_bands(["0-4", "5-9", "10+"]).values()) == bands_from([0, 5, 10])


@given(st.lists(st.floats(0, 9), min_size=16, max_size=16), st.sets(st.integers(1, 79), min_size=1))
def test_regrouping_keeps_every_contact_and_balances_them(cells, cuts):
    pyramid = Pyramid.of({str(age): 200.0 - 2 * age for age in range(81)})
    matrix = Matrix.of(np.reshape(cells, (4, 4)), [], 20)
    groups = dict(enumerate(bands_from([0, *sorted(cuts)])))
    sizes = group_sizes(pyramid, groups)
    meetings = sizes[:, None] * reciprocal(matrix.regrouped(pyramid, groups), sizes)
    before = np.array([pyramid.between(band) for band in matrix.bands]) @ matrix.contacts
    assert meetings.sum() == pytest.approx(before.sum())
    assert meetings == pytest.approx(meetings.T)


def test_each_area_has_its_own_sizes_and_contacts(read):
    reading = read()
    assert list(reading.ages["population"]) == [400, 100, 400, 50]
    # By hand: North's matrix is reciprocal. In South the young report 400 meetings, the old 200.
    assert matrix_of(reading, "North") == pytest.approx(np.array([[11.75, 1], [4, 4]]))
    assert matrix_of(reading, "South") == pytest.approx(np.array([[13.25, 0.75], [6, 4]]))
    assert "moved 0.0 to 1.6 % of its contacts" in " ".join(reading.notes["note"])
    first = reading.observations.iloc[0]
    assert (first["deaths_0to59"], first["deaths_60plus"]) == (4, 20)


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        ("age,0-19,20-59,60+\n0-19,8,6,1\n20-59,2,9,1\n60+,1,3,4\n", ""),
        (",0,20,60\n0,8,6,1\n20,2,9,1\n60,1,3,4\n", ""),
        ("0-19;20-59;60+\n8,0;6;1\n2;9;1\n1;3;4\n", ""),
        ("0-19,8,6,1\n20-59,2,9,1\n60+,1,3,4\n", ""),
        ('"X1","X2","X3"\n"1",8,6,1\n"2",2,9,1\n"3",1,3,4\n', ", bands: [0, 20, 60]"),
        (",0,1,2\n0,8,6,1\n1,2,9,1\n2,1,3,4\n", ", bands: [0, 20, 60]"),
        ("8,2,1\r\n6,9,3\r\n\r\n1,1,4", ", bands: [0, 20, 60], transposed: true"),
        ("Contacts a day\n8,6,1\n2,9,1\n1,3,4\nSource: invented\n", ", bands: [0, 20, 60]"),
        (",60+,0-19,20-59\n20-59,1,2,9\n0-19,1,8,6\n60+,4,1,3\n", ""),
        (pairs("age_contactor,age_contactee,mean", "{0},{1},{2}"), ""),
        (pairs("contact_age,part_age,mean", "{1},{0},{2}"), ""),
        (pairs("a,b,mean", "{1},{0},{2}"), ", transposed: true"),
        (
            pairs("place,a,b,mean,sd", "home,{0},{1},1,1\nall,{0},{1},{2},1"),
            ", where: {place: all}, values: mean",
        ),
        (".08,.02,.01\n.02,.03,.01\n.01,.01,.04\n", ", bands: [0, 20, 60], per_capita: true"),
        ("8 6 1\n2 9 1\n1 3 4\n", ", bands: [0, 20, 60], delimiter: ' '"),
    ],
)
def test_a_matrix_may_be_laid_out_in_many_ways(read, text, keys):
    edits = ("all.csv", FILES["all.csv"], text), ("config.yaml", ", bands: [0, 20, 60]", keys)
    assert matrix_of(read(*edits), "North") == pytest.approx(np.array([[11.75, 1], [4, 4]]))


def test_equal_rows_are_no_repeated_header(read):
    reading = read(("all.csv", FILES["all.csv"], 3 * "1,3,1\n"))
    assert matrix_of(reading, "North") == pytest.approx(np.array([[4, 1], [4, 1]]))


def test_settings_do_not_overlap_and_an_area_may_have_its_own(read):
    more = "60]}, {path: school.csv, setting: school, bands: [0, 20, 60]}, "
    more += "{path: none.csv, setting: school, area_name: South, bands: [0, 20, 60]}"
    reading = read(
        ("config.yaml", "20, 60]}", f"20, {more}"),
        ("school.csv", "", "4,0,0\n0,0,0\n0,0,0\n"),
        ("none.csv", "", 3 * "0,0,0\n"),
    )
    assert matrix_of(reading, "North", "school")[0, 0] == 1
    assert matrix_of(reading, "North", "rest")[0, 0] == 10.75
    assert not matrix_of(reading, "South", "school").any()


def people_split_by(heading, shares):
    """The edit that gives each row of the population one part for each label."""
    header, *rows = FILES["people.csv"].splitlines()
    parts = [
        f"{label},{cells},{share * int(people)}\n"
        for label, share in shares.items()
        for cells, people in (row.rsplit(",", 1) for row in rows)
    ]
    return "people.csv", FILES["people.csv"], f"{heading},{header}\n{''.join(parts)}"


@pytest.mark.parametrize(
    ("heading", "labels"), [("sex", ["M", "F"]), ("birth_year", ["1990", "1991"])]
)
def test_true_parts_of_a_population_add_up_without_a_warning(read, heading, labels):
    reading = read(people_split_by(heading, dict.fromkeys(labels, 0.5)))
    assert list(reading.populations["population"]) == [500, 450]
    assert reading.warnings.empty


@pytest.mark.parametrize(
    ("edits", "warning"),
    [
        ([people_split_by("sex", {"M": 0.48, "F": 0.52, "T": 1})], "set 'where: {sex: T}'"),
        ([people_split_by("year", {"2020": 1, "2021": 1.01})], "'where: {year: 2021}'"),
        (
            [
                ("config.yaml", "20, 60]", "20, 60], transposed: true"),
                ("people.csv", "19,300\nSouth,20-59,100", "19,50\nSouth,20-59,150"),
            ],
            "check 'transposed'",
        ),
        ([("all.csv", FILES["all.csv"], 3 * "1e-5,2e-5,1e-5\n")], "set 'per_capita'"),
        ([("all.csv", "2,9,1", "2,90000,1")], "Look for a mistyped cell"),
        ([("people.csv", "60+", "60-69")], "nobody aged 70 or more is counted"),
        ([("counts.csv", "0-29", "Oct-19")], "the ages 'Oct-19' could not be read"),
        ([("counts.csv", "30-59", "unknown")], "22 % of the events of 'deaths' have no age"),
        (
            [
                (
                    "config.yaml",
                    "20, 60]}",
                    "20, 60], setting: any}, {path: s, setting: school, bands: [0, 20, 60]}",
                ),
                ("s", "", "4,0,0\n0,0,0\n0,0,0\n"),
            ],
            "counted twice",
        ),
    ],
)
def test_likely_mistakes_are_warned_of(read, edits, warning):
    assert warning in " ".join(read(*edits).warnings["warning"])
    assert read().warnings.empty


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("all.csv", "2,9,1", "2,9", "all.csv, line 2: 2 cell(s)"),
        (
            "all.csv",
            "2,9,1",
            "2,-9,1",
            "all.csv, line 2, column 2: '-9' is not a number of contacts",
        ),
        ("all.csv", "2,9,1", "2,1e308,1", "line 2, column 2: '1e308' is not a number of contacts"),
        (
            "all.csv",
            FILES["all.csv"],
            pairs("a,b,n", "{},{},{}")[:-10],
            "no row has the ages",
        ),
        ("all.csv", FILES["all.csv"], pairs("a,b,n", "{0},{1},1\n{0},{1},2"), "with 'where'"),
        ("all.csv", FILES["all.csv"], pairs("a,b,n", "{},{},{}") + "\nTotal,,35", "'Total' is no"),
        ("all.csv", "2,9,1", "2,NA,1", "line 2, column 2: 'NA' is not a number of contacts"),
        ("all.csv", "1,3,4\n", "", "line 1: 3 cell(s), in a matrix of 2 row(s)"),
        ("all.csv", "8,", "NA,", "line 1, column 1: 'NA' is not a number of contacts"),
        ("all.csv", "8,", "0-9,10-59,60+\n8,", "which 'bands' contradicts"),
        ("config.yaml", ", bands: [0, 20, 60]", "", "Set 'bands'"),
        ("config.yaml", "[0, 20, 60]", "[0, 20, 75]", "cannot be cut at 75"),
        ("config.yaml", "all.csv", "all.csv, area_name: Nort", "Did you mean 'North'"),
        ("config.yaml", "all.csv", "all.csv, date: day", "no meaning for a contact matrix"),
        ("config.yaml", "[0, 60]", "[0, 20, 60]", "the ages '0-29' reach beyond 0–19"),
        ("config.yaml", "D, age_column: age", "D, age_column: aeg", "no column 'aeg'"),
        ("config.yaml", "D, age_column: age", "D, age_column: area", "'North' is no age"),
        ("config.yaml", "D, age_column: age", "D, ages: 0-49", "not made of whole groups"),
        ("config.yaml", "D,", "D, ages: [0+, 60+],", "0+ and 60+ overlap"),
        ("config.yaml", "D,", "D, per: 1000,", "do not add up"),
        ("config.yaml", "people, age_column: age", "people", "with its 'age_column'"),
        ("config.yaml", "ages: {groups: [0, 60]},", "", "this needs groups"),
        ("counts.csv", "30-59", "18-59", "'0-29' and '18-59' overlap"),
        ("counts.csv", "60+", "NA", "no row has the ages 60+"),
        ("people.csv", "South,60+,50", "South,60+,0", "in South nobody is aged 60+"),
        (
            "people.csv",
            "South,60+",
            "South,old",
            "people.csv, line 7, column 'age': 'old' is no age",
        ),
        (
            "people.csv",
            "South,20-59",
            "South,25-59",
            "for South, the ages 0–19 and 25–59 leave a gap",
        ),
    ],
)
def test_faults_are_named(read, name, old, new, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read((name, old, new))


@pytest.mark.parametrize(
    ("labels", "firsts"),
    [
        (["0-69", "70-79", ">79"], [0, 70, 80]),
        (["0-69", "70-79", ">80"], [0, 70, 80]),
        (["<65", "over 65"], [0, 65]),
        (["<5", "5-15", "15-65", ">65"], [0, 5, 15, 65]),
    ],
)
def test_the_top_band_begins_where_the_others_end(labels, firsts):
    assert list(read_bands(labels).values()) == bands_from(firsts)


@pytest.mark.parametrize(
    "labels", [("0", "30", "60"), ("0.0", "59.9", "60.0"), ("≤29", "30-59", ">59")]
)
def test_counts_go_to_their_groups_however_the_ages_are_spelt(read, labels):
    edits = zip(("0-29", "30-59", "60+"), labels, strict=True)
    reading = read(*(("counts.csv", f",{old},", f",{new},") for old, new in edits))
    pd.testing.assert_frame_equal(reading.observations, read().observations)
    assert reading.warnings.empty


def test_a_lone_first_age_reaches_up_to_the_next(read):
    edits = [(",0-29,", ",0,"), (",30-59,", ",15,"), (",60+,", ",65,")]
    with pytest.raises(InputError, match="the ages '15', taken as 15–64, reach beyond 0–59"):
        read(*(("counts.csv", *edit) for edit in edits))


def test_rows_without_an_age_are_weighed_by_their_events(read):
    def unknown(rows):
        return read(("counts.csv", "deaths\n", "deaths\n" + rows)).warnings

    assert unknown("".join(f"2021-01-0{day},North,Unknown,0\n" for day in range(1, 8))).empty
    assert list(unknown("2021-01-01,South,Unknown,90\n")["area"]) == ["South"]


def test_a_matrix_whose_first_ages_are_sorted_as_text_is_put_in_order(read):
    edits = [("config.yaml", ", bands: [0, 20, 60]", "")]
    mixed = ",0,10,5\n0,8,1,6\n10,1,4,3\n5,2,1,9"
    as_text = read(*edits, ("all.csv", FILES["all.csv"], mixed))
    in_order = read(*edits, ("all.csv", FILES["all.csv"], ",0,5,10\n0,8,6,1\n5,2,9,1\n10,1,3,4"))
    pd.testing.assert_frame_equal(as_text.contacts, in_order.contacts)


@pytest.mark.parametrize("column", ["", "column: 0-19 + 20-59 + 60+, "])
def test_a_population_may_have_a_column_for_each_band(read, column):
    wide = "area,60+,0-19,20-59,Total\nNorth,0.1,0.1,0.3,0.5\nSouth,0.05,0.3,0.1,0.45\n"
    keys = f"{column}layout: column_per_age, unit: 1000"
    reading = read(
        ("people.csv", FILES["people.csv"], wide),
        ("config.yaml", "column: people, age_column: age", keys),
    )
    pd.testing.assert_frame_equal(reading.ages, read().ages)
    assert list(reading.populations["population"]) == [500, 450]


@pytest.mark.parametrize(
    "fault",
    [
        ("counts.csv", "2021-01-03,South,60+,20", "2021-01-03,South,60+,many"),
        ("counts.csv", "2021-01-03,South,60+", "soon,South,60+"),
        ("counts.csv", "South,30-59", "South,30-69"),
        ("people.csv", "South,20-59", "South,25-59"),
        ("people.csv", "South,60+,50", "South,60+,?"),
    ],
)
def test_a_fault_in_another_area_stops_no_study(read, fault):
    edits = [fault, ("counts.csv", "deaths\n", "deaths\n2021-01-01,West,60+,1\n")]
    reading = read(*edits, ("config.yaml", "[North, South]", "[North]"))
    assert set(reading.observations["area"]) == {"North", "West"}
    north = reading.observations.query("area == 'North'")
    pd.testing.assert_frame_equal(north, read().observations.query("area == 'North'"))
    assert "left out for a fault: south." in " ".join(reading.notes["note"])
    with pytest.raises(InputError):
        read(*edits)


def test_a_group_that_has_doses_only_in_another_area_has_none(read):
    doses = "date,area,age,doses\n2021-01-01,North,60+,5\n2021-01-01,South,0-59,7\n"
    reading = read(
        ("doses.csv", "", doses),
        ("config.yaml", "absent: zero}", "absent: zero}, {path: doses.csv, area: area}"),
        ("config.yaml", "observed:", "inputs: {doses: {kind: daily, age_column: age}}, observed:"),
    )
    sums = reading.observations.groupby("area")[["doses_0to59", "doses_60plus"]].sum(min_count=1)
    assert sums.to_numpy().tolist() == [[0, 5], [7, 0]]


def test_python_reads_contacts_as_files_are_read():
    people = {"0-19": 100, "20-59": 300, "60+": 100}
    contacts = pd.DataFrame([[8, 6, 1], [2, 9, 1], [1, 3, 4]], list(people), list(people))

    def mixed(matrix, population=people, **keys):
        model = stratify(load_model("sir"), [0, 60], population, {"all": matrix}, **keys)
        return model.mixing.contacts["all"]

    assert mixed(contacts.iloc[[2, 0, 1], ::-1]) == pytest.approx(mixed(contacts))
    assert mixed(contacts / pd.Series(people), per_capita=True) == pytest.approx(mixed(contacts))
    with pytest.warns(UserWarning, match="set 'per_capita'"):
        mixed(contacts / 1e6)
    with pytest.warns(UserWarning, match="if it were transposed"):
        mixed(contacts.T)
    with pytest.warns(UserWarning, match="nobody aged 70 or more"):
        mixed(contacts, {"0-19": 100, "20-59": 300, "60-69": 100})
    with pytest.raises(InputError, match="numbers from 0 up"):
        mixed(contacts * 1e307)
