"""Coordinates in which the posterior's ridge is straight, to second order.

The counts fix an epidemic's size closely, and its first R and first cases only loosely. Size is not
linear in those, so the ridge bends, and leapfrog steps must be as short as it is narrow. Here each
narrow direction is moved by a quadratic in the wider ones, which holds the expected counts still.
Such a shear preserves volume, so it is exact whether or not it straightens well.

The steps of long walks are moved too, but are not among the quadratic's inputs. So its cost grows
only in proportion to their number.
"""

import numpy as np

from epiphase.base.arrays import Array
from epiphase.inference.mode_search import Mode
from epiphase.inference.posterior import Conditional, Posterior
from epiphase.inference.sampling.coordinates import Coordinates
from epiphase.inference.steering import long_walks
from epiphase.observations.stages import Point
from epiphase.solvers.quadratic import Quadratic, pairs_of

# Directions that the counts narrow by less than this factor are left alone.
LEAST_NARROWING = 3
MOST_NARROW = 16
# The step of the finite differences is in posterior standard deviations.
DIFFERENCE_STEP = 0.01
# Beyond either of these, finding and applying the quadratic costs more than it saves.
MOST_INPUTS, MOST_COEFFICIENTS = 128, 300_000
# The expected counts that are in memory at once, over all the points of the finite differences.
MOST_ENTRIES = 2_000_000


def straightened(inner: Coordinates, mode: Mode) -> Coordinates:
    """Add the shear to some coordinates, unless it has nothing to move or would cost too much."""
    is_input = np.ones(inner.posterior.size, bool)
    for walk in long_walks(inner.posterior.epidemic).values():
        is_input[walk] = False
    if not 0 < (count := is_input.sum()) <= MOST_INPUTS:
        return inner
    # The axes are a root of Laplace's covariance. The first are the principal axes of the inputs,
    # widest first, each with what it foretells of the long walks. The others move those alone.
    _, widths, rotation = np.linalg.svd(mode.covariance_cholesky[is_input])
    axes = mode.covariance_cholesky @ rotation.T
    axes[is_input, count:] = 0
    first_moved = count - min((widths < 1 / LEAST_NARROWING).sum(), MOST_NARROW)
    if not 0 < (len(axes) - first_moved) * count * (count + 1) // 2 <= MOST_COEFFICIENTS:
        return inner
    return Straightened(inner, mode, axes, is_input, first_moved)


class Straightened(Coordinates):
    def __init__(
        self, inner: Coordinates, mode: Mode, axes: Array, is_input: Array, first_moved: int
    ) -> None:
        super().__init__(inner.potential)
        self._inner, self._centre, count = inner, mode.point[:, None], int(is_input.sum())
        self._standardise = np.zeros((count, len(axes)))
        self._standardise[:, is_input] = np.linalg.inv(axes[is_input, :count])
        self._moved = np.ascontiguousarray(axes[:, first_moved:])
        # A direction that depends only on wider ones makes the change of variables triangular.
        is_wider = pairs_of(count)[0] < np.arange(first_moved, len(axes))[:, None]
        bends = self._bends(mode, axes[:, :count]) * is_wider
        self._quadratic = Quadratic(bends, count, self.chains)

    def position(self, coordinates: Array) -> Array:
        return self._inner.position(self._sheared(coordinates))

    def gradient(self, coordinates: Array) -> Array:
        gradient, quadratic = self._inner.gradient(self._sheared(coordinates)), self._quadratic
        by_point = gradient[: len(self._centre)]
        np.matmul(self._moved.T, by_point, out=quadratic.by_forms)
        quadratic.backward()
        by_point += self._standardise.T @ quadratic.by_vector
        return gradient

    def energy(self) -> Array:
        return self._inner.energy()

    def _sheared(self, coordinates: Array) -> Array:
        sheared, quadratic = coordinates.copy(), self._quadratic
        point = sheared[: len(self._centre)]
        np.matmul(self._standardise, point - self._centre, out=quadratic.vector)
        quadratic.forward()
        point += self._moved @ quadratic.forms
        return sheared

    def _bends(self, mode: Mode, inputs: Array) -> Array:
        """How far each moved axis must go for each product of two `inputs`, by [axis, pair].

        This is one Gauss–Newton step against the second derivatives of the residuals.
        """
        posterior, (later, earlier) = self.posterior, pairs_of(inputs.shape[1])
        conditional = Conditional(posterior, mode.log_scales)
        expected, derivatives = posterior.forward_mode.differentiate(mode.point)
        slopes = conditional.slopes(expected, derivatives @ self._moved, self._moved)

        def along_moved_axes(offsets: Array) -> Array:
            points = self._inner.positions(self._centre + DIFFERENCE_STEP * offsets)
            changes = _expected(posterior, points) - expected[:, None], points - self._centre
            return slopes.T @ conditional.slopes(expected, *changes)

        offsets = np.hstack([0 * inputs[:, :1], inputs, inputs[:, later] + inputs[:, earlier]])
        batches = np.array_split(offsets, offsets.shape[1] * len(expected) // MOST_ENTRIES + 1, 1)
        moves = np.hstack([along_moved_axes(batch) for batch in batches])
        centre, single, double = np.hsplit(moves, [1, 1 + inputs.shape[1]])
        second = (double - single[:, later] - single[:, earlier] + centre) / DIFFERENCE_STEP**2
        return np.nan_to_num(-second / np.where(later == earlier, 2, 1), posinf=0, neginf=0)


def _expected(posterior: Posterior, points: Array) -> Array:
    """The expected counts by [count, point], whether or not the runs are sound."""
    epidemic, parts = posterior.epidemic, []
    for run in map(epidemic.run, epidemic.batches(points.T)):
        states = run.states.reshape(len(run.states), -1).T
        parts.append(posterior.reader.expected_at(Point(states, run.parameter_values)))
    posterior.delays.apply(points, expected := np.hstack(parts))
    return expected
