"""Steering is an exact change of variables, and makes a long walk quick to sample."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import epiphase
from epiphase.inference.mode_search import find_mode
from epiphase.inference.sampling import choice
from epiphase.inference.sampling.coordinates import Steered, Unchanged
from epiphase.inference.sampling.rescaling import Rescaled
from epiphase.inference.sampling.sampler import sample
from epiphase.inference.sampling.straightening import Straightened, straightened
from epiphase.inference.steering import walk_to_steer
from studies import assemble

MODEL = """
compartments: {S: {}, E: {infected: true}, I: {infected: true}, R: {}}
parameters: {r: {}, days: {}, rho: {}}
flows:
  - {from: S, to: E, rate: r / days * I / N}
  - {from: E, to: I, rate: rho / days, counts: [cases]}
  - {from: E, to: I, rate: (1 - rho) / days}
  - {from: I, to: R, rate: 1 / days}
  - {from: R, to: S, rate: 1 / 200}
"""
POPULATION, TRUE_DAYS = 1e7, 3.0


def waves(declare, days, walk_days=7, **priors):
    """A study of simulated yearly waves, and its posterior."""
    model = declare(MODEL)
    seasonal = model.with_definitions(r="(1 + 0.15 * cos(2 * pi * t / 365)) * N / S")
    course = epiphase.simulate(
        seasonal, {"days": TRUE_DAYS, "rho": 0.2}, {"S": POPULATION, "E": 3000}, range(days + 1)
    )
    cases = np.random.default_rng(0).poisson(np.diff(course["cases"]))
    dates = pd.date_range("2021-01-01", periods=days)
    settings = {
        "observed": {"cases": {"model": "cases", "kind": "daily", "likelihood": "poisson"}},
        "priors": {
            "r": {"range": [0.7, 2], "walk": {"days": walk_days}},
            "days": {"range": [2, 4.5]},
            "rho": {"range": [0.1, 0.4], "share": True},
        }
        | priors,
        "initial": {"E": {"range": [500, 20000]}},
        "phases": [{"name": "All", "start": dates[0].date(), "end": dates[-1].date()}],
        "estimate": {"lead_days": 0, "steps_per_day": 1},
    }
    study = assemble(model, settings, None)
    return study, study.posterior(pd.DataFrame({"cases": cases}, dates, dtype=float), POPULATION)


@pytest.mark.parametrize(("days", "walk_days"), [(200, 7), (211, 7), (40, 1)])
def test_steering_has_the_determinant_one_and_its_own_gradient(declare, days, walk_days):
    _, posterior = waves(declare, days, walk_days)
    random = np.random.default_rng(1)
    mode = find_mode(posterior, random)
    steered = Steered(Unchanged(posterior, 3), mode.point, "r")
    sheared = straightened(steered, mode)
    assert isinstance(sheared, Straightened)
    offsets = mode.covariance_cholesky @ random.normal(size=(posterior.size, 3))
    position = np.vstack([mode.point[:, None] + offsets, np.tile(mode.standard_scales[:, None], 3)])
    assert np.abs(steered.position(position) - position).max() > 1e-3

    shifts = 1e-6 * np.eye(len(position))
    for coordinates in (steered, sheared):
        above, below = (coordinates.positions(position[:, :1] + s * shifts) for s in (1, -1))
        assert np.linalg.slogdet((above - below) / 2e-6)[1] == pytest.approx(0, abs=1e-5)
        gradient, energies = coordinates.gradient(position), []
        direction = np.vstack([offsets[:, ::-1], np.ones((len(mode.standard_scales), 3))])
        for sign in (1, -1):
            coordinates.gradient(position + sign * 1e-5 * direction)
            energies.append(coordinates.energy())
        np.testing.assert_allclose(
            np.subtract(*energies) / 2e-5, (gradient * direction).sum(axis=0), rtol=1e-4, atol=1e-3
        )


def test_only_a_long_walk_of_a_rate_is_steered(declare):
    walking_share = {"range": [0.1, 0.4], "share": True, "walk": True}
    for days, priors, name in (
        (100, {}, None),
        (200, {"rho": walking_share}, "r"),
        (200, {"rho": walking_share, "r": {"range": [0.7, 2]}}, None),
    ):
        epidemic = waves(declare, days, **priors)[1].epidemic
        assert walk_to_steer(epidemic, epidemic.centre) == name


def test_steering_leaves_the_posterior_as_it_is_and_saves_gradients(declare, monkeypatch):
    study, posterior = waves(declare, 400)
    mode = find_mode(posterior, np.random.default_rng(0))
    steered = sample(posterior, mode, study.settings, np.random.default_rng(1))
    monkeypatch.setattr(choice, "walk_to_steer", lambda *_: None)
    plain = sample(posterior, mode, study.settings, np.random.default_rng(2))

    effective = [each.diagnostics.set_index("variable")["ess_bulk"] for each in (steered, plain)]
    for name, ours in steered.variables.items():
        theirs = plain.variables[name]
        error = ours.std() * np.sqrt(sum(1 / each[name] for each in effective))
        assert (
            abs(stats.trim_mean(ours, 0.02, None) - stats.trim_mean(theirs, 0.02, None)) < 4 * error
        )
        assert ours.std() == pytest.approx(theirs.std(), rel=0.25)
    assert steered.gradients / effective[0].min() < plain.gradients / effective[1].min() / 2


def test_the_typical_point_of_a_walk_of_years_lies_among_its_draws(declare):
    """Its mode would shorten the generation time by many prior standard deviations."""
    study, posterior = waves(declare, 1500)
    mode = find_mode(posterior, random := np.random.default_rng(0))
    assert mode.converged
    assert isinstance(choice.choose_coordinates(posterior, mode, 8, random), Rescaled)
    settings = study.settings.model_copy(update={"draws": 60})
    positions = np.vstack(sample(posterior, mode, settings, random, lambda _: True).positions)
    centre = np.append(mode.point, mode.standard_scales)
    assert np.abs((centre - positions.mean(axis=0)) / positions.std(axis=0)).max() < 3
