"""The worked example of three signals, with few draws. docs/validation.md has the whole run."""

import pandas as pd
import pytest

import forked
from epiphase.base.tables import Results
from support import outside_folder


@pytest.mark.slow
def test_three_signals_are_fitted_as_they_are_published(tmp_path):
    samples = outside_folder("samples")
    (tmp_path / "shared").symlink_to(samples.parent)
    folder = forked.example("germany", tmp_path / "study")
    rough = "estimate={chains: 4, warmup: 40, draws: 40}"
    forked.build(folder, "--config", rough, "compare_series=false")
    results = Results(folder / "results")
    positives, tests = (
        pd.read_csv(samples / f"de_influenza_{name}.csv").query("location == 'DE'")
        for name in ("positives", "tests")
    )
    published = positives.set_index("date")["value"] / tests.set_index("date")["value"]
    shown = results.table("estimate/trajectories", series="positivity").dropna(subset="reported")
    assert len(shown) == 26
    expected = published[shown["date"].astype(str)].to_numpy()
    assert shown["reported"].to_numpy() == pytest.approx(expected, abs=1e-5)
    misfits = results.table("estimate/misfits").set_index("series")["error_percent"]
    assert list(misfits.index) == ["positivity", "wastewater", "severe"]
    assert (misfits < 25).all()
    # All three signals rose until late January, and fell from March on.
    r = results.table("estimate/reproduction").set_index("date")["median"]
    assert r["2024-12-16"] > 1.1
    assert r["2025-03-17"] < 0.9
