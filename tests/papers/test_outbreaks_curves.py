from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.stats import linregress, t

from epiphase.base.errors import InputError
from epiphase.model.system import load_model
from epiphase.papers.outbreaks.curves import Curves, fit_curves
from epiphase.papers.outbreaks.profiles import profile
from epiphase.solvers.simulation import simulate
from support import ROOT, finite_differences

SIR = load_model(ROOT / "config/models/sir.yaml")


@pytest.fixture(scope="module")
def curves():
    truth = simulate(SIR, {"beta": 0.9, "alpha": 0.3}, {"S": 996, "I": 4}, range(0, 31, 2))
    observed = truth.assign(R=truth["R"].diff()).set_index("time")[["I", "R"]]
    observed.loc[6, "I"] = np.nan
    guess, unknowns = {"beta": 0.6, "alpha": 0.2}, ["beta", "alpha", "I"]
    return Curves(SIR, guess, {"S": 990, "I": 10}, observed, unknowns, ["R"])


@pytest.mark.parametrize("scale", ["linear", "root"])
def test_derivatives_match_finite_differences(curves, scale):
    problem = replace(curves, scale=scale)
    expected = finite_differences(lambda point: problem.residuals(point)[0], problem.guess)
    assert problem.residuals(problem.guess)[1] == pytest.approx(expected, rel=1e-5, abs=1e-6)


@pytest.mark.parametrize("scale", ["linear", "root"])
def test_known_values_are_recovered_from_too_coarse_a_step(curves, scale):
    _, best = fit_curves(replace(curves, scale=scale, steps=4))
    assert best == pytest.approx([0.9, 0.3, 4], rel=1e-5)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"unknowns": ["betta"]}, "Did you mean 'beta'"),
        ({"unknowns": ["R"]}, "positive first guess"),
        ({"unknowns": ["beta", "beta"]}, "distinct unknowns"),
        ({"observed": pd.DataFrame({"R": [1, 2]})}, "more observations"),
        ({"observed": pd.DataFrame({"X": range(5)})}, "series 'X'"),
        ({"observed": pd.DataFrame({"R": range(5)})[::-1]}, "must rise"),
        ({"observed": pd.DataFrame({"R": range(-1, 5)})}, "not negative"),
    ],
)
def test_bad_input_is_refused(curves, changes, message):
    with pytest.raises(InputError, match=message):
        replace(curves, **changes)


def test_profile_of_a_straight_line_is_students_interval():
    x = np.arange(12.0)
    y = 5 + 2 * x + np.random.default_rng(1).normal(size=12)
    design, line = np.column_stack([x, np.ones(12)]), linregress(x, y)
    best = np.array([line.slope, line.intercept])
    found = profile(lambda point: (design @ point - y, design), best, 0, 0.95)
    expected = line.slope + np.array(t.interval(0.95, 10)) * line.stderr
    assert [found.lower, found.upper] == pytest.approx(expected, rel=1e-6)


def test_unknowns_that_only_matter_as_a_product_have_no_limits():
    def residuals(point):
        return point.prod() - np.array([0.9, 1.0, 1.1]), np.tile(point[::-1], (3, 1))

    found = profile(residuals, np.ones(2), 0, 0.95)
    assert (found.lower, found.upper) == (0, np.inf)


def test_intervals_cover_the_truth_as_often_as_they_say():
    truth, start = {"beta": 0.9, "alpha": 0.3}, {"S": 996, "I": 4}
    clean = simulate(SIR, truth, start, [0, *range(4, 20)]).set_index("time")[["I"]].iloc[1:]
    random, covered = np.random.default_rng(1), 0
    for _ in range(60):
        noisy = clean + random.normal(0, 6, clean.shape)
        problem, best = fit_curves(Curves(SIR, truth, start, noisy, list(truth)))
        found = profile(problem.residuals, best, 0, 0.7)
        covered += found.lower < truth["beta"] < found.upper
    assert abs(covered - 42) < 3 * np.sqrt(60 * 0.7 * 0.3)
