"""The example `ebola`, against the values that Althaus published."""

import pandas as pd
import pytest

import forked
from support import outside_folder

PUBLISHED = {"Guinea": (1.50, 1.52), "SierraLeone": (2.41, 2.67), "Liberia": (1.57, 1.60)}


@pytest.mark.slow
def test_the_example_reproduces_the_three_values_of_r0(tmp_path):
    (tmp_path / "shared").symlink_to(outside_folder("outbreaks").parent)
    folder = forked.example("ebola", tmp_path / "study")
    forked.build(folder, "results/estimate/summary.csv", "--config", "offline=true")
    summary = pd.read_csv(folder / "results/estimate/summary.csv", index_col=["quantity", "area"])
    for area, (lower, upper) in PUBLISHED.items():
        found = summary.loc["r0", area]
        assert lower <= found["median"] <= upper
        # The published ends are rounded to 0.01, and ours have a Monte Carlo error. The ends
        # themselves differ in Guinea, whose fixed day begins half a day earlier than his.
        width = upper - lower
        assert found["upper"] - found["lower"] == pytest.approx(width, abs=0.01 + 0.1 * width)
