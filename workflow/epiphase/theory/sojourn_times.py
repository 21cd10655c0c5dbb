"""Define distributions of the time spent in a compartment, by their mean and their shape."""

from typing import Literal

import numpy as np
from pydantic import Field, PositiveFloat
from scipy.special import gamma, gammaincc, ndtr

from epiphase.base.arrays import Array
from epiphase.base.documents import Document


class SojournTime(Document):
    """A sojourn time's distribution.

    `shape` is the usual shape of a gamma or Weibull law, or the σ of a lognormal law's logarithm.
    """

    law: Literal["gamma", "weibull", "lognormal", "fixed"] = "gamma"
    mean: PositiveFloat
    shape: float = Field(default=1, ge=0.1, le=100)

    def survival(self, age: Array) -> Array:
        """Return the probability of a sojourn longer than `age`."""
        scaled = age / self.mean
        with np.errstate(divide="ignore", over="ignore"):
            match self.law:
                case "gamma":
                    chance = gammaincc(self.shape, self.shape * scaled)
                case "weibull":
                    chance = np.exp(-((scaled * gamma(1 + 1 / self.shape)) ** self.shape))
                case "lognormal":
                    chance = ndtr(-np.log(scaled) / self.shape - self.shape / 2)
                case "fixed":
                    chance = scaled < 1
        return np.asarray(chance, dtype=float)
