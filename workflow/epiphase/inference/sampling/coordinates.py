"""A posterior's potential energy in coordinates that are easier to sample than its own.

Changes of variables are stacked, each on an inner one. Arrays are by [coordinate, chain].
"""

from abc import ABC, abstractmethod

import numpy as np

from epiphase.base.arrays import Array
from epiphase.inference.posterior import Posterior
from epiphase.inference.reverse_mode import Potential

# A walk of this many steps or more is steered, and is not among the inputs of the shear.
LONG_WALK_STEPS = 26


class Coordinates(ABC):
    def __init__(self, posterior: Posterior, chains: int) -> None:
        self.posterior, self.chains = posterior, chains

    @abstractmethod
    def position(self, coordinates: Array) -> Array:
        """The position of the posterior at each chain's coordinates."""

    @abstractmethod
    def gradient(self, coordinates: Array) -> Array:
        """The energy's gradient at each chain's coordinates."""

    @abstractmethod
    def energy(self) -> Array:
        """The energy where the gradient was last taken, with the Jacobian of the change."""

    def positions(self, columns: Array) -> Array:
        """Like `position`, for any number of columns."""
        parts = map(self.position, self.in_chains(columns))
        return np.hstack(list(parts))[:, : columns.shape[1]]

    def in_chains(self, columns: Array) -> list[Array]:
        """Split columns into arrays with one for each chain. The last column fills any gaps."""
        padded = np.pad(columns, ((0, 0), (0, -columns.shape[1] % self.chains)), "edge")
        return np.hsplit(padded, padded.shape[1] // self.chains)


class Unchanged(Coordinates):
    def __init__(self, posterior: Posterior, chains: int) -> None:
        super().__init__(posterior, chains)
        self._potential = Potential(posterior, chains)

    def position(self, coordinates: Array) -> Array:
        return coordinates

    def gradient(self, coordinates: Array) -> Array:
        return self._potential.gradient(coordinates)

    def energy(self) -> Array:
        return self._potential.energy()


def long_walks(posterior: Posterior) -> dict[str, slice]:
    walks = posterior.epidemic.courses.walks
    return {name: each for name, each in walks.items() if each.stop - each.start >= LONG_WALK_STEPS}
