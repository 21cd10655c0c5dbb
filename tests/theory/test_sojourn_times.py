import numpy as np
import pytest

from epiphase.theory.sojourn_times import SojournTime


@pytest.mark.parametrize(
    ("law", "shape", "relative_variance"),
    [
        ("gamma", 2.5, 1 / 2.5),
        ("weibull", 2, 4 / np.pi - 1),
        ("lognormal", 0.5, np.expm1(0.25)),
        ("fixed", 1, 0),
    ],
)
def test_laws_have_their_mean_and_variance(law, shape, relative_variance):
    stay, ages = SojournTime(law=law, mean=4, shape=shape), (np.arange(20_000) + 0.5) / 100
    assert stay.survival(np.zeros(1)) == 1
    assert stay.survival(ages).sum() / 100 == pytest.approx(4, rel=1e-6)
    assert 2 * ages @ stay.survival(ages) / 100 == pytest.approx(16 * (1 + relative_variance), 1e-5)
