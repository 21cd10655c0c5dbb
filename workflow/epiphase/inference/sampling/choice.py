"""Choose the coordinates in which a posterior is sampled, and the first mass matrix in them."""

import numpy as np

from epiphase.base.arrays import Array, in_blocks
from epiphase.inference.mode_search import Mode
from epiphase.inference.posterior import Posterior
from epiphase.inference.sampling.coordinates import Coordinates, Steered, Unchanged
from epiphase.inference.sampling.rescaling import Rescaled
from epiphase.inference.sampling.straightening import straightened
from epiphase.inference.steering import walk_to_steer

TRIAL_DRAWS, LEFT_OUT = 64, 8
# No scale's standard deviation is first taken to be more than this share of its prior's.
WIDEST_SCALE = 0.5
DIFFERENCE_STEP = 0.01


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


def first_cholesky(target: Rescaled) -> Array:
    """A root of Laplace's covariance, extended to the scales by the energy's curvature in them.

    Many counts make a scale narrow. A walk's width also trades off against the generation time,
    which a warm-up would be slow to learn among hundreds of steps.
    """
    root, dimension = target.covariance_cholesky, len(target.centre)
    size, count = len(root), dimension - len(root)
    points = target.centre[:, None] + DIFFERENCE_STEP * np.eye(dimension, count + 1, -size)
    gradients = np.hstack([*map(target.gradient, in_blocks(points, target.chains))])
    curvatures = np.nan_to_num(
        (gradients[:, :count] - gradients[:, [count]]) / DIFFERENCE_STEP, posinf=0, neginf=0
    )
    # The unknowns follow the scales by the regression `links`, in their standard deviations.
    links = -root.T @ curvatures[:size]
    precisions, directions = np.linalg.eigh(curvatures[size:] - links.T @ links)
    scales = directions / np.sqrt(precisions.clip(min=WIDEST_SCALE**-2))
    return np.block([[root, root @ links @ scales], [np.zeros((count, size)), scales]])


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
