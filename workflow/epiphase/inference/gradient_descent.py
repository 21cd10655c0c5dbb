"""Go to a nearby mode by gradients alone, which suits a walk of years.

A step of least squares needs the whole Jacobian, whose cost grows as the square of the days. A
gradient's grows only in proportion. Where the walk is steered and the unknowns are standardised,
the posterior is nearly a round bowl, and L-BFGS needs few steps.
"""

import numpy as np
from scipy.optimize import minimize

from epiphase.base.arrays import Array
from epiphase.inference.least_squares import Optimum
from epiphase.inference.posterior import Posterior
from epiphase.inference.sampling.coordinates import Coordinates, Steered, Unchanged
from epiphase.inference.steering import walk_to_steer
from epiphase.solvers.machine_code import LANES

# The search ends when the gradient puts the mode within this many standard deviations on each axis.
NEAR_ENOUGH = 0.02
MOST_ITERATIONS = 40
# Student's errors make a long posterior's floor uneven, and its last hollows take long to find. So
# a search also counts as converged if it lowered the energy by less than this for each unknown.
# A draw of the posterior lies about 0.5 for each unknown above the mode.
SMALL_GAIN = 0.05
# A point at which the model cannot be solved counts as so much worse than the start.
PENALTY = 1e6


@np.errstate(all="ignore")
def descend_by_gradients(
    posterior: Posterior, standard_scales: Array, start: Array, covariance_cholesky: Array
) -> Optimum:
    """Find the mode with the scales held. The covariance need only be roughly the posterior's."""
    coordinates: Coordinates = (unchanged := Unchanged(posterior, LANES))
    if name := walk_to_steer(posterior.epidemic, start):
        coordinates = Steered(unchanged, start, name)

    def columns(standard: Array) -> Array:
        position = np.append(start + covariance_cholesky @ standard, standard_scales)
        return np.tile(position[:, None], LANES)

    def energy_and_gradient(standard: Array) -> tuple[float, Array]:
        gradient = coordinates.gradient(columns(standard))[: len(start), 0] @ covariance_cholesky
        if np.isfinite((energy := coordinates.energy()[0] - first_energy) + gradient.sum()):
            return energy, gradient
        return PENALTY, standard

    origin = np.zeros(len(start))
    unchanged.gradient(columns(origin))
    first_energy = unchanged.energy()[0]
    options = {"gtol": NEAR_ENOUGH, "ftol": 0, "maxiter": MOST_ITERATIONS, "maxcor": 30}
    found = minimize(energy_and_gradient, origin, jac=True, method="L-BFGS-B", options=options)
    if not found.fun <= 0:
        return Optimum(2 * first_energy, False, [start])
    end = coordinates.position(columns(found.x))[: len(start), 0]
    has_converged = bool(found.success or -found.fun < SMALL_GAIN * len(start))
    return Optimum(2 * (first_energy + found.fun), has_converged, [start, end])
