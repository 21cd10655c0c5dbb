"""The model of all areas: each one's z is a common value plus its own normal deviation.

Given the deviations' standard deviations, all is normal and is integrated exactly. Those are
sampled. docs/reference/pooling.md has the formulas.
Arrays are by [chain or draw, area, unknown, ...].
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from epiphase.base.arrays import Array
from epiphase.inference.pooling.messages import Factor
from epiphase.inference.sampling.adaptation import warm_up
from epiphase.inference.sampling.convergence import diagnostics
from epiphase.inference.sampling.hamiltonian import Chains
from epiphase.inference.sampling.sampler import TARGET_ACCEPTANCE
from epiphase.parameters.marginals import Marginal, Marginals

CHAINS, WARMUP, DRAWS = 8, 80, 200
# This bound keeps the algebra sound where a trajectory strays.
LARGEST_LOG_SD = 8


class Hierarchy:
    """The posterior of the standard deviations between areas.

    `spreads` are the priors of their logarithms, in `z`. Unknowns without one are shared.
    """

    def __init__(
        self, labels: list[str], sites: list[Factor], spreads: dict[str, Marginal]
    ) -> None:
        self.labels, self.spread_priors = labels, Marginals(list(spreads.values()))
        self.varying = [labels.index(label) for label in spreads]
        self.precisions = np.zeros((len(sites), len(labels), len(labels)))
        self.pulls = np.zeros((len(sites), len(labels)))
        for area, site in enumerate(sites):
            indices = [labels.index(label) for label in site.labels]
            self.precisions[area][np.ix_(indices, indices)] = site.precision
            self.pulls[area, indices] = site.pull

    def given(self, log_sds: Array) -> "Conditioned":
        """Condition on standard deviations by [varying unknown, chain]."""
        variances = np.zeros((log_sds.shape[1], len(self.labels)))
        variances[:, self.varying] = np.exp(2 * log_sds.T.clip(max=LARGEST_LOG_SD))
        return Conditioned(self, variances)

    def gradient(self, coordinates: Array) -> Array:
        log_sds, slopes = self.spread_priors.values_and_slopes(np.nan_to_num(coordinates))
        self._coordinates, self._last = coordinates, self.given(log_sds)
        return coordinates - self._last.log_evidence_slopes()[:, self.varying].T * slopes

    def energy(self) -> Array:
        return (self._coordinates**2).sum(axis=0) / 2 - self._last.log_evidence()


class Conditioned:
    """The common value's normal posterior, given the `variances` of the deviations."""

    def __init__(self, hierarchy: Hierarchy, variances: Array) -> None:
        self.hierarchy, self.variances = hierarchy, variances
        identity = np.eye(len(hierarchy.labels))
        self._widened = identity + hierarchy.precisions * variances[:, None, None]
        self._damping = np.linalg.inv(self._widened)
        # What each area says of the common value.
        self._precisions = self._damping @ hierarchy.precisions
        self._pulls = _times(self._damping, hierarchy.pulls)
        self.covariance = np.linalg.inv(identity + self._precisions.sum(axis=1))
        self.mean = _times(self.covariance, self._pulls.sum(axis=1))

    def log_evidence(self) -> Array:
        within = (self.hierarchy.pulls * self.variances[:, None] * self._pulls).sum(axis=(1, 2))
        common = (self._pulls.sum(axis=1) * self.mean).sum(axis=1)
        volumes = np.linalg.slogdet(self._widened)[1].sum(axis=1)
        return (within + common - volumes + np.linalg.slogdet(self.covariance)[1]) / 2

    def log_evidence_slopes(self) -> Array:
        """The derivatives by each log standard deviation."""
        precisions = self._precisions
        uncertain = (precisions @ self.covariance[:, None] * precisions).sum(axis=-1)
        each = self._excess**2 + uncertain - np.diagonal(precisions, axis1=-2, axis2=-1)
        return self.variances * each.sum(axis=1)

    def areas(self) -> tuple[Array, Array]:
        """Each area's posterior mean and covariance."""
        damping = self._damping
        own = self.variances[:, None, :, None] * damping
        covariance = own + damping.swapaxes(-1, -2) @ self.covariance[:, None] @ damping
        return self.mean[:, None] + self.variances[:, None] * self._excess, covariance

    @property
    def _excess(self) -> Array:
        return self._pulls - _times(self._precisions, self.mean[:, None])


@dataclass(frozen=True)
class Pooled:
    """Draws of the `common` values and the `sds`, by [draw, unknown], and the areas' moments.

    After those of the sites come the moments of an area that has none.
    """

    labels: list[str]
    common: Array
    sds: Array
    means: Array
    covariances: Array
    convergence: pd.DataFrame

    def moments(self, area: int, labels: list[str]) -> tuple[Array, Array]:
        indices = [self.labels.index(label) for label in labels]
        return self.means[area, indices], self.covariances[area][np.ix_(indices, indices)]

    @property
    def newcomer(self) -> Factor:
        """The prior of an area whose own data have not entered."""
        precision = np.linalg.inv(self.covariances[-1])
        return Factor(self.labels, precision, precision @ self.means[-1])


@np.errstate(all="ignore")
def pool(
    labels: list[str],
    sites: list[Factor],
    spreads: dict[str, Marginal],
    random: np.random.Generator,
) -> Pooled:
    no_site = Factor([], np.zeros((0, 0)), np.zeros(0))
    hierarchy = Hierarchy(labels, [*sites, no_site], spreads)
    common, sds = [], []
    means = np.zeros(hierarchy.pulls.shape)
    squares = np.zeros(hierarchy.precisions.shape)
    for coordinates in _draws(hierarchy, random):
        given = hierarchy.given(hierarchy.spread_priors.values(coordinates))
        noise = random.normal(size=given.mean.shape)
        common.append(given.mean + _times(np.linalg.cholesky(given.covariance), noise))
        sds.append(np.sqrt(given.variances))
        mean, covariance = given.areas()
        means += mean.mean(axis=0) / DRAWS
        squares += (covariance + _outer(mean)).mean(axis=0) / DRAWS
    by_chain = np.array(common).T, np.array(sds).T
    variables = dict(zip(labels, by_chain[0], strict=True))
    variables |= {f"{label}.sd": by_chain[1][labels.index(label)] for label in spreads}
    return Pooled(
        labels,
        np.vstack(common),
        np.vstack(sds),
        means,
        squares - _outer(means),
        diagnostics(variables),
    )


def _draws(hierarchy: Hierarchy, random: np.random.Generator) -> list[Array]:
    start = random.normal(size=(len(hierarchy.varying), CHAINS)) / 2
    if not hierarchy.varying:
        return DRAWS * [start]
    chains, positions = Chains(hierarchy, start, random), []
    tuning = warm_up(chains, np.eye(len(start)) / 2, WARMUP, TARGET_ACCEPTANCE)
    for _ in range(DRAWS):
        chains.advance(tuning)
        positions.append(chains.position)
    return positions


def _times(matrices: Array, vectors: Array) -> Array:
    return (matrices @ vectors[..., None])[..., 0]


def _outer(vectors: Array) -> Array:
    return vectors[..., :, None] * vectors[..., None, :]
