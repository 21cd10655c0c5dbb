import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from epiphase.papers.behaviour.herd_immunity import threshold, threshold_by_classes


@given(st.floats(1.01, 20), st.floats(0.01, 100))
def test_the_closed_form_agrees_with_depleting_classes(r0, shape):
    assert threshold(r0, shape) == pytest.approx(threshold_by_classes(r0, shape), rel=1e-6)
    assert threshold(r0, shape) < threshold(r0, np.inf) == pytest.approx(1 - 1 / r0)
