"""A posterior's potential energy in coordinates that are easier to sample than its own.

Changes of variables are stacked, each on an inner one. Arrays are by [coordinate, chain].
"""

from abc import ABC, abstractmethod

import numpy as np

from epiphase.base.arrays import Array, in_blocks
from epiphase.inference.posterior import Posterior
from epiphase.inference.reverse_mode import Potential
from epiphase.inference.steering import Steering


class Coordinates(ABC):
    def __init__(self, potential: Potential) -> None:
        self.potential = potential
        self.posterior, self.chains = potential.posterior, potential.chains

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
        parts = map(self.position, in_blocks(columns, self.chains))
        return np.hstack(list(parts))[:, : columns.shape[1]]


class Unchanged(Coordinates):
    def __init__(self, posterior: Posterior, chains: int) -> None:
        super().__init__(Potential(posterior, chains))

    def position(self, coordinates: Array) -> Array:
        return coordinates

    def gradient(self, coordinates: Array) -> Array:
        return self.potential.gradient(coordinates)

    def energy(self) -> Array:
        return self.potential.energy()


class Steered(Coordinates):
    def __init__(self, inner: Unchanged, centre: Array, name: str) -> None:
        super().__init__(inner.potential)
        self._inner = inner
        self._steering = Steering(inner.posterior.epidemic, centre, name, inner.chains)

    def position(self, coordinates: Array) -> Array:
        position = coordinates.copy()
        self._steering.steer(position[: self.posterior.size])
        return position

    def gradient(self, coordinates: Array) -> Array:
        gradient = self._inner.gradient(self.position(coordinates))
        self._steering.pull(gradient[: self.posterior.size])
        return gradient

    def energy(self) -> Array:
        return self._inner.energy()
