"""The posterior of one area's epidemic."""

import numpy as np
from scipy import sparse

from epiphase.base.arrays import Array
from epiphase.inference.epidemic import Epidemic
from epiphase.inference.noise import (
    DEGREES,
    Errors,
    Scale,
    Whitening,
    deviance,
    whiten,
)


class Posterior:
    """`readings` sums the model's outputs into each series, by [series, output]."""

    def __init__(self, epidemic: Epidemic, readings: Array, series: dict[str, Errors]) -> None:
        self.epidemic, self.readings, self.series = epidemic, readings, series
        self.errors = list(series.values())
        self.size = len(epidemic.unknowns)
        self._from_states = readings @ epidemic.model.totals
        # All series in a row, so that one operation serves them all.
        counts = [errors.counts for errors in self.errors]
        lengths = [len(item.ends) for item in counts]
        self._edges = np.cumsum(lengths)[:-1]
        self._scale = Scale(np.repeat([errors.knee for errors in self.errors], lengths))
        self._reported = np.concatenate([errors.reported for errors in self.errors])
        # From the states of all days to what each count should be.
        identity, blocks = sparse.eye_array(epidemic.days + 1, format="csr"), []
        for item, weights in zip(counts, self._from_states, strict=True):
            picks = item.expected(identity)
            blocks.append(sparse.kron(picks, sparse.csr_array(weights[None]), "csr"))
        self.reading = sparse.vstack(blocks, "csr")

    def factors(self, log_sizes: Array) -> list[Array]:
        return [errors.factor(sizes) for errors, sizes in zip(self.errors, log_sizes, strict=True)]

    def split(self, joined: Array) -> list[Array]:
        return np.split(joined, self._edges)

    def curves(self, z: Array) -> tuple[Array, Array]:
        """Each series' stock or running total by [day, series], and its derivatives."""
        run = self.epidemic.with_derivatives(z)
        return run.states @ self._from_states.T, self._from_states @ run.tangents

    def misfits(self, z: Array) -> Array:
        """For all counts, model less report in column 0, and its derivatives in the others."""
        return self._misfits_of(*self.epidemic.with_derivatives(z).read(self.reading))

    def residuals(self, z: Array, whitening: Whitening) -> tuple[Array, Array]:
        """Terms whose squares sum to −2 log posterior, and their derivatives."""
        return self.residuals_of(
            z, *self.epidemic.with_derivatives(z).read(self.reading), whitening
        )

    def residuals_of(
        self, z: Array, expected: Array, derivatives: Array, whitening: Whitening
    ) -> tuple[Array, Array]:
        table, count = whitening(self._misfits_of(expected, derivatives)), len(expected)
        # The shift keeps an exact fit from dividing zero by zero.
        surprises = table[:, 0] + 1e-100
        terms = np.copysign(np.sqrt(deviance(surprises**2)), surprises)
        slopes = np.eye(count + self.size, derivatives.shape[1], -count)
        np.multiply((_influence(surprises) / terms)[:, None], table[:, 1:], out=slopes[:count])
        return np.concatenate([terms, z]), slopes

    def energy(self, z: Array, factor: Array) -> tuple[float, Array, Array]:
        """−log posterior, its gradient, and the misfits. `factor` joins all the series'."""
        run = self.epidemic.with_derivatives(z)
        expected, derivatives = run.read(self.reading)
        misfits = self._scale.scale(expected) - self._reported
        surprises = whiten(factor, misfits)
        force = whiten(factor, _influence(surprises), transpose=True) * self._scale.slope(expected)
        return (z @ z + deviance(surprises**2).sum()) / 2, z + force @ derivatives, misfits

    def _misfits_of(self, expected: Array, derivatives: Array) -> Array:
        table = np.empty((len(expected), derivatives.shape[1] + 1))
        table[:, 0] = self._scale.scale(expected) - self._reported
        np.multiply(self._scale.slope(expected)[:, None], derivatives, out=table[:, 1:])
        return table


def _influence(surprises: Array) -> Array:
    return (DEGREES + 1) * surprises / (DEGREES + surprises**2)
