"""The page carries the tables that it links to, within its limit of size."""

import gzip
import random
import re
from base64 import b64decode

import pytest

from epiphase.base.tables import Results
from epiphase.report import attachments
from epiphase.report.attachments import Attachments
from epiphase.report.packing import packed, packed_within

SIZES = {"a/large": 40_000, "a/middle": 4_000, "a/small": 400}


@pytest.fixture
def tables(tmp_path):
    (tmp_path / "a").mkdir()
    for name, size in SIZES.items():
        (tmp_path / f"{name}.csv").write_text(random.Random(0).randbytes(size).hex())
    return Attachments(Results(tmp_path))


def embedded(html):
    found = re.findall(r'base64,([^"]+)">([^<]+)\.csv', html)
    return {name: gzip.decompress(b64decode(text)) for text, name in found}


def page_of(tables, text=""):
    return tables.resolve(f"{text}{tables.links(list(SIZES))}{tables.listing()}")


def test_a_table_is_embedded_once_and_exactly(tables, tmp_path):
    html = page_of(tables, tables.links("a/small"))
    assert embedded(html) == {name: (tmp_path / f"{name}.csv").read_bytes() for name in SIZES}
    assert html.count("base64,") == 3
    assert "too large" not in html


@pytest.mark.parametrize(("limit", "count"), [(30_000, 2), (3_000, 1), (700, 0)])
def test_the_largest_tables_give_way_and_the_page_says_so(tables, monkeypatch, limit, count):
    monkeypatch.setattr(attachments, "MOST_PAGE_BYTES", limit)
    html = page_of(tables)
    assert len(html.encode()) <= limit
    assert set(embedded(html)) == set(["a/small", "a/middle"][:count])
    assert "a/large.csv (too large to include in this page" in html
    assert html.count('href="#') == count


def test_a_page_that_is_too_large_anyway_keeps_its_small_tables(tables, monkeypatch):
    monkeypatch.setattr(attachments, "MOST_PAGE_BYTES", 1_000)
    monkeypatch.setattr(attachments, "BYTES_BEYOND_LIMIT", 20_000)
    assert set(embedded(page_of(tables, "x" * 1_000))) == {"a/small", "a/middle"}


def test_a_stored_page_without_the_list_links_to_the_files(tables):
    link = tables.resolve(str(tables.links("a/small")))
    assert link == '<a href="../results/a/small.csv">a/small.csv</a>'


def test_a_link_to_no_table_is_refused(tables):
    with pytest.raises(LookupError, match=r"a caption links to a/none\.csv"):
        tables.links("a/none")


def test_a_large_table_is_given_up_only_if_it_cannot_fit(tmp_path):
    (noise := tmp_path / "noise.csv").write_bytes(random.Random(0).randbytes(3_000_000))
    (zeros := tmp_path / "zeros.csv").write_bytes(bytes(3_000_000))
    assert packed_within(noise, 2_000_000) is None
    assert packed_within(zeros, 2_000_000) == packed(zeros.read_bytes())
