import pandas as pd
import pytest

from recovery import SHAPES, recover


@pytest.mark.slow
@pytest.mark.parametrize("shape", SHAPES)
def test_a_moving_r_is_recovered_with_honest_intervals(shape):
    """Days of one outbreak err together, so three are far from 95 % at times."""
    scores = pd.DataFrame([recover(shape, seed) for seed in (101, 102, 103)]).mean()
    assert scores["coverage"] > 0.85
    assert scores["mean_error"] < 0.08
    assert scores["mean_width"] < 0.4
