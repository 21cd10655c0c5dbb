"""The words of the report's first table."""

from types import SimpleNamespace

import numpy as np
import pytest

from epiphase.analysis.growth import _growth
from epiphase.report.sections.growth import Growth


@pytest.mark.parametrize(
    ("lowest", "highest", "direction", "change", "has_longest_time"),
    [
        (0.05, 0.1, "Growing", "doubling", True),
        (-0.01, 0.09, "Probably growing", "doubling", False),
        (-0.06, 0.04, "Unclear", "halving", False),
        (-0.1, -0.05, "Shrinking", "halving", True),
    ],
)
def test_the_words_follow_the_growth_rates(lowest, highest, direction, change, has_longest_time):
    rates = np.linspace(lowest, highest, 201)
    row = _growth(1 + 5 * rates, rates) | {"area": "Here", "r0_median": np.nan}
    study = SimpleNamespace(
        settings={}, results=SimpleNamespace(table=None), rows=lambda *_, **__: [row]
    )
    (shown,) = Growth(study).rows
    assert (shown.direction, shown.change, shown.has_longest_time) == (
        direction,
        change,
        has_longest_time,
    )
    assert shown.days.median == pytest.approx(np.log(2) / abs(np.median(rates)))
    assert 1 <= shown.percent_above_one <= 99
