"""Hamiltonian Monte Carlo (Neal, 2011), for chains that take their leapfrog steps together.

The momentum is partly renewed before every step, which makes these the Metropolis-adjusted Langevin
trajectories of Riou-Durand and Vogrinc (2022). Arrays are by [coordinate, chain].
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from epiphase.base.arrays import Array

# Both vary evenly by up to this share, which keeps trajectories from ending where they began.
STEP_SIZE_JITTER, TRAJECTORY_JITTER = 0.5, 0.3
# Over a trajectory, the momentum keeps exp(−FRICTION) of its memory. Without friction a chain
# swings from one side of the mean to the other, and is slow to change its distance from it.
FRICTION = 1.0
MOST_LEAPFROG_STEPS = 1024
DIVERGENT_ENERGY_ERROR = 1000


class Target(Protocol):
    def gradient(self, coordinates: Array, /) -> Array: ...

    def energy(self) -> Array:
        """The potential energy where the gradient was last taken."""


@dataclass
class Tuning:
    """What the warm-up adapts. `cholesky` is a square root of the inverse mass matrix."""

    cholesky: Array
    step_size: float
    trajectory_length: float


class Chains:
    def __init__(self, target: Target, start: Array, random: np.random.Generator) -> None:
        self.target, self.random, self.position = target, random, start
        self.gradient, self.energy = target.gradient(start), target.energy()
        self.leapfrog_steps = 0

    def advance(self, tuning: Tuning) -> Array:
        """Iterate once, and return each chain's energy error, which is infinite if it diverged."""
        random, chains = self.random, self.position.shape[1]
        length = tuning.trajectory_length * (1 + TRAJECTORY_JITTER * random.uniform(-1, 1))
        steps = min(int(np.ceil(length / tuning.step_size)), MOST_LEAPFROG_STEPS)
        # A chain in a narrow place gets out when its step happens to be short.
        step_sizes = tuning.step_size * (1 + STEP_SIZE_JITTER * random.uniform(-1, np.ones(chains)))
        position, gradient, kinetic_change = self._trajectory(tuning, step_sizes, steps)
        energy = self.target.energy()
        errors = energy - self.energy + kinetic_change
        errors[~(np.abs(errors) <= DIVERGENT_ENERGY_ERROR)] = np.inf
        # Metropolis's rule: true with probability min(1, exp(−error)).
        is_accepted = random.exponential(size=chains) > errors
        self.position = np.where(is_accepted, position, self.position)
        self.gradient = np.where(is_accepted, gradient, self.gradient)
        self.energy = np.where(is_accepted, energy, self.energy)
        self.leapfrog_steps += steps
        return errors

    def change_gradient(self, change: Callable[[], None]) -> None:
        """Let the target change its gradient around the chains. Its energy must stay the same."""
        self.target.gradient(self.position)
        change()
        self.gradient = self.target.gradient(self.position)

    def _trajectory(
        self, tuning: Tuning, step_sizes: Array, steps: int
    ) -> tuple[Array, Array, Array]:
        """Return a trajectory's end, the gradient there, and the change in kinetic energy.

        That change is the leapfrog steps' alone, without what the renewals add. The momentum is
        standard normal, so the mass enters by its root.
        """
        position, gradient, cholesky = self.position, self.gradient, tuning.cholesky
        kept = np.exp(-FRICTION / steps)
        renewed, half_steps = np.sqrt(1 - kept**2), step_sizes / 2
        momentum, squares = self.random.standard_normal(position.shape), np.zeros(position.shape)
        half_kick = half_steps * (cholesky.T @ gradient)
        for _ in range(steps):
            momentum = kept * momentum + renewed * self.random.standard_normal(position.shape)
            squares -= momentum**2
            momentum -= half_kick
            position = position + cholesky @ (step_sizes * momentum)
            gradient = self.target.gradient(position)
            momentum -= (half_kick := half_steps * (cholesky.T @ gradient))
            squares += momentum**2
        return position, gradient, squares.sum(axis=0) / 2
