"""Hamiltonian Monte Carlo on the unknowns, within Metropolis updates of the error scales.

See Neal (2011). The mass matrix is dense, and the step size and trajectory length are jittered.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np

from epiphase.base.arrays import Array
from epiphase.base.errors import InputError
from epiphase.inference.convergence import effective_sample_size, r_hat
from epiphase.inference.likelihood import join, scale_deviance, whiten
from epiphase.inference.mode_search import Mode
from epiphase.inference.posterior import Posterior
from epiphase.settings.estimate import Estimate

TARGET_ACCEPTANCE = 0.88
FIRST_STEP_SIZE = 0.15
STEP_SIZE_JITTER = (0.7, 1.3)
# In posterior standard deviations. A quarter turn, π/2, gives independent normal draws.
TRAJECTORY_LENGTH = (1.0, 4.0)
MOST_LEAPFROG_STEPS = 32
DIVERGENT_ENERGY_ERROR = 100
# In the inverse mass matrix, beside the inverse of the mean curvature.
SAMPLE_COVARIANCE_WEIGHT = 0.4
LARGEST_R_HAT, FEWEST_EFFECTIVE_DRAWS = 1.05, 100
MOST_ROUNDS = 3
MOST_SHRINKINGS = 100
# Standard deviations of the proposals for the smooth and the rough log scale. A stock's daily
# counts pin down its rough scale far better than weekly sums of events do.
STOCK_PROPOSALS, EVENT_PROPOSALS = np.array([0.7, 0.2]), np.array([0.7, 0.7])


@dataclass(frozen=True)
class Draws:
    """`points` is by [chain, draw, unknown], and `log_scales` by [chain, draw, series, 2]."""

    points: Array
    log_scales: Array
    acceptance: float
    divergent: int


def sample(
    posterior: Posterior, mode: Mode, settings: Estimate, random: np.random.Generator
) -> Draws:
    """The chains share a step size and a mass matrix, which are adapted in the warm-up.

    If the draws that were asked for are not enough, the chains go on for as many again.
    """
    with np.errstate(all="ignore"):
        chains = [_Chain(posterior, mode, random) for _ in range(settings.chains)]
        inverse_mass_cholesky, step_size = _warm_up(chains, mode, settings.warmup)
        points: list[list[Array]] = []
        log_scales, energy_errors = [], []
        for _ in range(MOST_ROUNDS):
            for _ in range(settings.draws):
                energy_errors += [c.advance(inverse_mass_cholesky, step_size) for c in chains]
                points.append([chain.point for chain in chains])
                log_scales.append([chain.log_scales.copy() for chain in chains])
            if _has_converged(np.swapaxes(points, 0, 1)):
                break
    return Draws(
        np.swapaxes(points, 0, 1),
        np.swapaxes(log_scales, 0, 1),
        _mean_acceptance(energy_errors),
        sum(error > DIVERGENT_ENERGY_ERROR for error in energy_errors),
    )


class _Chain:
    def __init__(self, posterior: Posterior, mode: Mode, random: np.random.Generator) -> None:
        self.posterior, self.random = posterior, random
        self.log_scales, self.factors = mode.log_scales.copy(), posterior.factors(mode.log_scales)
        self.factor = join(self.factors)
        self.point = self._overdispersed_start(mode)

    def advance(self, inverse_mass_cholesky: Array, step_size: float) -> float:
        """One iteration. Returns the energy error of its Hamiltonian proposal."""
        energy_error, misfits = self._hamiltonian_update(inverse_mass_cholesky, step_size)
        for series, misfit in enumerate(self.posterior.split(misfits)):
            self._metropolis_update(series, misfit)
        self.factor = join(self.factors)
        return energy_error

    def curvature(self) -> Array:
        """The Gauss–Newton approximation of the Hessian, where the chain is now."""
        _, jacobian = self.posterior.residuals(self.point, partial(whiten, self.factor))
        return jacobian.T @ jacobian

    def _overdispersed_start(self, mode: Mode) -> Array:
        """A draw from Laplace's approximation, pulled in if it lies beyond a bend."""
        offset = mode.covariance_cholesky @ self.random.normal(size=self.posterior.size)
        highest = self._potential(mode.point)[0] + 2 * self.posterior.size
        if not np.isfinite(highest):
            raise InputError("the model cannot be solved at the best fit. Run `epiphase check`.")
        for _ in range(MOST_SHRINKINGS):
            if self._potential(mode.point + offset)[0] < highest:
                break
            offset /= 1.5
        return mode.point + offset

    def _hamiltonian_update(
        self, inverse_mass_cholesky: Array, step_size: float
    ) -> tuple[float, Array]:
        """Leapfrog steps, with a standard normal momentum. Returns the new point's misfits too."""
        potential, gradient, misfits = self._potential(self.point)
        point, momentum = self.point, self.random.normal(size=len(self.point))
        first_energy = potential + momentum @ momentum / 2
        step_size *= self.random.uniform(*STEP_SIZE_JITTER)
        leapfrog_steps = int(np.ceil(self.random.uniform(*TRAJECTORY_LENGTH) / step_size))
        drift = step_size * inverse_mass_cholesky
        half_kick = step_size / 2 * gradient @ inverse_mass_cholesky
        for _ in range(min(leapfrog_steps, MOST_LEAPFROG_STEPS)):
            momentum = momentum - half_kick
            point = point + drift @ momentum
            potential, gradient, proposed_misfits = self._potential(point)
            half_kick = gradient @ drift / 2
            momentum = momentum - half_kick
            energy_error = float(potential + momentum @ momentum / 2 - first_energy)
            if not energy_error <= DIVERGENT_ENERGY_ERROR:
                energy_error = np.inf
                break
        if self._accepts(energy_error):
            self.point, misfits = point, proposed_misfits
        return energy_error, misfits

    def _metropolis_update(self, series: int, misfit: Array) -> None:
        """A random-walk proposal for each of one series' two error scales."""
        errors, factor = self.posterior.errors[series], self.factors[series]
        current = scale_deviance(self.log_scales[series], factor, whiten(factor, misfit) ** 2)
        widths = STOCK_PROPOSALS if errors.counts.is_stock else EVENT_PROPOSALS
        for part, move in enumerate(widths * self.random.normal(size=2)):
            log_scales = self.log_scales[series].copy()
            log_scales[part] += move
            factor = errors.factor(log_scales)
            proposed = scale_deviance(log_scales, factor, whiten(factor, misfit) ** 2)
            if self._accepts((proposed - current) / 2):
                self.log_scales[series], self.factors[series] = log_scales, factor
                current = proposed

    def _accepts(self, energy_change: float) -> bool:
        """Metropolis's rule: true with probability min(1, exp(−change))."""
        return self.random.exponential() > energy_change

    def _potential(self, point: Array) -> tuple[float, Array, Array]:
        return self.posterior.potential_energy(point, self.factor)


def _warm_up(chains: list[_Chain], mode: Mode, iterations: int) -> tuple[Array, float]:
    """The Cholesky factor of the inverse mass matrix, and the step size."""
    inverse_mass_cholesky, step_size = mode.covariance_cholesky, FIRST_STEP_SIZE
    curvatures, visited = [], []
    for iteration in range(iterations):
        energy_errors = [chain.advance(inverse_mass_cholesky, step_size) for chain in chains]
        # Stochastic approximation of the log step size, with a smaller gain toward the end.
        gain = 0.5 if iteration < 0.8 * iterations else 0.15
        step_size *= np.exp((_mean_acceptance(energy_errors) - TARGET_ACCEPTANCE) * gain)
        if iteration >= 0.15 * iterations:
            curvatures += [chain.curvature() for chain in chains]
            visited += [chain.point for chain in chains]
        if iteration in (int(0.35 * iterations), int(0.65 * iterations)):
            inverse_mass_cholesky = np.linalg.cholesky(_inverse_mass_matrix(curvatures, visited))
    return inverse_mass_cholesky, step_size


def _inverse_mass_matrix(curvatures: list[Array], visited: list[Array]) -> Array:
    """Curvature is precise but local; the covariance of the draws sees long, bent ridges."""
    local, weight = np.linalg.inv(np.mean(curvatures, axis=0)), SAMPLE_COVARIANCE_WEIGHT
    return (1 - weight) * local + weight * np.cov(visited, rowvar=False)


def _mean_acceptance(energy_errors: list[float]) -> float:
    return float(np.exp(-np.maximum(energy_errors, 0)).mean())


def _has_converged(points: Array) -> bool:
    return bool(
        r_hat(points).max() <= LARGEST_R_HAT
        and effective_sample_size(points).min() >= FEWEST_EFFECTIVE_DRAWS
    )
