"""The normal factors that pass between an area and the model of all areas.

Both are about pooled unknowns in their standard form `z`, whose prior in one area alone is N(0, 1).
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from epiphase.base.arrays import Array
from epiphase.parameters.unknowns import Unknown

# A message keeps at least this share of the prior's precision, so that it is a proper prior.
LEAST_PRECISION = 0.01
# The share of the prior's variance above which the data count as saying little.
WIDE_VARIANCE = 2 / 3


@dataclass(frozen=True)
class Factor:
    """The factor exp(−zᵀ · precision · z / 2 + pull · z), in the unknowns with these `labels`."""

    labels: list[str]
    precision: Array
    pull: Array

    @classmethod
    def of_draws(cls, labels: list[str], draws: Array, laplace: Array, prior_sds: Array) -> Self:
        """An area's likelihood, or site: its posterior by [draw, unknown], divided by its prior.

        Where the data say little, the draws' variance is mostly Monte Carlo error, which would add
        up over many areas and pass for knowledge. There the covariance `laplace` is used.
        """
        draws, scales = draws / prior_sds, np.outer(prior_sds, prior_sds)
        variances, axes = np.linalg.eigh(laplace / scales)
        covariance = np.atleast_2d(np.cov((draws @ axes).T))
        is_wide = variances > WIDE_VARIANCE
        wide, total = np.ix_(is_wide, is_wide), np.linalg.inv(covariance)
        total[wide] += np.diag(1 / variances[is_wide]) - np.linalg.inv(covariance[wide])
        values, directions = np.linalg.eigh(axes @ total @ axes.T)
        means = draws.mean(axis=0) @ directions
        # curvature = max(precision − 1, min(mean², 1/2)). By Fisher's identity a slope implies
        # about its square as curvature, and with none the site would have no maximum.
        values = np.maximum(values - 1, np.minimum(means**2, 1 / WIDE_VARIANCE - 1))
        precision, pull = directions * values @ directions.T, directions @ ((values + 1) * means)
        return cls(labels, precision / scales, pull / prior_sds)

    @classmethod
    def between(cls, site: Self, mean: Array, covariance: Array) -> Self:
        """The prior under which a site gives a posterior with these moments."""
        values, directions = np.linalg.eigh(np.linalg.inv(covariance) - site.precision)
        precision = directions * np.maximum(values, LEAST_PRECISION) @ directions.T
        return cls(site.labels, precision, (precision + site.precision) @ mean - site.pull)

    @classmethod
    def read(cls, table: pd.DataFrame) -> Self:
        labels = list(table["unknown"].unique())
        shape = len(labels), len(labels)
        precision, pulls = (
            table[name].to_numpy(float).reshape(shape) for name in ("precision", "pull")
        )
        return cls(labels, precision, pulls.diagonal())

    def table(self) -> pd.DataFrame:
        pairs = pd.MultiIndex.from_product([self.labels, self.labels], names=["unknown", "other"])
        columns = {"precision": self.precision.ravel(), "pull": self.pull.repeat(len(self.labels))}
        return pd.DataFrame(columns, pairs).reset_index()

    @property
    def mean(self) -> Array:
        return np.linalg.solve(self.precision, self.pull)

    def marginal(self, labels: list[str]) -> Self:
        """The marginal of a proper factor in some of its unknowns."""
        kept = [self.labels.index(label) for label in labels]
        precision = np.linalg.inv(np.linalg.inv(self.precision)[np.ix_(kept, kept)])
        return type(self)(labels, precision, precision @ self.mean[kept])


class BorrowedPrior:
    """A factor in place of the prior of those of an area's unknowns that it names."""

    def __init__(self, factor: Factor, unknowns: list[Unknown]) -> None:
        indices = {u.label: index for index, u in enumerate(unknowns) if u.label in factor.labels}
        own = factor.marginal(list(indices))
        self.indices, self.mean = np.array(list(indices.values()), int), own.mean
        self.whitening = np.linalg.cholesky(own.precision).T

    def residuals(self, point: Array) -> Array:
        """The residuals by [unknown, ...], whose squares sum to −2 log prior."""
        return self.whitening @ (point[self.indices].T - self.mean).T
