import pandas as pd
import pytest

from epiphase.base.names import file_name
from epiphase.base.tables import join_files, read_table, write_table, write_tables
from epiphase.pipeline.imports import PACKAGE, modules_used_by

HOSTILE = ["=1+1", "@x", "-x", "'=1", "NA", "007", "<script>", "../x", "Valle d'Aosta", 'a,"b"']


def test_text_survives_and_is_never_a_formula(tmp_path):
    write_table(pd.DataFrame({"area": HOSTILE, "value": -1.5}), tmp_path / "t.csv")
    assert list(read_table(tmp_path / "t.csv")["area"]) == HOSTILE
    lines = (tmp_path / "t.csv").read_text().splitlines()
    assert not any(line.startswith(("=", "@", "-", "+")) for line in lines)
    assert lines[1] == "'=1+1,-1.5"


@pytest.mark.parametrize("text", [*HOSTILE, "北京", ""])
def test_file_names_are_safe_and_distinct(text):
    assert file_name(text).replace("-", "").isalnum()
    assert file_name(text) != file_name(text + "!")


def test_imports_are_followed_to_the_bottom_and_no_further():
    used = modules_used_by(PACKAGE / "papers/italy/restarts.py")
    assert PACKAGE / "solvers/machine_code.py" in used
    assert PACKAGE / "papers/italy/bfgs.py" not in used
    sampling = modules_used_by(PACKAGE.parent / "scripts/analysis/fit_area.py")
    assert PACKAGE / "inference/sampling/sampler.py" in sampling
    assert PACKAGE / "analysis/counterfactuals.py" not in sampling


def test_the_quantiles_of_a_forecasts_members_are_numbers(tmp_path):
    members = pd.DataFrame({"area": ["01"], "series": ["inf"], "model": [1.5], "trend": [2.5]})
    write_table(members, tmp_path / "members.csv")
    assert list(read_table(tmp_path / "members.csv").iloc[0]) == ["01", "inf", 1.5, 2.5]


def test_joined_files_keep_every_cell_and_have_all_columns(tmp_path):
    first = pd.DataFrame({"area": ["=A1", 'two\nlines, "quoted"'], "value": [-0.1 / 3, None]})
    second = pd.DataFrame({"extra": [1e-20], "area": ["007"]})
    tables = {"first": first, "empty": first[:0], "second": second}
    write_tables(tables, tmp_path)
    join_files([tmp_path / f"{name}.csv" for name in tables], tmp_path / "joined.csv")
    write_table(pd.concat([first, second]), tmp_path / "expected.csv")
    assert (tmp_path / "joined.csv").read_bytes() == (tmp_path / "expected.csv").read_bytes()


def test_files_with_the_same_columns_are_joined_as_they_are(tmp_path):
    for heading in ("value", "two\nlines"):
        part = pd.DataFrame({"area": ["=A1", 'two\r\nlines, "quoted"'], heading: [0.5, None]})
        write_table(part, tmp_path / "part.csv")
        join_files([tmp_path / "part.csv"] * 2, tmp_path / "joined.csv")
        write_table(pd.concat([part, part]), tmp_path / "expected.csv")
        assert (tmp_path / "joined.csv").read_bytes() == (tmp_path / "expected.csv").read_bytes()
