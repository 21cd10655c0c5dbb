"""Stratifications that the package does not have, each written as one class."""

import numpy as np

from epiphase.model.declaration import Parameter
from epiphase.model.stratification import Move, Stratification


class Places(Stratification):
    """Places p0, p1, … mix by a matrix, and people may move on to the next one."""

    axis = "place"

    def __init__(self, sizes, matrix, own=(), travel=None):
        self.labels, self.matrix, self.travel = [f"p{n}" for n in range(len(sizes))], matrix, travel
        self.shares = dict(zip(self.labels, (sizes / np.sum(sizes)).tolist(), strict=True))
        self.own = {(name, label) for name in own for label in self.labels}

    @property
    def population_shares(self):
        return self.shares

    @property
    def contact_weights(self):
        return {"1": self.matrix}

    def transitions(self, model):
        steps = zip(self.labels, self.labels[1:], strict=False) if self.travel else []
        return [Move(name, *step, self.travel) for step in steps for name in model.compartments]


class Strains(Stratification):
    """Each of two strains causes only itself, and the new one is more transmissible."""

    axis, labels = "strain", ("wild", "new")

    def divided(self, model):
        return model.infected

    @property
    def parameters(self):
        return {"advantage": Parameter(value=1.5)}

    def adjustments(self, label):
        return {"beta": "advantage * beta"} if label == "new" else {}

    @property
    def contact_weights(self):
        return {"1": np.eye(2)}
