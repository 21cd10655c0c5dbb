"""Find a typical point of a posterior with a walk of years, by gradients alone.

A step of least squares needs the whole Jacobian, whose cost grows as the square of the days. A
gradient's grows only in proportion. Where the walk is steered and the unknowns are standardised,
the posterior is nearly a round bowl, and L-BFGS needs few steps.

The mode of such a posterior can lie far from its draws. A shorter generation time, for one, lets
hundreds of steps be smaller, although it leaves them less room. So the search lowers the mean
energy over some draws of the walks around the point, as a variational approximation does.
"""

import numpy as np
from scipy.optimize import minimize

from epiphase.base.arrays import Array
from epiphase.inference.least_squares import Optimum
from epiphase.inference.posterior import Posterior
from epiphase.inference.sampling.coordinates import Coordinates, Steered, Unchanged
from epiphase.inference.steering import walk_to_steer
from epiphase.solvers.machine_code import LANES

# The search ends when the gradient puts the point within so many standard deviations.
NEAR_ENOUGH = 0.02
MOST_ITERATIONS = 40
# A search also counts as converged if it lowered the energy by less than this for each unknown. A
# draw of the posterior lies about 0.5 for each unknown above the mode.
SMALL_GAIN = 0.05
# A point at which the model cannot be solved counts as so much worse than the start.
PENALTY = 1e6


@np.errstate(all="ignore")
def descend_by_gradients(
    posterior: Posterior, standard_scales: Array, start: Array, covariance_cholesky: Array
) -> Optimum:
    """Find that point with the scales held. The covariance need only be roughly the posterior's."""
    coordinates: Coordinates = (unchanged := Unchanged(posterior, LANES))
    if name := walk_to_steer(posterior.epidemic, start):
        coordinates = Steered(unchanged, start, name)
    spread, scales = _draws_of_walks(posterior, covariance_cholesky), standard_scales[:, None]

    def columns(standard: Array, offsets: Array) -> Array:
        points = (start + covariance_cholesky @ standard)[:, None] + offsets
        return np.vstack([points, scales.repeat(LANES, axis=1)])

    def energy_and_gradient(standard: Array) -> tuple[float, Array]:
        gradient = coordinates.gradient(columns(standard, spread))[: len(start)].mean(axis=1)
        if np.isfinite((energy := coordinates.energy().mean()) + gradient.sum()):
            return energy, gradient @ covariance_cholesky
        return first_energy + PENALTY, standard

    origin = np.zeros(len(start))
    coordinates.gradient(columns(origin, spread))
    if not np.isfinite(first_energy := coordinates.energy().mean()):
        return Optimum(np.inf, False, [start])
    options = {"gtol": NEAR_ENOUGH, "ftol": 0, "maxiter": MOST_ITERATIONS, "maxcor": 30}
    found = minimize(energy_and_gradient, origin, jac=True, method="L-BFGS-B", options=options)
    end = coordinates.position(columns(found.x, 0 * spread))[: len(start), 0]
    has_converged = bool(first_energy - found.fun < SMALL_GAIN * len(start) or found.success)
    return Optimum(2 * found.fun, has_converged, [start, end])


def _draws_of_walks(posterior: Posterior, covariance_cholesky: Array) -> Array:
    """Opposite pairs of normal draws around 0, given that all unknowns but the walks are 0."""
    is_held = np.ones(posterior.size, bool)
    for walk in posterior.epidemic.courses.walks.values():
        is_held[walk] = False
    normals = np.random.default_rng(0).normal(size=(posterior.size, LANES // 2))
    held = np.linalg.qr(covariance_cholesky[is_held].T)[0]
    draws = covariance_cholesky @ (normals - held @ (held.T @ normals))
    return np.hstack([draws, -draws])
