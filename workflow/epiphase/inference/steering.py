"""Steer a long walk of transmission, so that the epidemic stays on its course.

The counts fix the number infected in every week. Its logarithm is the sum of all the earlier
growth, so whatever is not linear in the unknowns piles up over the months, and bends the
posterior's ridge. Steering undoes that. Before each step of the walk, that logarithm is compared
with its linear approximation around a centre, and the step is corrected so as to close the gap.

A correction depends only on the earlier steps and on the other unknowns. So as a change of
variables, steering is triangular with the determinant 1, and is exact whether or not it steers
well. At the centre it is the identity to first order, so Laplace's approximation holds as before.
"""

import numpy as np

from epiphase.base.arrays import Array, in_blocks
from epiphase.inference.epidemic import Epidemic
from epiphase.solvers.feedback import Feedback
from epiphase.solvers.loops import is_looped

# A shorter walk has too little time to stray.
LONG_WALK_STEPS = 26
# Let u(k) be the correction at knot k, times its effect on the logarithm of the infected. The gap
# moves as e(k + 1) = e(k) + (u(k) + u(k + 1)) / 2. These gains put all three poles of the closed
# loop at POLE. It stays stable if the true effects are half or twice those at the centre.
POLE = 0.3
DAMPING, INTEGRAL_GAIN = 1 - (1 + POLE) ** 3 / 4, (1 - POLE) ** 3
GAIN = 2 * (DAMPING + POLE**3)
DIFFERENCE_STEP = 1e-6


def long_walks(epidemic: Epidemic) -> dict[str, slice]:
    walks = epidemic.courses.walks
    return {name: each for name, each in walks.items() if each.stop - each.start >= LONG_WALK_STEPS}


def walk_to_steer(epidemic: Epidemic, centre: Array) -> str | None:
    """Of the long walks of a rate, the one whose first step moves the infections most, if any."""
    if is_looped(epidemic.solved_model):
        return None
    steered, largest = None, 0.0
    for name, walk in long_walks(epidemic).items():
        prior = epidemic.priors.parameters[name]
        if name in epidemic.model.parameters and not (prior.is_share or prior.is_signed):
            points = np.tile(centre, (2, 1))
            points[1, walk.start] += DIFFERENCE_STEP
            unmoved, moved = np.diff(epidemic.run(points).ever_infected)
            if (effect := np.abs(moved - unmoved).sum()) > largest:
                steered, largest = name, effect
    return steered


class Steering:
    """Steers the walk of the parameter `name`. Points are by [unknown, SIMD lane]."""

    def __init__(self, epidemic: Epidemic, centre: Array, name: str, lanes: int) -> None:
        walk = epidemic.priors.parameters[name].random_walk
        assert walk is not None
        self._epidemic, self._centre = epidemic, centre[:, None]
        self._steps = epidemic.courses.walks[name]
        self._unit = epidemic.marginals.sds[self._steps.start]
        self._solver = solver = Feedback(
            epidemic.solved_model,
            epidemic.actual.solver_indices,
            epidemic.courses.size,
            epidemic.steps_per_day,
            lanes,
            column=epidemic.names.index(name),
            first=epidemic.timeline.first_day,
            spacing=walk.days,
        )
        self._references, self._slopes = self._linearised(lanes)
        # The effect of moving the walk at one knot alone, as it shows at the knot after that.
        by_position = -np.diff(self._slopes[:, self._steps], axis=1) / self._unit
        effects = np.diagonal(by_position, -2)
        effects = np.pad(effects, (0, len(solver.gains) - len(effects)), "edge")
        solver.gains[:], solver.integral_gains[:] = GAIN / effects, INTEGRAL_GAIN / effects
        solver.dampings[:] = DAMPING

    def steer(self, points: Array) -> None:
        """Correct the walk's steps, in place."""
        self._solve(points, self._references + self._slopes @ (points - self._centre))
        points[self._steps] += np.diff(self._solver.corrections, axis=0) / self._unit

    def pull(self, gradient: Array) -> None:
        """Turn a gradient by the last steered points into one by those given, in place."""
        solver, by_steps = self._solver, gradient[self._steps] / self._unit
        solver.by_corrections[0], solver.by_corrections[1:] = 0, by_steps
        solver.by_corrections[:-1] -= by_steps
        solver.by_parameters.fill(0)
        solver.by_states[0] = 0
        solver.backward()
        # A correction adds to a logarithm, whose derivative is the corrected value.
        self._course.parameter_values = solver.parameters
        by_values = self._epidemic.pull_to_values(
            self._course, solver.by_states[0], solver.by_parameters
        )
        gradient += by_values * self._prior_slopes - self._slopes.T @ solver.by_errors

    def _solve(self, points: Array, references: Array | float) -> None:
        epidemic, solver = self._epidemic, self._solver
        values, self._prior_slopes = epidemic.marginals.values_and_slopes(points)
        self._course = course = epidemic.courses.at(values)
        solver.parameters[:] = course.parameter_values
        solver.states[0], solver.errors[:] = epidemic.first_states(course), -references
        solver.forward()

    def _linearised(self, lanes: int) -> tuple[Array, Array]:
        """The logarithm of the infected at each knot at the centre, and its derivatives there."""
        size, logarithms = len(self._centre), []
        for points in in_blocks(self._centre + DIFFERENCE_STEP * np.eye(size, size + 1), lanes):
            self._solve(points, 0.0)
            logarithms.append(self._solver.errors.copy())
        moved, unmoved = np.hsplit(np.hstack(logarithms)[:, : size + 1], [size])
        return unmoved, (moved - unmoved) / DIFFERENCE_STEP
