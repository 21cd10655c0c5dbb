"""Choose the coordinates in which a posterior is sampled."""

import numpy as np

from epiphase.base.arrays import Array, in_blocks
from epiphase.inference.mode_search import Mode
from epiphase.inference.posterior import Posterior
from epiphase.inference.sampling.coordinates import Coordinates, Steered, Unchanged
from epiphase.inference.sampling.rescaling import Rescaled
from epiphase.inference.sampling.straightening import straightened
from epiphase.inference.steering import walk_to_steer

TRIAL_DRAWS, LEFT_OUT = 64, 8


def choose_coordinates(
    posterior: Posterior, mode: Mode, chains: int, random: np.random.Generator
) -> Rescaled:
    """Steer a long walk if that brings the posterior nearer to Laplace's approximation.

    It need not, as when the walk acts on only one of several strains.
    """
    unchanged = Unchanged(posterior, chains)
    best = straightened(unchanged, mode)
    if name := walk_to_steer(posterior.epidemic, mode.point):
        steered = straightened(Steered(unchanged, mode.point, name), mode)
        normals = random.normal(size=(posterior.size, TRIAL_DRAWS))
        if _misfit(steered, mode, normals) < _misfit(best, mode, normals):
            best = steered
    return Rescaled(best, mode)


def _misfit(coordinates: Coordinates, mode: Mode, normals: Array) -> float:
    """The mean square by which the gradient departs from that of Laplace's approximation.

    It is taken at the approximation's draws, and in its units. The few largest are left out.
    """
    size, root, squares = len(mode.point), mode.covariance_cholesky, []
    scales = np.tile(mode.standard_scales[:, None], coordinates.chains)
    for part in in_blocks(normals, coordinates.chains):
        gradient = coordinates.gradient(np.vstack([mode.point[:, None] + root @ part, scales]))
        squares += list(((root.T @ gradient[:size] - part) ** 2).sum(axis=0))
    # Sorting puts NaN last.
    mean = np.sort(squares)[:-LEFT_OUT].mean()
    return float(np.inf if np.isnan(mean) else mean)
