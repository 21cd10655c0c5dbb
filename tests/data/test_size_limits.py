"""A small file that unpacks to a great deal is refused before the memory is taken.

The limits are scaled down, and each file unpacks to at least twenty times the lowered limit.
"""

import io
import json
import struct
import tracemalloc
import zipfile
from datetime import date, datetime
from decimal import Decimal

import pyarrow
import pytest
from openpyxl import Workbook
from pyarrow import parquet

from epiphase.base.errors import InputError
from epiphase.data.formats import limits
from epiphase.data.formats.loading import load_grid
from epiphase.settings.data import DataFile
from reading import by_day, read

LIMIT, BLOATED = 500_000, 20_000_000
METHODS = {"deflate": zipfile.ZIP_DEFLATED, "bzip2": zipfile.ZIP_BZIP2, "LZMA": zipfile.ZIP_LZMA}
SHEET = "xl/worksheets/sheet1.xml"
DAYS = ["2021-03-01", "2021-03-02"]
# Arrow's buffers must not outlive the pool that they came from.
POOLS = []


@pytest.fixture(autouse=True)
def _lower_limits(monkeypatch):
    monkeypatch.setattr(limits, "MOST_FILE_BYTES", LIMIT)
    monkeypatch.setattr(limits, "MOST_UNPACKED_BYTES", LIMIT)
    monkeypatch.setattr(limits, "MOST_CELLS", 20_000)


def assert_refused_cheaply(raw, cause, **keys):
    # The first reading imports modules, whose memory does not count.
    with pytest.raises(InputError, match=cause):
        read(raw, **keys)
    usual = pyarrow.default_memory_pool()
    POOLS.append(pyarrow.proxy_memory_pool(usual))
    pyarrow.set_memory_pool(POOLS[-1])
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match=cause):
            read(raw, **keys)
        peak = tracemalloc.get_traced_memory()[1] + POOLS[-1].max_memory()
    finally:
        tracemalloc.stop()
        pyarrow.set_memory_pool(usual)
    assert peak < BLOATED / 4


def zipped(members, method=zipfile.ZIP_DEFLATED):
    raw = io.BytesIO()
    with zipfile.ZipFile(raw, "w", method) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return raw.getvalue()


def with_false_size(raw):
    """The archive, whose last member now claims to unpack to 100 bytes."""
    place = raw.rindex(b"PK\x01\x02") + 24
    return raw[:place] + struct.pack("<I", 100) + raw[place + 4 :]


def workbook_parts():
    book, raw = Workbook(), io.BytesIO()
    book.active.append(["date", "cases"])
    book.active.append([DAYS[0], 7])
    book.save(raw)
    with zipfile.ZipFile(raw) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def edited_workbook(part, old, new):
    parts = workbook_parts()
    assert old in parts[part]
    return zipped(parts | {part: parts[part].replace(old, new, 1)})


def as_parquet(columns, **options):
    raw = io.BytesIO()
    options = {"compression": "zstd", "store_schema": False} | options
    parquet.write_table(pyarrow.table(columns), raw, **options)
    return raw.getvalue()


def repeated(text, times):
    return pyarrow.DictionaryArray.from_arrays([0] * times, [text])


@pytest.mark.parametrize("method", METHODS)
def test_a_zip_member_is_unpacked_no_further_than_the_limit(method):
    raw = zipped({"a.csv": bytes(BLOATED)}, METHODS[method])
    assert_refused_cheaply(raw, "counts: unpacks to more than 500,000")
    assert_refused_cheaply(with_false_size(raw), "counts: not a readable")


@pytest.mark.parametrize("method", METHODS)
def test_a_part_of_a_workbook_is_unpacked_no_further_than_the_limit(method):
    parts = workbook_parts()
    assert by_day(read(zipped(parts, METHODS[method]))) == {DAYS[0]: 7}
    parts["xl/styles.xml"] = parts.pop("xl/styles.xml") + b" " * BLOATED
    raw = zipped(parts, METHODS[method])
    assert_refused_cheaply(raw, "counts: unpacks to more than 500,000")
    assert_refused_cheaply(with_false_size(raw), "counts: not a readable")


@pytest.mark.parametrize(
    ("part", "old", "new", "cause"),
    [
        ("xl/styles.xml", b"</cellXfs>", b"<xf/>" * 50_000 + b"</cellXfs>", "more XML elements"),
        (SHEET, b"</row>", b"<c/>" * 100_000 + b"</row>", "more XML elements"),
        (SHEET, b"<worksheet", b'<!DOCTYPE w [<!ENTITY a "b">]><worksheet', "document type"),
        (SHEET, b'<row r="2"', b'<row r="999999999"', "more than 1,000 rows"),
    ],
    ids=["styles", "one row", "entities", "far row"],
)
def test_intricate_workbooks_are_refused(monkeypatch, part, old, new, cause):
    monkeypatch.setattr(limits, "MOST_XML_ELEMENTS", 1000)
    monkeypatch.setattr(limits, "MOST_SHEET_ROWS", 1000)
    assert_refused_cheaply(edited_workbook(part, old, new), cause)


def test_a_long_shared_text_of_a_workbook_counts_each_time():
    parts = workbook_parts()
    namespace = b"http://schemas.openxmlformats.org/spreadsheetml/2006/main"
    texts = b'<sst xmlns="%s"><si><t>%s</t></si></sst>' % (namespace, b"a " * 50_000)
    parts["xl/sharedStrings.xml"] = texts
    parts["[Content_Types].xml"] = parts["[Content_Types].xml"].replace(
        b"</Types>",
        b'<Override PartName="/xl/sharedStrings.xml" ContentType="application/vnd.openxmlformats-'
        b'officedocument.spreadsheetml.sharedStrings+xml"/></Types>',
    )
    parts[SHEET] = parts[SHEET].replace(b"</row>", b'<c t="s"><v>0</v></c>' * 200 + b"</row>")
    assert_refused_cheaply(zipped(parts), "counts: unpacks to more than 500,000")


def test_an_intricate_part_that_is_not_needed_does_no_harm(monkeypatch):
    monkeypatch.setattr(limits, "MOST_XML_ELEMENTS", 1000)
    unneeded = {
        "xl/calcChain.xml": b"<calcChain>" + b"<c/>" * 2000 + b"</calcChain>",
        "xl/media/logo.svg": b"<!DOCTYPE svg><svg/>",
        "xl/media/logo.png": b"\x89PNG\0",
    }
    assert by_day(read(zipped(workbook_parts() | unneeded))) == {DAYS[0]: 7}


BLOATED_COLUMNS = {
    "one long text": lambda: (["x" * BLOATED], {}),
    "a dictionary": lambda: (repeated("x" * 100_000, 200), {}),
    "shared prefixes": lambda: (
        ["x" * 100_000] * 200,
        {
            "use_dictionary": False,
            "column_encoding": {"remark": "DELTA_BYTE_ARRAY"},
            "data_page_size": 2 * BLOATED,
        },
    ),
    "JSON": lambda: (pyarrow.array([json.dumps("x" * 100_000)] * 200, pyarrow.json_()), {}),
    "a fixed width": lambda: (pyarrow.nulls(200, pyarrow.binary(100_000)), {}),
    "a run in a list": lambda: (
        pyarrow.ListArray.from_arrays([0, BLOATED // 8], pyarrow.nulls(BLOATED // 8, "int64")),
        {},
    ),
    "a dictionary in a list": lambda: (
        pyarrow.ListArray.from_arrays([0, 200], repeated("x" * 100_000, 200)),
        {},
    ),
    "a dictionary in a record": lambda: (
        pyarrow.StructArray.from_arrays([repeated("x" * 100_000, 200)], ["text"]),
        {},
    ),
}


@pytest.mark.parametrize("kind", BLOATED_COLUMNS)
def test_a_bloated_parquet_column_is_refused_only_if_it_is_read(kind):
    remarks, options = BLOATED_COLUMNS[kind]()
    days = list(range(len(remarks)))
    raw = as_parquet({"day": days, "cases": days, "remark": remarks}, **options)
    assert list(by_day(read(raw, day_zero=DAYS[0])).values()) == days
    cause = "limit, once the column 'remark' is read"
    assert_refused_cheaply(raw, cause, day_zero=DAYS[0], area="remark")


def test_a_run_of_rows_is_refused_before_the_rows_are_made():
    raw = as_parquet({"date": pyarrow.nulls(BLOATED // 8, "int64")})
    assert_refused_cheaply(raw, "counts: more than 20,000 cells")


def test_json_of_empty_records_is_refused_before_it_is_parsed():
    assert_refused_cheaply(b"[" + b"{}," * 150_000 + b"{}]", "counts: more than 20,000 cells")


def test_rows_of_a_parquet_file_can_be_skipped_and_keep_their_numbers():
    raw = as_parquet({"date": ["unit", *DAYS], "cases": ["people", "1", "many"]})
    with pytest.raises(InputError, match="row 3, column 'cases'"):
        read(raw, skip_lines=[1])
    assert by_day(read(raw, skip_lines=[1, 3])) == {DAYS[0]: 1}


def test_false_sizes_in_the_footer_of_a_parquet_file_are_not_believed():
    raw = as_parquet({"cases": ["x" * BLOATED]})
    group = parquet.ParquetFile(io.BytesIO(raw)).metadata.row_group(0)
    # Thrift doubles a number, and writes it in groups of seven bits.
    digits = [2 * group.total_byte_size >> shift & 127 for shift in (0, 7, 14, 21)]
    size = bytes([*(digit | 128 for digit in digits[:3]), digits[3]])
    footer = len(raw) - 8 - int.from_bytes(raw[-8:-4], "little")
    raw = raw[:footer] + raw[footer:].replace(size, b"\x82\x80\x80\x00")
    assert parquet.ParquetFile(io.BytesIO(raw)).metadata.row_group(0).total_byte_size == 1
    assert_refused_cheaply(raw, "counts: unpacks to more than 500,000")


def test_parquet_columns_that_nobody_reads_do_not_count_as_cells():
    days = list(range(1000))
    raw = as_parquet({"day": days, "cases": days} | {f"other {n}": days for n in range(30)})
    assert list(by_day(read(raw, day_zero=DAYS[0])).values()) == days


def test_an_unnamed_parquet_column_still_tells_rows_apart():
    """The remark would be over the limit if it counted in each row."""
    columns = {"day": [n // 2 for n in range(2000)], "cases": [5] * 2000}
    raw = as_parquet(columns | {"age": ["young", "old"] * 1000, "remark": ["x" * 500] * 2000})
    with pytest.raises(InputError, match=r"differs from it in 'age' \('young', 'old'\)"):
        read(raw, day_zero=DAYS[0])
    assert set(by_day(read(raw, day_zero=DAYS[0], duplicates="sum")).values()) == {10}


@pytest.mark.parametrize(
    "options",
    [
        {"store_schema": True},
        {"row_group_size": 1, "data_page_version": "2.0", "write_page_checksum": True},
        {"use_dictionary": False, "compression": "none"},
        {"use_dictionary": False, "column_encoding": {"text": "DELTA_LENGTH_BYTE_ARRAY"}},
        {"use_dictionary": False, "column_encoding": {"text": "DELTA_BYTE_ARRAY"}},
        {"use_deprecated_int96_timestamps": True},
    ],
    ids=lambda options: "-".join(map(str, options.values())),
)
def test_parquet_cells_keep_their_values_however_they_are_stored(tmp_path, options):
    day = date(2021, 3, 1)
    stored_and_read = {
        "text": (["Zürich", None], "Zürich"),
        "long": (pyarrow.array(["a", None], "large_string"), "a"),
        "category": (pyarrow.array(["b", None]).dictionary_encode(), "b"),
        "empty": (pyarrow.nulls(2, "string"), ""),
        "nothing": (pyarrow.nulls(2), ""),
        "count": ([3, None], 3.0),
        "count.lower": ([Decimal("2.5"), None], 2.5),
        "flag": ([True, None], "true"),
        "day": ([day, None], day),
        "time": ([datetime(2021, 3, 1, 12), None], day),
        "list": ([["a", "b"], None], "['a', 'b']"),
        "record": ([{"a": 1, "b": "c"}, None], "{'a': 1, 'b': 'c'}"),
        "map": (
            pyarrow.array([[("a", 1)], None], pyarrow.map_(pyarrow.string(), pyarrow.int8())),
            "[('a', 1)]",
        ),
    }
    path = tmp_path / "cells.parquet"
    path.write_bytes(as_parquet({n: pair[0] for n, pair in stored_and_read.items()}, **options))
    grid = load_grid(path, DataFile(path=path.name), (), [], [])
    assert grid.names == list(stored_and_read)
    assert list(grid.rows[0]) == [cell for _, cell in stored_and_read.values()]
    assert grid.rows[0][-3:-2] == (grid.rows[0][-3],) == ("['a', 'b']",)
    assert set(grid.rows[1]) == {""}
