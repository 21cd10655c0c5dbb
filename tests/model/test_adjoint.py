import numpy as np
import pytest

from epiphase.model.system import load_model
from epiphase.solvers.adjoint import Adjoint
from epiphase.solvers.kernel import Grid, integrate_with_derivatives
from support import ROOT

FORCED = """
compartments: {S: {}, I: {infected: true, stages: 2}, R: {}}
parameters: {beta: {}, swing: {}, alpha: {}, mu: {}}
flows:
  - {to: S, total: mu * N}
  - {to: R, total: swing}
  - {from: S, to: I, rate: "beta * (1 + swing * cos(t)) * I^1.1 / N", counts: [cases]}
  - {from: I, to: R, rate: "max(alpha, 0.2) * exp(-R / N) + min(mu, 0.2) * log(1 + sqrt(I))"}
"""


@pytest.mark.parametrize(
    ("name", "lanes", "steps"),
    [("forced", 1, 3), ("forced", 5, 1), ("seir", 16, 2), ("two_ages", 2, 2)],
)
def test_reverse_mode_equals_forward_mode(declare, name, lanes, steps):
    model = declare(FORCED) if name == "forced" else load_model(ROOT / f"config/models/{name}.yaml")
    random, rows = np.random.default_rng(0), np.repeat([0, 1, 2, 0], [4, 1, 6, 2])
    size, count = len(model.states), 3 * len(model.parameters)
    places = np.arange(count).reshape(3, -1)
    solver = Adjoint(model, frozenset(range(size)), places[rows], count, steps, lanes)
    solver.parameters[:] = random.uniform(0.1, 0.3, solver.parameters.shape)
    solver.states[0] = random.uniform(10, 100, (size, lanes))
    solver.by_states[:] = weights = random.normal(size=solver.states.shape)
    solver.forward()
    solver.backward()

    grid, units = Grid.of(np.arange(len(rows) + 1), 1 / steps, rows), np.eye(size + count)
    for lane in range(lanes):
        states, tangents = integrate_with_derivatives(
            model,
            grid,
            solver.states[0, :, lane],
            solver.parameters[places, lane],
            units[:size],
            units[size + places],
        )
        np.testing.assert_allclose(solver.states[..., lane], states, rtol=1e-12)
        np.testing.assert_allclose(
            np.append(solver.by_states[0, :, lane], solver.by_parameters[:, lane]),
            np.tensordot(weights[..., lane], tangents, 2),
            rtol=1e-9,
            atol=1e-9,
        )


def test_entries_beyond_the_parameters_never_reach_machine_code(declare):
    with pytest.raises(ValueError, match="do not fit"):
        Adjoint(declare(FORCED), frozenset([0]), np.array([[0, 1, 2, 4]]), 4, 1, 2)
