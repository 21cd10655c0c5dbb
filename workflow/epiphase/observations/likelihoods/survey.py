"""A survey's positives: binomial, with the mean over its days of the share who would test so."""

from dataclasses import dataclass

import numpy as np
from scipy.special import xlogy

from epiphase.base.arrays import Array
from epiphase.observations.likelihoods.counts import Counts
from epiphase.observations.likelihoods.interface import LaneArrays, Residuals
from epiphase.settings.priors import Scale
from epiphase.settings.surveys import SurveyResult

# Keeps a share off 0 and 1, so that any result is merely very unlikely.
MARGIN = 1e-9


class SurveyLikelihood:
    """`days` are those that it reflects. What is expected on each is a number of people."""

    def __init__(self, days: Array, result: SurveyResult, population: float) -> None:
        self.counts, self.population = Counts.unseen(True, days, days), population
        self.share, self.size = result.share, result.size
        self.scale_priors: dict[str, Scale] = {}
        self.loose_scales = np.zeros(0)

    def expected_share(self, expected: Array) -> Array:
        return (expected.mean(axis=0) / self.population).clip(MARGIN, 1 - MARGIN)

    def energy(self, share: Array) -> Array:
        """Half the binomial deviance."""
        seen = self.share
        return self.size * (xlogy(seen, seen / share) + xlogy(1 - seen, (1 - seen) / (1 - share)))

    def information(self, share: Array) -> Array:
        return self.size / (share * (1 - share))

    def residuals(self, log_scales: Array) -> Residuals:
        return self._residuals

    def deviance(self, log_scales: Array, expected: Array, spread: Array) -> float:
        share, slopes = self.expected_share(expected), spread.mean(axis=0) / self.population
        return float(2 * self.energy(share) + self.information(share) * slopes @ slopes)

    def lanes(self, arrays: LaneArrays) -> "_Lanes":
        return _Lanes(self, arrays)

    def _residuals(self, expected: Array, derivatives: Array) -> tuple[Array, Array]:
        """The deviance residual, once all its days are there."""
        if len(expected) < len(self.counts.ends):
            return expected[:0], derivatives[:0]
        share = self.expected_share(expected)
        information, excess = self.information(share), share - self.share
        # Near an exact fit, rounding would decide the deviance, and Pearson's residual equals it.
        if abs(term := excess * np.sqrt(information)) < 1e-4:
            slope = np.sqrt(information)
        else:
            term = np.copysign(np.sqrt(2 * self.energy(share)), excess)
            slope = information * excess / term
        return np.array([term]), slope / self.population * derivatives.mean(axis=0)[None]


@dataclass(frozen=True)
class _Lanes:
    survey: SurveyLikelihood
    arrays: LaneArrays

    def differentiate(self) -> None:
        survey, expected = self.survey, self.arrays.expected
        share = survey.expected_share(expected)
        by_share = survey.information(share) * (share - survey.share)
        self.arrays.by_expected[:] = by_share / (len(expected) * survey.population)

    def energy(self) -> Array:
        return self.survey.energy(self.survey.expected_share(self.arrays.expected))
