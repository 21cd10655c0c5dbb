"""An SEIR study without sampling, for tests of its start and of what is read off its runs."""

from datetime import date

import numpy as np
import pandas as pd
import pytest

from epiphase.inference.reverse_mode import Potential
from epiphase.model.mixing import Mixing
from epiphase.settings.phases import Phase
from studies import assemble
from support import finite_differences

MODEL = """
compartments: {S: {}, E: {infected: true}, I: {infected: true}, R: {}}
parameters: {beta: {}, onset: {value: 0.4}, recovery: {value: 0.25}}
flows:
  - {from: S, to: E, rate: beta * I / N}
  - {from: E, to: I, rate: onset, counts: [cases]}
  - {from: I, to: R, rate: recovery}
"""
PEOPLE = 1e5
PERIOD = Phase(name="", start=date(2021, 3, 1), end=date(2021, 3, 30))
MIXING = Mixing(["young", "old"], np.array([0.7, 0.3]), {"all": np.array([[8.0, 3], [7, 6]])})
AGES = {"groups": {"young": 0, "old": 65}}
SETTINGS = {
    "observed": {
        "cases": {"kind": "daily", "model": "cases", "likelihood": "poisson"},
        "ill": {"kind": "stock", "model": "I", "likelihood": "poisson"},
    },
    "priors": {"beta": {"range": [0.4, 0.9]}},
    "initial": {"I": 5},
    "estimate": {"lead_days": 0},
}
TABLE = pd.DataFrame(
    {"cases": np.arange(30) // 2, "ill": np.arange(30)},
    pd.date_range(PERIOD.start, PERIOD.end, name="date"),
    dtype=float,
)


def study_of(model, **keys):
    keys["priors"] = SETTINGS["priors"] | keys.get("priors", {})
    mixing = {"Here": MIXING} if "ages" in keys else None
    return assemble(model, SETTINGS | keys, None, PERIOD, mixing).in_area("Here")


def people(run, name):
    """The people in a compartment or counter, by [draw, day]."""
    model = run.epidemic.model
    return run.outputs[..., [*map(model.outputs.index, model.members(name))]].sum(axis=-1)


def check_derivatives(posterior, point):
    """Hold the sampler's gradient, and the search's Jacobian, against finite differences."""
    potential = Potential(posterior, 2)

    def energy(position):
        potential.gradient(np.tile(position[:, None], 2))
        return potential.energy()[0]

    def expected(position):
        run = posterior.epidemic.run(position[None])
        return posterior.reader.expected_of(run.states, run.parameter_values)[0]

    gradient = potential.gradient(np.tile(point[:, None], 2))[:, 0]
    assert np.abs(gradient).min() > 0.01
    assert gradient == pytest.approx(finite_differences(energy, point), rel=1e-4)
    values, jacobian = posterior.forward_mode.differentiate(point)
    assert values == pytest.approx(expected(point), abs=1e-9)
    assert jacobian == pytest.approx(finite_differences(expected, point), rel=1e-4, abs=1e-6)
