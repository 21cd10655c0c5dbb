"""Archives, Parquet and JSON give what the plain file gives, within the same limits."""

import gzip
import io
import json
import zipfile

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from epiphase.base.errors import InputError
from epiphase.data.formats import limits
from reading import by_day, read

TABLE = pd.DataFrame({"date": ["2021-03-01", "2021-03-02", "2021-03-03"], "cases": [1234, None, 0]})
CSV = TABLE.to_csv(index=False).encode()
RECORDS = TABLE.to_json(orient="records").encode()
PARQUET = TABLE.astype({"date": "datetime64[ns]"}).set_index("date").to_parquet()


def zipped(members, method=zipfile.ZIP_DEFLATED):
    raw = io.BytesIO()
    with zipfile.ZipFile(raw, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, method)
    return raw.getvalue()


CONTENTS = {
    "gz": gzip.compress(CSV, mtime=0),
    "zip": zipped({"in/a.csv": CSV, "README.txt": "About", "__MACOSX/._a.csv": "\0"}),
    "stored zip": zipped({"a.csv": CSV}, zipfile.ZIP_STORED),
    "bzip2 zip": zipped({"a.csv": CSV}, zipfile.ZIP_BZIP2),
    "LZMA zip": zipped({"a.csv": CSV}, zipfile.ZIP_LZMA),
    "parquet": PARQUET,
    "json": RECORDS,
    "json under a key": b'{"version": 2, "records": %s}' % RECORDS,
    "json lines in gz": gzip.compress(
        TABLE.to_json(orient="records", lines=True).encode(), mtime=0
    ),
}


@pytest.mark.parametrize("name", CONTENTS)
def test_each_gives_the_plain_result(name):
    assert by_day(read(CONTENTS[name])) == {"2021-03-01": 1234, "2021-03-03": 0}


def test_one_of_several_members_must_be_named():
    raw = zipped({"a.csv": "date,cases\n2021-03-01,1", "b.csv": CSV})
    with pytest.raises(InputError, match=r"Set 'member' to one of: a\.csv, b\.csv"):
        read(raw)
    assert by_day(read(raw, member="a.csv")) == {"2021-03-01": 1}


def test_limits_hold_once_unpacked(monkeypatch):
    large = TABLE.assign(remark="x" * 30_000)
    for name in ("MOST_FILE_BYTES", "MOST_UNPACKED_BYTES"):
        monkeypatch.setattr(limits, name, 50_000)
    text = large.to_csv().encode()
    for raw in (gzip.compress(text), zipped({"a.csv": text})):
        with pytest.raises(InputError, match=r"counts: unpacks to more than 50,000"):
            read(raw)


def test_a_faulty_record_is_named():
    with pytest.raises(InputError, match="record 2, column 'cases'"):
        read(json.dumps([{"date": f"2021-03-0{n}", "cases": c} for n, c in [(1, 1), (2, [3])]]))


@given(
    st.sampled_from(list(CONTENTS)), st.integers(0, 5000), st.integers(0, 4), st.binary(max_size=4)
)
def test_damage_gives_a_table_or_a_message(name, position, length, damage):
    original = CONTENTS[name]
    position %= len(original)
    try:
        outcome = read(original[:position] + damage + original[position + length :]).files.to_csv()
    except InputError as error:
        outcome = str(error)
    assert "counts" in outcome
