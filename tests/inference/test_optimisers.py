import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import lsq_linear

from epiphase.inference.least_squares import fit_rates, least_squares
from epiphase.papers.italy.bfgs import bfgs


def rosenbrock(x):
    values = np.array([10 * (x[1] - x[0] ** 2), 1 - x[0], 1])
    return values, np.array([[-20 * x[0], 10], [-1, 0], [0, 0]])


@given(st.integers(0, 10_000), st.booleans())
def test_bounded_linear_problems_match_scipy(seed, scaled):
    random = np.random.default_rng(seed)
    matrix, target = random.normal(size=(12, 6)), 3 * random.normal(size=12)
    fit = least_squares(
        lambda x: (matrix @ x - target, matrix), np.zeros(6), -0.5, 0.5, scaled=scaled
    )
    assert fit.converged
    np.testing.assert_allclose(
        fit.point, lsq_linear(matrix, target, (-0.5, 0.5), "bvls").x, atol=1e-4
    )


def test_both_optimisers_cross_the_rosenbrock_valley():
    arguments = (rosenbrock, np.array([0.1, 3]), np.full(2, 1e-6), np.full(2, 10))
    assert fit_rates(*arguments).point == pytest.approx([1, 1], abs=1e-4)
    assert bfgs(*arguments, 100).point == pytest.approx([1, 1], abs=1e-4)


def test_running_out_of_iterations_is_not_convergence():
    assert not least_squares(rosenbrock, np.array([-1.2, 1]), most_iterations=2).converged
    assert not least_squares(lambda x: (x * np.nan, np.eye(1)), np.ones(1)).converged
