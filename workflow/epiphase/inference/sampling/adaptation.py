"""The warm-up: one step size, trajectory length and dense mass matrix for all the chains."""

from collections.abc import Callable

import numpy as np

from epiphase.base.arrays import Array
from epiphase.inference.sampling.hamiltonian import Chains, Tuning

FIRST_STEP_SIZE = 0.1
# A trajectory's length is in standard deviations of the widest direction. A quarter turn, π/2,
# would give independent draws of a normal posterior; bent ridges need more.
TRAJECTORY_LENGTH = 2.5
# The mass matrix is renewed at these shares of the warm-up, from the later draws so far.
RENEWALS = (0.15, 0.3, 0.5, 0.8)
FORGOTTEN_SHARE = 0.3
# The old mass matrix counts as this many draws, and one more for each coordinate.
PRIOR_DRAWS = 10
ANCHORING_INTERVAL = 10


def warm_up(
    chains: Chains,
    cholesky: Array,
    iterations: int,
    target_acceptance: float,
    anchor: Callable[[], None] | None = None,
) -> Tuning:
    """Adapt the tuning. `anchor` lets the target suit its gradient to where the chains are."""
    tuning = Tuning(cholesky, FIRST_STEP_SIZE, TRAJECTORY_LENGTH)
    renewals = [int(share * iterations) for share in RENEWALS]
    positions, gradients = [], []
    for iteration in range(iterations):
        if anchor and iteration % ANCHORING_INTERVAL == 0:
            chains.change_gradient(anchor)
        acceptance = mean_acceptance(chains.advance(tuning))
        # Stochastic approximation of the log step size, with a smaller gain toward the end.
        gain = 0.6 if iteration < renewals[-1] else 0.6 / (1 + (iteration - renewals[-1]) / 5)
        tuning.step_size *= np.exp(gain * (acceptance - target_acceptance))
        positions.append(chains.position)
        gradients.append(chains.gradient)
        if iteration in renewals:
            first = int(FORGOTTEN_SHARE * iteration)
            visited, slopes = np.hstack(positions[first:]), np.hstack(gradients[first:])
            tuning.cholesky = inverse_mass_cholesky(tuning.cholesky, visited, slopes)
            tuning.trajectory_length = TRAJECTORY_LENGTH * _widest_sd(tuning.cholesky, visited)
    return tuning


def inverse_mass_cholesky(old: Array, positions: Array, gradients: Array) -> Array:
    """A root of the geometric mean of the draws' covariance and the inverse of their gradients'.

    For a normal posterior both are its covariance. Elsewhere the first sees long, bent ridges and
    the second how narrow they are. Both are shrunk toward the `old` matrix.
    """
    weight = PRIOR_DRAWS + len(old)
    weight /= weight + positions.shape[1]
    spread, curvature = (
        (1 - weight) * np.atleast_2d(np.cov(whitened)) + weight * np.eye(len(old))
        for whitened in (np.linalg.solve(old, positions), old.T @ gradients)
    )
    root = np.linalg.cholesky(curvature)
    values, vectors = np.linalg.eigh(root.T @ spread @ root)
    return old @ np.linalg.solve(root.T, vectors * values**0.25)


def mean_acceptance(energy_errors: Array) -> float:
    return float(np.exp(-np.maximum(energy_errors, 0)).mean())


def _widest_sd(cholesky: Array, positions: Array) -> float:
    """The draws' standard deviation in their widest direction, in the mass matrix's units.

    Chance alone raises it by the factor 1 + √(coordinates / draws), which is Marchenko and Pastur's
    edge, so it is divided by that.
    """
    whitened = np.linalg.solve(cholesky, positions)
    widest = np.sqrt(np.linalg.eigvalsh(np.atleast_2d(np.cov(whitened)))[-1])
    return max(float(widest / (1 + np.sqrt(np.divide(*whitened.shape)))), 1)
