"""Which rows count: selection, sums of parts, absent days, line lists and suppressed counts."""

import numpy as np
import pandas as pd
import pytest

from epiphase.base.errors import InputError
from reading import by_day, read

DAYS = pd.date_range("2021-03-01", periods=20)
YOUNG, OLD, OTHER = np.random.default_rng(0).poisson([[40], [90], [20]], (3, 20))


def stacked(column="age", **parts):
    return pd.concat(
        pd.DataFrame({"date": DAYS, column: label, "cases": cases})
        for label, cases in parts.items()
    )


def total(reading):
    return reading.observations["cases"].sum()


def test_where_selects_for_a_file_or_a_series():
    table = stacked(young=YOUNG, old=OLD, other=OTHER)
    assert total(read(table, where={"AGE": " Old"})) == OLD.sum()
    assert total(read(table, {"where": {"age": "young"}})) == YOUNG.sum()
    both = {"where": {"age": ["young", "old"]}, "duplicates": "sum"}
    assert total(read(table, **both)) == (YOUNG + OLD).sum()
    with pytest.raises(InputError, match=r"where > age.*Did you mean 'old'"):
        read(table, where={"age": ["young", "olde"]})
    with pytest.raises(InputError, match="Did you mean 'age'"):
        read(table, where={"ages": "old"})


def test_rows_that_are_not_selected_may_be_faulty():
    content = "date,code,cases\n2021-03-01,01,4\nsoon,1,many\n"
    assert by_day(read(content, where={"code": "01"})) == {"2021-03-01": 4}


def test_two_sources_of_the_same_events_are_not_to_be_added():
    table = stacked("source", ministry=OLD, agency=OLD + 1)
    with pytest.raises(InputError, match=r"differs.* in 'source'.*'where: \{source: ministry\}'"):
        read(table)
    assert "nearly equal" in read(table, duplicates="sum").warnings["warning"].item()
    assert read(stacked(men=OLD, women=OLD[::-1]), duplicates="sum").warnings.empty


@pytest.mark.parametrize(("label", "unknown"), [("All ages", 0), ("Total", 3), ("0", 0)])
def test_a_row_that_totals_the_others_is_noticed(label, unknown):
    table = stacked(young=YOUNG, old=OLD, **{label: YOUNG + OLD + unknown})
    with pytest.raises(InputError, match=f"'{label}' are the total of the others"):
        read(table, duplicates="sum")


def test_a_day_stays_when_one_band_has_no_row():
    table = stacked(young=YOUNG, old=OLD).iloc[1:]
    expected = (YOUNG + OLD).sum() - YOUNG[0]
    assert total(read(table, duplicates="sum")) == expected
    long = {"layout": "long", "series": "age", "values": "cases"}
    assert total(read(table, {"column": "young + old"}, **long)) == expected
    assert len(by_day(read(table, {"column": "young + old"}, absent="missing", **long))) == 19


def test_absent_days_are_zero_throughout_the_file_but_empty_cells_are_not():
    content = "date,area,cases\n2021-03-01,A,2\n2021-03-03,A,\n2021-03-04,B,5\n"
    counts = read(content, area="area", absent="zero").observations["cases"]
    np.testing.assert_array_equal(counts, [2, 0, np.nan, 0, 0, 0, 0, 5])
    assert (
        read(content, {"absent": "missing"}, area="area", absent="zero").observations.shape[0] == 3
    )


def test_a_line_list_is_counted_and_keeps_nothing_else():
    content = "name,onset\nAda,2021-03-01\nAda,2021-03-01\nBob,2021-03-03\nCy,\n"
    reading = read(content, layout="line_list", series_name="cases", date="onset")
    assert by_day(reading) == {"2021-03-01": 2, "2021-03-02": 0, "2021-03-03": 1}
    assert "1 of 4 rows (25 %) have no 'onset'" in reading.warnings["warning"][0]
    everything = "".join(table.to_csv() for table in vars(reading).values())
    assert not any(name in everything for name in ("Ada", "Bob", "Cy"))
    with pytest.raises(InputError, match="gives 'daily' counts"):
        read(content, {"kind": "total"}, layout="line_list", series_name="cases")
    alone = read("onset\n2021-03-01\n2021-03-01\n", layout="line_list", series_name="cases")
    assert by_day(alone) == {"2021-03-01": 2}


@pytest.mark.parametrize(
    ("cells", "keys", "bounds"),
    [
        (["<5", "7"], {}, [0, 4]),
        (["< 5", "0"], {}, [1, 4]),
        (["<5", "7"], {"absent": "zero"}, [1, 4]),
        (["≤3", "7"], {}, [0, 3]),
        (["*", "7"], {"suppressed": {"*": [1, 9]}}, [1, 9]),
    ],
)
def test_a_suppressed_count_is_an_interval(cells, keys, bounds):
    first = read(pd.DataFrame({"date": DAYS[:2], "cases": cells}), **keys).observations.iloc[0]
    assert first[["cases.lower", "cases.upper"]].tolist() == bounds


def test_intervals_are_added_and_may_still_be_called_missing():
    content = "date,age,cases\n2021-03-01,a,<5\n2021-03-01,b,<5\n2021-03-01,c,10\n"
    first = read(content, duplicates="sum").observations.iloc[0]
    assert first[["cases.lower", "cases.upper"]].tolist() == [10, 18]
    assert not by_day(read(content, duplicates="sum", missing=["<5"]))


def test_rows_without_a_date_are_weighed_by_their_events():
    content, keys = "onset,n\n2021-03-01,60\n,{}\n", {"series_name": "cases", "values": "n"}
    assert read(content.format(0), layout="line_list", **keys).warnings.empty
    warning = read(content.format(40), layout="line_list", **keys).warnings["warning"].item()
    assert "40 of 100 events (40 %) have no 'onset'" in warning
