"""Coordinates in which the posterior's ridge is straight, to second order.

The counts fix an epidemic's size closely, and its first R and first cases only loosely. Size is not
linear in those, so the ridge bends, and leapfrog steps must be as short as it is narrow. Here each
narrow direction is moved by a quadratic in the wider ones, which holds the expected counts still.
Such a shear preserves volume, so it is exact whether or not it straightens well.
"""

import numpy as np

from epiphase.base.arrays import Array
from epiphase.inference.mode_search import Mode
from epiphase.inference.posterior import Conditional, Posterior
from epiphase.inference.reverse_mode import Potential

# Directions that the counts narrow by less than this factor are left alone.
LEAST_NARROWING = 3
MOST_NARROW = 16
# The step of the finite differences is in posterior standard deviations.
DIFFERENCE_STEP = 0.01
# Beyond this many unknowns, finding and applying the quadratic costs more than it saves.
MOST_UNKNOWNS = 128


class Straightened:
    """A potential energy in the new coordinates. Arrays are by [coordinate, chain]."""

    def __init__(self, potential: Potential, mode: Mode) -> None:
        self._potential, self.posterior = potential, potential.posterior
        self._centre, size = mode.point[:, None], self.posterior.size
        basis, bends = _bends(self.posterior, mode) if size <= MOST_UNKNOWNS else _no_bends(size)
        self._narrow, self._standardise = basis[:, : len(bends)], np.linalg.inv(basis)
        self._bends = bends.reshape(-1, size)

    def position(self, coordinates: Array) -> Array:
        """Turn any number of columns of coordinates into positions of the potential."""
        if not len(self._bends):
            return coordinates
        size, position = self.posterior.size, coordinates.copy()
        standard = self._standardise @ (coordinates[:size] - self._centre)
        self._slopes = (self._bends @ standard).reshape(-1, *standard.shape)
        position[:size] += self._narrow @ (self._slopes * standard).sum(axis=1) / 2
        return position

    def gradient(self, coordinates: Array) -> Array:
        gradient, size = self._potential.gradient(self.position(coordinates)), self.posterior.size
        if len(self._bends):
            by_standard = np.einsum("nc,nwc->wc", self._narrow.T @ gradient[:size], self._slopes)
            gradient[:size] += self._standardise.T @ by_standard
        return gradient

    def energy(self) -> Array:
        return self._potential.energy()


def _no_bends(size: int) -> tuple[Array, Array]:
    return np.eye(size), np.zeros((0, size, size))


def _bends(posterior: Posterior, mode: Mode) -> tuple[Array, Array]:
    """The posterior's axes, narrowest first, and for each narrow one its second derivatives."""
    conditional, every = Conditional(posterior, mode.log_scales), np.arange(posterior.size)
    expected, derivatives = posterior.forward_mode.differentiate(mode.point)
    widths = posterior.prior_precisions(mode.log_scales) ** -0.5
    slopes = conditional.residuals_of(mode.point, expected, derivatives, every)[1]
    if not np.isfinite(slopes).all():
        return _no_bends(posterior.size)
    left, narrowing, right = np.linalg.svd(slopes * widths, full_matrices=False)
    count = min(int((narrowing > LEAST_NARROWING).sum()), MOST_NARROW)
    basis = widths[:, None] * right.T / narrowing
    bends = np.zeros((count, posterior.size, posterior.size))
    for index, axis in enumerate(basis.T):
        moved = posterior.forward_mode.differentiate(mode.point + DIFFERENCE_STEP * axis)[1]
        change = conditional.residuals_of(mode.point, expected, moved, every)[1] - slopes
        bends[:, index] = -left[:, :count].T @ change @ basis / DIFFERENCE_STEP
    # A direction that depends only on wider ones makes the change of variables triangular.
    is_wider = every > np.arange(count)[:, None]
    bends = (bends + bends.swapaxes(1, 2)) / 2 * is_wider[:, None] * is_wider[..., None]
    return basis, np.nan_to_num(bends)
