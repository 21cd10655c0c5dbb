"""Hamiltonian Monte Carlo on the unknowns, with Metropolis steps on the sizes of the errors."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from epiphase.base.arrays import Array
from epiphase.base.errors import InputError
from epiphase.inference.diagnostics import effective_size, r_hat
from epiphase.inference.mode_search import Mode
from epiphase.inference.noise import join, size_deviance, whiten
from epiphase.inference.posterior import Posterior
from epiphase.settings.estimate import Estimate

TARGET_ACCEPTANCE = 0.88
# In units of the posterior's width. A quarter turn, π/2, gives independent normal draws.
TRAVEL = (1.0, 4.0)
MOST_LEAPS = 32
DIVERGENT = 100
MIX = 0.4
AGREEING, ENOUGH_DRAWS = 1.05, 100
MOST_ROUNDS = 3
MOST_SHRINKINGS = 100
SIZE_STEPS = np.array([0.7, 0.2])


@dataclass(frozen=True)
class Draws:
    """`points` is by [chain, draw, unknown], and `log_sizes` by [chain, draw, series, 2]."""

    points: Array
    log_sizes: Array
    acceptance: float
    divergent: int


class _Chain:
    def __init__(self, posterior: Posterior, mode: Mode, random: np.random.Generator) -> None:
        self.posterior, self.random = posterior, random
        self.log_sizes, self.factors = mode.log_sizes.copy(), posterior.factors(mode.log_sizes)
        self.factor = join(self.factors)
        offset = mode.root @ random.normal(size=posterior.size)
        at_mode = posterior.energy(mode.point, self.factor)[0]
        if not np.isfinite(at_mode):
            raise InputError("the model cannot be solved at the best fit. Run `epiphase check`.")
        # Chains start apart, but not beyond a bend of the posterior.
        for _ in range(MOST_SHRINKINGS):
            if posterior.energy(mode.point + offset, self.factor)[0] < at_mode + 2 * posterior.size:
                break
            offset /= 1.5
        self.point = mode.point + offset

    def advance(self, root: Array, step: float) -> float:
        """One iteration. Returns the rise in energy of its proposal."""
        random = self.random
        energy, gradient, misfits = self.posterior.energy(self.point, self.factor)
        point, momentum = self.point, random.normal(size=len(self.point))
        before = energy + momentum @ momentum / 2
        stride = step * random.uniform(0.7, 1.3)
        move, kick = stride * root, stride / 2 * gradient @ root
        for _ in range(min(int(np.ceil(random.uniform(*TRAVEL) / stride)), MOST_LEAPS)):
            momentum = momentum - kick
            point = point + move @ momentum
            energy, gradient, proposed = self.posterior.energy(point, self.factor)
            kick = gradient @ move / 2
            momentum = momentum - kick
            rise = float(energy + momentum @ momentum / 2 - before)
            if not rise <= DIVERGENT:
                rise = np.inf
                break
        if random.exponential() > rise:
            self.point, misfits = point, proposed
        for at, misfit in enumerate(self.posterior.split(misfits)):
            self._update_sizes(at, misfit)
        self.factor = join(self.factors)
        return rise

    def _update_sizes(self, at: int, misfit: Array) -> None:
        errors, factor = self.posterior.errors[at], self.factors[at]
        current = size_deviance(self.log_sizes[at], factor, whiten(factor, misfit) ** 2)
        steps = SIZE_STEPS if errors.counts.is_stock else SIZE_STEPS[[0, 0]]
        for move in np.diag(steps * self.random.normal(size=2)):
            sizes = self.log_sizes[at] + move
            factor = errors.factor(sizes)
            proposed = size_deviance(sizes, factor, whiten(factor, misfit) ** 2)
            if 2 * self.random.exponential() > proposed - current:
                self.log_sizes[at], self.factors[at], current = sizes, factor, proposed


def sample(
    posterior: Posterior, mode: Mode, settings: Estimate, random: np.random.Generator
) -> Draws:
    """The chains share a step and a metric, which are tuned in the warm-up and then held.

    If the draws that were asked for are not enough, the chains go on for as many again.
    """
    with np.errstate(all="ignore"):
        chains = [_Chain(posterior, mode, random) for _ in range(settings.chains)]
        root, step = _warm_up(chains, mode.root, settings.warmup)
        points: list[list[Array]] = []
        sizes, rises = [], []
        while len(points) < MOST_ROUNDS * settings.draws:
            rises += [chain.advance(root, step) for chain in chains]
            points.append([chain.point for chain in chains])
            sizes.append([chain.log_sizes.copy() for chain in chains])
            if len(points) % settings.draws == 0 and _is_enough(np.swapaxes(points, 0, 1)):
                break
    return Draws(
        np.swapaxes(points, 0, 1),
        np.swapaxes(sizes, 0, 1),
        float(np.exp(-np.maximum(rises, 0)).mean()),
        int((np.array(rises) > DIVERGENT).sum()),
    )


def _is_enough(points: Array) -> bool:
    return bool(r_hat(points).max() <= AGREEING and effective_size(points).min() >= ENOUGH_DRAWS)


def _warm_up(chains: list[_Chain], root: Array, iterations: int) -> tuple[Array, float]:
    step, curvatures, visited = 0.15, [], []
    for iteration in range(iterations):
        rises = np.array([chain.advance(root, step) for chain in chains])
        acceptance = np.exp(-np.maximum(rises, 0)).mean()
        step *= np.exp(
            (acceptance - TARGET_ACCEPTANCE) * (0.5 if iteration < 0.8 * iterations else 0.15)
        )
        if iteration >= 0.15 * iterations:
            for chain in chains:
                _, derivatives = chain.posterior.residuals(
                    chain.point, partial(whiten, chain.factor)
                )
                curvatures.append(derivatives.T @ derivatives)
                visited.append(chain.point)
        if iteration in (int(0.35 * iterations), int(0.65 * iterations)):
            # Curvature is precise but local; the spread of the draws sees long, bent ridges.
            local = np.linalg.inv(np.mean(curvatures, axis=0))
            root = np.linalg.cholesky((1 - MIX) * local + MIX * np.cov(visited, rowvar=False))
    return root, step
