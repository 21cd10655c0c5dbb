"""Coordinates in which a long walk of transmission keeps the epidemic on its course.

The counts fix the number infected in every week. That number is the sum of all the growth before
it, so whatever is not linear in the unknowns piles up over the months, and bends the posterior's
ridge. Here the walk is steered: before each of its steps, the logarithm of the infected is compared
with its linear approximation, and the step is corrected so as to close the gap.

A correction depends only on the earlier steps and on the other unknowns. So the change of variables
is triangular with the determinant 1, and is exact whether or not it steers well. At the mode it is
the identity to first order, so Laplace's approximation holds as before.
"""

import numpy as np

from epiphase.base.arrays import Array
from epiphase.inference.mode_search import Mode
from epiphase.inference.posterior import Posterior
from epiphase.inference.sampling.coordinates import Coordinates, Unchanged, long_walks
from epiphase.parameters.courses import Course
from epiphase.solvers.feedback import Feedback
from epiphase.solvers.loops import is_looped

# Let u(k) be the correction at knot k, times its effect on the logarithm of the infected. The gap
# moves as e(k + 1) = e(k) + (u(k) + u(k + 1)) / 2. With u(k + 1) = −GAIN e(k) − DAMPING u(k), a gap
# shrinks to about a quarter with each step of the walk.
GAIN, DAMPING = 0.6, 0.25
DIFFERENCE_STEP = 1e-6


def walk_to_steer(posterior: Posterior, mode: Mode) -> str | None:
    """Of the long walks of a rate, the one whose first step moves the infections most, if any."""
    epidemic, effects = posterior.epidemic, {}
    if is_looped(epidemic.solved_model):
        return None
    for name, walk in long_walks(posterior).items():
        prior = epidemic.priors.parameters[name]
        if name in epidemic.model.parameters and not (prior.is_share or prior.is_signed):
            points = np.tile(mode.point, (2, 1))
            points[1, walk.start] += DIFFERENCE_STEP
            infections = np.diff(epidemic.run(points).ever_infected)
            effects[name] = np.abs(np.diff(infections, axis=0)).sum()
    return max(
        (name for name in effects if effects[name] > 0), key=effects.__getitem__, default=None
    )


class Steered(Coordinates):
    def __init__(self, inner: Unchanged, mode: Mode, name: str) -> None:
        super().__init__(inner.posterior, inner.chains)
        self._inner, self._epidemic = inner, inner.posterior.epidemic
        epidemic, walk = self._epidemic, self._epidemic.priors.parameters[name].random_walk
        assert walk is not None
        self._centre, self._walk = mode.point[:, None], epidemic.courses.walks[name]
        self._unit = epidemic.marginals.sds[self._walk.start]
        self._solver = solver = Feedback(
            epidemic.solved_model,
            epidemic.actual.solver_indices,
            epidemic.courses.size,
            epidemic.steps_per_day,
            self.chains,
            column=epidemic.names.index(name),
            first=epidemic.timeline.first_day,
            spacing=walk.days,
        )
        self._references, self._slopes = self._linearised()
        # The effect of moving the walk at one knot alone, as it shows at the knot after that.
        by_position = -np.diff(self._slopes[:, self._walk], axis=1) / self._unit
        effects = np.diagonal(by_position, -2)
        effects = np.pad(effects, (0, len(solver.gains) - len(effects)), "edge")
        solver.gains[:], solver.dampings[1:] = GAIN / effects, DAMPING * effects[:-1] / effects[1:]

    def position(self, coordinates: Array) -> Array:
        return self._steer(coordinates)[0]

    def gradient(self, coordinates: Array) -> Array:
        position, course, slopes = self._steer(coordinates)
        gradient, solver = self._inner.gradient(position), self._solver
        by_steps = gradient[self._walk] / self._unit
        solver.by_corrections[0], solver.by_corrections[1:] = 0, by_steps
        solver.by_corrections[:-1] -= by_steps
        solver.by_parameters.fill(0)
        solver.by_states[0] = 0
        solver.backward()
        # A correction adds to a logarithm, whose derivative is the corrected value.
        course.parameter_values = solver.parameters
        by_values = self._epidemic.pull_to_values(course, solver.by_states[0], solver.by_parameters)
        gradient[: len(self._centre)] += by_values * slopes - self._slopes.T @ solver.by_errors
        return gradient

    def energy(self) -> Array:
        return self._inner.energy()

    def _steer(self, coordinates: Array) -> tuple[Array, Course, Array]:
        """The position, and the course and the priors' slopes before any correction."""
        point, position = coordinates[: len(self._centre)], coordinates.copy()
        course, slopes = self._solve(
            point, self._references + self._slopes @ (point - self._centre)
        )
        position[self._walk] += np.diff(self._solver.corrections, axis=0) / self._unit
        return position, course, slopes

    def _solve(self, point: Array, references: Array | float) -> tuple[Course, Array]:
        epidemic, solver = self._epidemic, self._solver
        values, slopes = epidemic.marginals.values_and_slopes(point)
        course = epidemic.courses.at(values)
        solver.parameters[:] = course.parameter_values
        solver.states[0], solver.errors[:] = epidemic.first_states(course), -references
        solver.forward()
        return course, slopes

    def _linearised(self) -> tuple[Array, Array]:
        """The logarithm of the infected at each knot at the mode, and its derivatives there."""
        size, logarithms = len(self._centre), []
        for points in self.in_chains(self._centre + DIFFERENCE_STEP * np.eye(size, size + 1)):
            self._solve(points, 0.0)
            logarithms.append(self._solver.errors.copy())
        moved, unmoved = np.hsplit(np.hstack(logarithms)[:, : size + 1], [size])
        return unmoved, (moved - unmoved) / DIFFERENCE_STEP
