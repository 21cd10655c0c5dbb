import datetime
import io
import zipfile

import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pydantic import ValidationError

from epiphase.base.errors import InputError
from epiphase.data.formats import limits
from epiphase.data.reader import read_data
from epiphase.settings.data import Data

CLEAN = "date,area,cases\n2020-03-01,Forlì,1200.5\n2020-03-14,Forlì,7\n2020-03-01,NA,3\n"
EXPECTED = [("Forlì", "2020-03-01", 1200.5), ("Forlì", "2020-03-14", 7), ("NA", "2020-03-01", 3)]
HEAD = "date,area,cases\n"
SEEDED = settings(derandomize=True, database=None, deadline=None, max_examples=100)


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    folder = tmp_path_factory.mktemp("files")

    def run(*contents, column="cases", more=None, **keys):
        for index, content in enumerate(contents):
            raw = content if isinstance(content, bytes) else content.encode()
            (folder / f"{index}.csv").write_bytes(raw)
        more = more or {}
        count = len(contents) - ("population_file" in more)
        files = [{"path": f"{index}.csv", "area": "area", **keys} for index in range(count)]
        return read_data(Data(files=files, **more), {"y": column}, lambda file: folder / file.path)

    return run


def rows(reading):
    return [(area, str(date.date()), y) for area, date, y in reading.observations.to_numpy()]


def workbook(**sheets):
    book, raw = openpyxl.Workbook(), io.BytesIO()
    for title, cells in sheets.items():
        sheet = book.create_sheet(title)
        for row in cells:
            sheet.append(row)
    book.save(raw)
    return raw.getvalue()


TYPED = [["date", "area", "cases"]] + [
    [datetime.date.fromisoformat(date), area, value] for area, date, value in EXPECTED
]


@pytest.mark.parametrize(
    ("content", "keys"),
    [
        *[(CLEAN.encode(name), {}) for name in ("utf-8-sig", "utf-16", "utf-16-be")],
        (CLEAN.encode("cp1252"), {"more": {"populations": {"Forlì": 9}}}),
        (CLEAN.encode("cp850"), {"encoding": "cp850"}),
        (CLEAN.replace(",", ";").replace("1200.5", "1.200,5"), {}),
        ("Cases, by area\n\n" + CLEAN.upper().replace("FORLÌ", " Forlì ") + "Source: us\n", {}),
        (CLEAN.replace("2020-03-14", "14 March 2020").replace("2020-03-01", "20200301"), {}),
        (CLEAN + "2020-03-01,NA,3\n", {}),
        (CLEAN + "2020-03-01,NA,4\n", {"duplicates": "first"}),
        (CLEAN.replace(",3", ",9") + "2020-03-01,NA,3\n", {"duplicates": "last"}),
        (CLEAN.replace(",3", ",1.5") + "2020-03-01,NA,1.5\n", {"duplicates": "sum"}),
        (CLEAN + "Total,,1210.5\n", {"skip_lines": [5]}),
        (CLEAN.replace("2020-03-", ""), {"day_zero": "2020-02-29"}),
        (workbook(About=[["Made up"]], Counts=[["Title"], [], *TYPED]), {}),
    ],
    ids=lambda value: "file" if isinstance(value, str | bytes) else "-".join(value),
)
def test_variants_give_the_clean_result(read, content, keys):
    assert rows(read(content, **keys)) == EXPECTED


@pytest.mark.parametrize(
    ("content", "keys"),
    [
        (
            "date,area,what,n\n2020-03-01,A,Cases,1\n2020-03-01,A,other,?\n2020-03-14,A,cases,2",
            {"layout": "long", "series": "what", "values": "n"},
        ),
        ("area,lat,3/1/20,3/14/20\nA,4,1,2", {"layout": "column_per_date", "series_name": "cases"}),
        (
            "Title\nwhen,A\n2020-03-14,2\n2020-03-01,1",
            {"layout": "column_per_area", "series_name": "cases", "area": None},
        ),
    ],
)
def test_layouts(read, content, keys):
    assert rows(read(content, **keys)) == [("A", "2020-03-01", 1), ("A", "2020-03-14", 2)]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (HEAD + "01/02/2020,A,1", "line 2, column 'date'.*'date_format' to '%d/%m/%Y' or '%m/"),
        (HEAD + "13/02/2020,A,1\n02/14/2020,A,1", "line 3.*order"),
        (HEAD + "2020-02-30,A,1", "line 2.*not a date"),
        (HEAD + "2020-02-01,A,1.234", "line 2, column 'cases'.*'decimal'"),
        (HEAD + '2020-02-01,A,1.5\n2020-02-02,A,"1,5"', "line 3.*line 2 has '1.5'"),
        (HEAD + "2020-02-01,A,few", "line 2.*'missing'"),
        (HEAD + "2020-02-01,A,1,234", "line 2: 4 cells"),
        (HEAD + '2020-02-01,A,"1\n2020-02-02,A,1', "line 2.*quotation"),
        (CLEAN + "2020-03-01,na,4", "line 5.*Line 4.*'duplicates'"),
        (CLEAN + "0202-03-01,NA,4", "line 5.*limit"),
        (CLEAN.encode("cp1252"), "line 2, column 'area'.*'encoding'"),
        (CLEAN.replace("cases", "casez"), "observed > y > column.*Did you mean 'casez'"),
        (CLEAN.replace("area", "aera"), "item 1 > area.*Did you mean 'aera'"),
        (workbook(A=TYPED, B=TYPED), "Set 'sheet' to one of: A, B"),
        (workbook(A=[*TYPED, ["2020-04-01", "A", "=1+1"]]), "sheet 'A', row 5.*formulas"),
        (workbook(A=[*TYPED, ["13/04/2020", "A", 1]]), "row 5.*swapped"),
        (workbook(A=TYPED)[:900], "not a readable xlsx"),
    ],
    ids=lambda value: "file" if isinstance(value, bytes) else value[-20:],
)
def test_refusals_name_the_place_and_the_remedy(read, content, message):
    with pytest.raises(InputError, match=message) as caught:
        read(content)
    assert "0.csv" in str(caught.value)


def test_limits(read, monkeypatch):
    raw = io.BytesIO()
    with zipfile.ZipFile(raw, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("[Content_Types].xml", " " * 5000)
    for name, content in [
        ("MOST_UNPACKED_BYTES", raw.getvalue()),
        *((name, CLEAN) for name in ("MOST_FILE_BYTES", "MOST_CELLS", "MOST_AREAS", "MOST_DAYS")),
    ]:
        with monkeypatch.context() as patch:
            patch.setattr(limits, name, 1)
            with pytest.raises(InputError, match="limit"):
                read(content)


def test_files_are_joined_and_must_agree(read):
    other = "date,area,in - out,junk\n2020-03-01,na,5,é".encode("cp1252")
    reading = read(CLEAN, other, column="cases - in - out")
    assert reading.observations["y"].fillna(99).tolist() == [99, 99, -2]
    assert reading.notes["note"].str.contains("negative in 1 of 3").any()
    with pytest.raises(InputError, match=r"1\.csv, line 2.* is 4, but 3 in 0\.csv, line 4"):
        read(CLEAN, HEAD + "2020-03-01,NA,4")


def test_populations(read):
    file = {"path": "1.csv", "area": "name", "column": "n"}
    more = {"population_file": file, "populations": {"Na": 8}}
    reading = read(CLEAN, "name,n\nFORLÌ,10\nforlì,20\nNA,5", more=more)
    assert reading.populations.to_numpy().tolist() == [["Forlì", 30], ["Na", 8]]
    with pytest.raises(InputError, match="Did you mean 'Forlì'"):
        read(CLEAN, more={"populations": {"Forli": 1}})
    with pytest.raises(InputError, match="area_name"):
        read("date,cases\n2020-01-01,1", area=None)
    with pytest.raises(ValidationError, match="exactly one"):
        Data(files=[{"path": "a", "source": "b"}])


@SEEDED
@given(
    values=st.dictionaries(
        st.tuples(
            st.sampled_from(["<script>", "../x", "$a$", "=1+1", "NA", "Valle d'Aosta", "a;b,c"]),
            st.dates(datetime.date(2000, 1, 1), datetime.date(2030, 1, 1)),
        ),
        st.integers(-(10**7), 10**7),
        min_size=1,
        max_size=8,
    ),
    delimiter=st.sampled_from(",;\t"),
    marks=st.sampled_from([",.", ".,", " ,", "'."]),
    spelling=st.sampled_from(["%Y-%m-%d", "%d.%m.%Y", "%m/%d/%Y", "%d %b %Y", "%y/%m/%d"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
    divisor=st.sampled_from([1, 8]),
)
def test_a_table_is_read_exactly_or_found_ambiguous(
    read, values, delimiter, marks, spelling, encoding, divisor
):
    swap = str.maketrans(",.", marks)
    cells = [
        (date.strftime(spelling), area, f"{value / divisor:,}".removesuffix(".0").translate(swap))
        for (area, date), value in values.items()
    ]
    table = pd.DataFrame(cells, columns=["Date", " AREA", "cases "])
    raw = ("A title\n\n" + table.to_csv(sep=delimiter, index=False)).encode(encoding)
    expected = sorted((area, str(date), value / divisor) for (area, date), value in values.items())
    assert rows(read(raw, date_format=spelling, decimal=marks[1])) == expected
    try:
        outcome = rows(read(raw))
    except InputError as error:
        outcome = str(error)
    assert outcome == expected or " may be " in outcome


@SEEDED
@given(
    original=st.sampled_from([CLEAN.encode(), CLEAN.encode("utf-16"), workbook(A=TYPED)]),
    position=st.integers(0, 5000),
    length=st.integers(0, 4),
    damage=st.binary(max_size=4) | st.text('",;\n\t-09e.', max_size=4).map(str.encode),
)
def test_damage_gives_a_table_or_a_message(read, original, position, length, damage):
    position %= len(original)
    try:
        outcome = read(original[:position] + damage + original[position + length :])
    except InputError as error:
        outcome = str(error)
    if isinstance(outcome, str):
        assert "0.csv" in outcome
    else:
        assert not outcome.observations.duplicated(["area", "date"]).any()
