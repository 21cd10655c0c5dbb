"""Reverse mode against forward mode, and both against finite differences."""

from dataclasses import replace

import numpy as np
import pytest

import moving_study
from epiphase.inference.mode_search import find_mode
from epiphase.inference.pooling.messages import Factor
from epiphase.inference.posterior import Conditional
from epiphase.inference.reverse_mode import Potential
from epiphase.inference.sampling.coordinates import Unchanged
from epiphase.inference.sampling.rescaling import Rescaled
from epiphase.inference.sampling.straightening import straightened

SURVEY = {"name": "Survey", "start": "2021-04-20", "end": "2021-05-04"}
SURVEY |= {"results": {"Here": {"positive": 30, "tested": 900}}}
# The second has estimated dates, more unknowns than forward mode carries at once, and a band
# that is too wide to unroll.
VARIANTS = {
    "plain": {"estimate": {"lead_days": 5, "error_days": 6}},
    "large": {
        "estimate": {"lead_days": 5, "dates": "estimated", "error_days": 50},
        "priors": moving_study.SETTINGS["priors"]
        | {"stay": {"range": [4, 12], "walk": {"days": 1}}},
    },
    "inexact counts": {"estimate": {"lead_days": 5, "error_days": 6}},
    "inexact counts of nonlinear expressions with lags": {
        "estimate": {"lead_days": 5, "error_days": 6},
        "observed": moving_study.NONLINEAR,
        "priors": moving_study.SETTINGS["priors"] | moving_study.NONLINEAR_PRIORS,
        "surveys": [SURVEY | {"model": "R^2 / (R + capacity)", "sensitivity": "rho"}],
    },
    "measures, surveys and a borrowed prior": {
        "estimate": {"lead_days": 5, "error_days": 6, "dates": "estimated"},
        "interventions": ["beta"],
        "measures": [{"name": "A", "start": "2021-03-10"}, {"name": "B", "start": "2021-04-05"}],
        "initial": {"E": {"range": [20, 500]}},
        "priors": moving_study.SETTINGS["priors"] | {"exact": {"beta": [200, 2]}},
        "surveys": [
            SURVEY | {"sensitivity": 0.9, "specificity": "exact", "delay_days": 10},
            SURVEY | {"model": "rho * I + H"},
        ],
    },
}
BORROWED = Factor(["stay", "beta.measure[2]"], np.array([[3.0, 1], [1, 2]]), np.array([1, -0.5]))


@pytest.fixture(params=VARIANTS)
def posterior(request, declare):
    study = moving_study.study(declare, **VARIANTS[request.param]).in_area("Here")
    study = replace(study, borrowed=BORROWED if study.listed_measures else None)
    table = moving_study.table()
    if request.param.startswith("inexact counts"):
        for name in moving_study.SETTINGS["observed"]:
            table[f"{name}.lower"] = table[name]["2021-03-05":"2021-03-17"] % 2
            table.loc["2021-04-25":, [f"{name}.reported_share", f"{name}.reported_share_cv"]] = (
                0.7,
                0.2,
            )
    return study.posterior(table, moving_study.POPULATION)


def assert_is_gradient(target, position):
    gradient, differences = target.gradient(position), []
    for step in 1e-5 * np.eye(len(position))[..., None]:
        target.gradient(position + step)
        above = target.energy()
        target.gradient(position - step)
        differences.append((above - target.energy()) / 2e-5)
    np.testing.assert_allclose(gradient, differences, rtol=1e-5, atol=1e-4)


def test_all_derivatives_agree(posterior):
    random, potential = np.random.default_rng(1), Potential(posterior, 3)
    positions = random.normal(0, 0.4, (potential.dimension, 3))
    assert_is_gradient(potential, positions)
    for position, reverse in zip(positions.T, potential.gradient(positions).T, strict=True):
        point, standard_scales = np.split(position, [posterior.size])
        conditional = Conditional(posterior, posterior.scales.values(standard_scales))
        terms, forward = conditional.residuals(point)
        # Least squares takes Poisson counts as negative binomial with φ = 10¹⁰.
        np.testing.assert_allclose(terms @ forward, reverse[: posterior.size], rtol=1e-7, atol=1e-8)

    # With the scales held, the sum of squares is twice the potential energy.
    positions[posterior.size :] = standard_scales[:, None]
    potential.gradient(positions)
    squares = [(conditional.residuals(z)[0] ** 2).sum() for z in positions[: posterior.size].T]
    np.testing.assert_allclose(np.diff(squares) / 2, np.diff(potential.energy()), rtol=1e-7)

    # A chain that blows up harms neither its neighbours nor the next call.
    sound, broken = potential.gradient(positions), positions.copy()
    broken[:, 1] = np.nan
    np.testing.assert_array_equal(potential.gradient(broken)[:, ::2], sound[:, ::2])
    np.testing.assert_array_equal(potential.gradient(positions), sound)

    mode = find_mode(posterior, random, rounds=1)
    unchanged = Unchanged(posterior, positions.shape[1])
    rescaled = Rescaled(straightened(unchanged, mode), mode)
    assert_is_gradient(rescaled, rescaled.centre[:, None] + 0.1 * positions)
    assert_has_its_jacobian(rescaled, unchanged, rescaled.centre[:, None] + positions)


def assert_has_its_jacobian(rescaled, potential, coordinates):
    shifts = 1e-6 * np.eye(len(coordinates))
    matrices = [
        rescaled.positions(column[:, None] + shifts) - rescaled.positions(column[:, None] - shifts)
        for column in coordinates.T
    ]
    rescaled.gradient(coordinates)
    log_jacobians = np.linalg.slogdet(np.array(matrices) / 2e-6)[1]
    np.testing.assert_allclose(potential.energy() - rescaled.energy(), log_jacobians, atol=1e-5)
