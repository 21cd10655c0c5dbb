"""The posterior of one area's epidemic."""

import numpy as np
from scipy import sparse

from epiphase.base.arrays import Array
from epiphase.inference.epidemic import Epidemic
from epiphase.inference.likelihood import (
    DEGREES_OF_FREEDOM,
    ErrorModel,
    Transform,
    Whitening,
    deviance,
    whiten,
)


class Posterior:
    """`readings` sums the model's outputs into each series, by [series, output]."""

    def __init__(self, epidemic: Epidemic, readings: Array, series: dict[str, ErrorModel]) -> None:
        self.epidemic, self.readings, self.series = epidemic, readings, series
        self.errors = list(series.values())
        self.size = len(epidemic.unknowns)
        self._from_states = readings @ epidemic.model.totals
        # All series in a row, so that one operation serves them all.
        counts = [errors.counts for errors in self.errors]
        lengths = [len(series_counts.ends) for series_counts in counts]
        self._edges = np.cumsum(lengths)[:-1]
        self._transform = Transform(np.repeat([errors.knee for errors in self.errors], lengths))
        self._reported = np.concatenate([errors.reported for errors in self.errors])
        # From the states of all days to what each count should be.
        identity, blocks = sparse.eye_array(epidemic.days + 1, format="csr"), []
        for series_counts, weights in zip(counts, self._from_states, strict=True):
            picks = series_counts.expected(identity)
            blocks.append(sparse.kron(picks, sparse.csr_array(weights[None]), "csr"))
        self.reading = sparse.vstack(blocks, "csr")

    def factors(self, log_scales: Array) -> list[Array]:
        return [
            errors.factor(scales) for errors, scales in zip(self.errors, log_scales, strict=True)
        ]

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
        innovations = table[:, 0] + 1e-100
        terms = np.copysign(np.sqrt(deviance(innovations**2)), innovations)
        # A row for each count, and below them the identity, which is the prior's part.
        slopes = np.eye(count + self.size, derivatives.shape[1], k=-count)
        np.multiply((_influence(innovations) / terms)[:, None], table[:, 1:], out=slopes[:count])
        return np.concatenate([terms, z]), slopes

    def potential_energy(self, z: Array, factor: Array) -> tuple[float, Array, Array]:
        """−log posterior, its gradient, and the misfits. `factor` joins all the series'."""
        run = self.epidemic.with_derivatives(z)
        expected, derivatives = run.read(self.reading)
        misfits = self._transform.transform(expected) - self._reported
        innovations = whiten(factor, misfits)
        by_misfit = whiten(factor, _influence(innovations), transpose=True)
        by_expected = by_misfit * self._transform.derivative(expected)
        return (z @ z + deviance(innovations**2).sum()) / 2, z + by_expected @ derivatives, misfits

    def _misfits_of(self, expected: Array, derivatives: Array) -> Array:
        table = np.empty((len(expected), derivatives.shape[1] + 1))
        table[:, 0] = self._transform.transform(expected) - self._reported
        np.multiply(self._transform.derivative(expected)[:, None], derivatives, out=table[:, 1:])
        return table


def _influence(innovations: Array) -> Array:
    """The derivative of −log of Student's density."""
    return (DEGREES_OF_FREEDOM + 1) * innovations / (DEGREES_OF_FREEDOM + innovations**2)
