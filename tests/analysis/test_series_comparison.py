"""A series that is counted in full must add more than one that holds a hundredth of the events."""

import numpy as np
import pandas as pd
import pytest
import yaml

import epiphase
import forked
from epiphase.base.tables import Results

SIR = epiphase.load_model("sir")
COURSE = epiphase.simulate(SIR, {"beta": 0.4, "alpha": 0.2}, {"S": 99_980, "I": 20}, range(57))
NEW = -np.diff(COURSE["S"])
SHARES = {"all_cases": 1, "sentinel": 0.01, "admitted": 0.02}
CONFIG = {
    "data": {"files": [{"path": "counts.csv", "area_name": "Town"}], "populations": {"Town": 1e5}},
    "observed": {
        name: {"kind": "daily", "model": f"{share} * infections", "likelihood": "poisson"}
        for name, share in SHARES.items()
    },
    "model": "sir",
    "priors": {"beta": {"range": [0.1, 1]}, "alpha": {"value": 0.2}},
    "estimate": {"lead_days": 0},
    "compare_series": True,
}


def write_study(folder, **changes):
    random = np.random.default_rng(1)
    counts = {name: random.poisson(share * NEW) for name, share in SHARES.items()}
    table = pd.DataFrame({"date": pd.date_range("2021-03-01", periods=len(NEW)), **counts})
    table.to_csv(folder / "counts.csv", index=False)
    (folder / "config.yaml").write_text(yaml.safe_dump(CONFIG | changes), encoding="utf-8")
    return folder


@pytest.mark.slow
def test_each_series_adds_the_information_of_its_events(tmp_path):
    forked.build(write_study(tmp_path))
    summary = Results(tmp_path / "results").table("series_comparison/summary")
    rows = summary[summary["fit"] != "all"].set_index(["series", "fit"])
    # Poisson counts carry information in proportion to their number, so widths go as its root.
    total = sum(SHARES.values())
    for name, share in SHARES.items():
        for fit, kept in (("alone", share), ("without", total - share)):
            expected = np.sqrt(total / kept)
            assert rows["r_width_ratio"][name, fit] == pytest.approx(expected, rel=0.15)
    peak = pd.Timestamp("2021-03-01") + pd.Timedelta(days=int(NEW.argmax()))
    assert (abs(pd.to_datetime(summary["peak_median"]) - peak).dt.days <= 1).all()
    assert "What each series adds" in (tmp_path / "report/index.html").read_text(encoding="utf-8")

    forked.build(write_study(tmp_path, compare_series=False))
    assert not list(tmp_path.glob("results/**/series_comparison/*"))


def test_a_single_series_cannot_be_compared(tmp_path):
    observed = {"sentinel": CONFIG["observed"]["sentinel"]}
    status, output = forked.check(write_study(tmp_path, observed=observed))
    assert status == 1
    assert "compare_series: this needs two fitted series or more" in output
