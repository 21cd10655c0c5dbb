"""Users' names neither overwrite a result nor turn into numbers, and infections can repeat."""

import re

import numpy as np
import pandas as pd
import pytest
import yaml

import epiphase
import forked
from epiphase.base.tables import Results, read_table, write_table
from small_study import put

SIRS = """\
name: With reinfection
time_unit: week
compartments: {S: {}, I: {infected: true}, R: {}}
parameters: {R_0: {}}
flows:
  - {from: S, to: I, rate: R_0 * I / N, counts: [cases]}
  - {from: I, to: R, rate: 1}
  - {from: R, to: S, rate: 1 / 2}
"""


@pytest.mark.parametrize(
    ("name", "keys"),
    [
        ("infections", {}),
        ("new_infections", {"kind": "stock"}),
        ("r_latest", {}),
        ("r_phase_1", {}),
        ("r_shut", {}),
        ("peak_ill", {}),
        ("date", {}),
        ("seen", {"part_of": "infections"}),
    ],
)
def test_a_series_may_not_overwrite_a_result(name, keys):
    with pytest.raises(epiphase.InputError, match="this name is taken by a result"):
        epiphase.fit(
            epiphase.load_model("sir"),
            pd.DataFrame(),
            observed={
                "ill": {"model": "I", "kind": "stock"},
                name: {"model": "R", "kind": "daily"} | keys,
            },
            population=1000,
            measures=[{"name": "Shut", "start": "2021-03-01", "tag": "shut"}],
        )


@pytest.mark.parametrize("name", ["inf", "Infinity", "nan", "NA", "true", "1e5", "007"])
def test_a_name_is_read_back_as_it_was_written(tmp_path, name):
    columns = ["area", "label", "group", "series", "quantity", "parameter", "model", "unknown"]
    write_table(pd.DataFrame([dict.fromkeys(columns, name)]), tmp_path / "ages.csv")
    assert list(read_table(tmp_path / "ages.csv").iloc[0]) == len(columns) * [name]


def test_counts_are_numbers_whatever_their_series_is_called(tmp_path):
    path = tmp_path / "observations.csv"
    write_table(pd.DataFrame([{"area": "007", "source": 1, "name": 2, "target": 3}]), path)
    assert list(read_table(path).iloc[0]) == ["007", 1, 2, 3]


@pytest.mark.slow
def test_a_study_in_weeks_with_odd_names_and_reinfection_gets_its_report(tmp_path):
    put(tmp_path / "model.yaml", SIRS)
    start = {"S": 1495, "I": 5, "R": 500}
    model = epiphase.load_model(tmp_path / "model.yaml")
    total = epiphase.simulate(model, {"R_0": 2.5}, start, range(21))["cases"].to_numpy()
    weeks = pd.date_range("2021-01-10", periods=20, freq="7D")
    counts = pd.DataFrame({"date": weeks, "inf": np.diff(total).round()})
    put(tmp_path / "counts.csv", counts.to_csv(index=False))
    config = {
        "offline": True,
        "data": {"files": [{"path": "counts.csv"}], "populations": {"007": 2000}},
        "model": "model.yaml",
        "observed": {"inf": {"kind": "weekly", "model": "cases", "likelihood": "poisson"}},
        "priors": {"R_0": {"range": [1, 6]}},
        "initial": {"I": {"value": 5}, "R": {"range": [300, 800]}},
        "estimate": {"lead_days": 0, "chains": 2, "warmup": 30, "draws": 20},
        "forecast": {"weeks": 1},
    }
    put(tmp_path / "config.yaml", yaml.safe_dump(config))
    status, output = forked.run(tmp_path)
    assert not status, output
    parameters = Results(tmp_path / "results").table("estimate/parameters", area="007")
    medians = dict(zip(parameters["parameter"], parameters["median"], strict=True))
    assert medians == pytest.approx({"R_0": 2.5, "R[0]": 500}, rel=0.15)
    page = re.sub(r"<[^>]+>", "", (tmp_path / "report/index.html").read_text(encoding="utf-8"))
    each = re.search(r"an estimated\s+([\d.]+) \(.*?\) infections per person", page)
    assert float(each[1]) == pytest.approx(total[-1] / 2000, abs=0.15)
    assert not re.search("ever infected|been infected|share infected", page, re.I)
    assert "rates per person and week" in page
