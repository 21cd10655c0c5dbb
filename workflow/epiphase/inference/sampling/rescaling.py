"""Coordinates in which a walk's steps and its standard deviation form no funnel.

The counts pin down a walk's slow swings and say little about its quick ones. The first are best
sampled as they are (centred), and the second as multiples of the standard deviation (non-centred).
So each direction is measured from its conditional mean, in its conditional standard deviation,
under Laplace's approximation. The change of variables is exact whether or not that is good.
"""

import numpy as np

from epiphase.base.arrays import Array
from epiphase.inference.mode_search import Mode, walk_spectrum
from epiphase.inference.sampling.coordinates import Coordinates


class Rescaled(Coordinates):
    """`centre` and `covariance_cholesky` give Laplace's approximation in the new coordinates."""

    def __init__(self, inner: Coordinates, mode: Mode) -> None:
        super().__init__(inner.potential)
        self._inner = inner
        posterior, root = self.posterior, np.linalg.inv(mode.covariance_cholesky)
        self._spectra = []
        # Laplace's approximation, in which each walk's steps now centre on zero.
        self.centre = np.append(mode.point, mode.standard_scales)
        cholesky = mode.covariance_cholesky.copy()
        for walk, width in zip(
            posterior.walks, posterior.walk_widths(mode.log_scales), strict=True
        ):
            precision = root[:, walk].T @ root[:, walk]
            directions, precisions, pulls = walk_spectrum(precision, mode.point[walk], width)
            self._spectra.append((directions, precisions[:, None], pulls[:, None]))
            self.centre[walk] = 0
            cholesky[walk] = (directions * np.sqrt(precisions + width**-2)).T @ cholesky[walk]
        self.covariance_cholesky = cholesky

    def position(self, coordinates: Array) -> Array:
        return self._inner.position(self._scaled(coordinates))

    def _scaled(self, coordinates: Array) -> Array:
        posterior, position = self.posterior, coordinates.copy()
        self._parts = []
        if not posterior.walks:
            return position
        log_scales, self._slopes = posterior.scales.values_and_slopes(position[posterior.size :])
        parts = zip(posterior.walks, posterior.walk_widths(log_scales), self._spectra, strict=True)
        for walk, width, (directions, precisions, pulls) in parts:
            variances = 1 / (precisions + width**-2)
            means, sds = pulls * variances, np.sqrt(variances)
            offsets = sds * coordinates[walk]
            position[walk] = directions @ (means + offsets)
            # The prior's share of each precision is the derivative of log sd by log width.
            self._parts.append((walk, directions, sds, variances / width**2, 2 * means + offsets))
        return position

    def gradient(self, coordinates: Array) -> Array:
        gradient = self._inner.gradient(self._scaled(coordinates))
        for index, (walk, directions, sds, shares, leverage) in enumerate(self._parts):
            by_direction = directions.T @ gradient[walk]
            gradient[walk] = sds * by_direction
            by_log_width = (shares * (leverage * by_direction - 1)).sum(axis=0)
            gradient[self.posterior.size + index] += by_log_width * self._slopes[index]
        return gradient

    def energy(self) -> Array:
        log_jacobian = sum(np.log(sds).sum(axis=0) for _, _, sds, _, _ in self._parts)
        return self._inner.energy() - log_jacobian
