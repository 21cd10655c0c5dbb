"""The posterior of one area: an epidemic, the likelihoods of its series and surveys, and scales.

A point holds the epidemic's unknowns. The scales are the walks' standard deviations and those of
the likelihoods; `standard_scales` are standard normal a priori, as the unknowns are.
"""

from collections.abc import Callable, Sequence
from functools import cached_property, partial
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from epiphase.base.arrays import Array
from epiphase.base.errors import NoCountsError
from epiphase.inference.epidemic import Epidemic
from epiphase.inference.forward_mode import ForwardMode
from epiphase.inference.pooling.messages import BorrowedPrior, Factor
from epiphase.observations.assembly import Observations
from epiphase.observations.likelihoods.correlated import CorrelatedErrors
from epiphase.observations.likelihoods.counts import read_counts
from epiphase.observations.likelihoods.discrete import IndependentCounts
from epiphase.observations.likelihoods.inexact import allowing_for_inexact
from epiphase.observations.likelihoods.interface import Likelihood, SeriesLikelihood
from epiphase.observations.likelihoods.survey import SurveyLikelihood
from epiphase.observations.readings import Reader, Reading
from epiphase.parameters.marginals import Marginal, Marginals


class Posterior:
    def __init__(
        self,
        epidemic: Epidemic,
        series: dict[str, SeriesLikelihood],
        surveys: Sequence[tuple[Reading, Likelihood]] = (),
        borrowed: BorrowedPrior | None = None,
    ) -> None:
        self.epidemic, self.series, self.size = epidemic, series, len(epidemic.unknowns)
        self.borrowed = borrowed
        observed = [*((epidemic.readings[name], each) for name, each in series.items()), *surveys]
        self.likelihoods: list[Likelihood] = [likelihood for _, likelihood in observed]
        counted = [(reading, likelihood.counts) for reading, likelihood in observed]
        self.reader = Reader(counted, epidemic.courses)
        # Each series' place among all counts, and among all scales.
        self.rows = _slices([len(counts.ends) for _, counts in counted])
        # The walks whose standard deviation is unknown. The steps of others are standard normal.
        walk_sds = {
            name: walk.sd_prior
            for name in epidemic.courses.walks
            if (walk := epidemic.priors.parameters[name].random_walk) and walk.sd_prior.is_free
        }
        self.walks = [epidemic.courses.walks[name] for name in walk_sds]
        self.scale_rows = _slices(
            [len(self.walks), *(len(likelihood.scale_priors) for likelihood in self.likelihoods)]
        )[1:]
        self.series_scales = dict(zip(series, self.scale_rows, strict=False))
        self.scale_priors = {f"{name}.walk_sd": prior for name, prior in walk_sds.items()} | {
            f"{name}.{scale}": prior
            for name, likelihood in series.items()
            for scale, prior in likelihood.scale_priors.items()
        }
        self.scales = Marginals([Marginal.of(prior) for prior in self.scale_priors.values()])

    def __getstate__(self) -> dict[str, Any]:
        # It holds addresses of machine code and of this process's arrays.
        return {name: value for name, value in vars(self).items() if name != "forward_mode"}

    @cached_property
    def forward_mode(self) -> ForwardMode:
        return ForwardMode(self.epidemic, self.reader)

    @property
    def loose_scales(self) -> Array:
        """Logarithms with which the search for the mode begins."""
        walks = self.scales.values(np.ones(len(self.scale_priors)))[: len(self.walks)]
        return np.concatenate(
            [walks, *(likelihood.loose_scales for likelihood in self.likelihoods)]
        )

    def walk_widths(self, log_scales: Array) -> Array:
        """Each walk's standard deviation, in the unit of its unknowns."""
        count = len(self.walks)
        return np.exp(log_scales[:count].T - self.scales.means[:count]).T

    def prior_deviance(self, point: Array, log_scales: Array) -> float:
        """−2 log prior of a point, up to a constant."""
        precisions = self.prior_precisions(log_scales)
        squares = precisions * point**2
        if self.borrowed:
            squares[self.borrowed.indices] = self.borrowed.residuals(point) ** 2
        return float((squares - np.log(precisions)).sum())

    def prior_precisions(self, log_scales: Array) -> Array:
        precisions = np.ones(self.size)
        for walk, width in zip(self.walks, self.walk_widths(log_scales), strict=True):
            precisions[walk] = width**-2
        return precisions


def build_posterior(
    make_epidemic: Callable[[], Epidemic],
    observations: Observations,
    known: pd.DataFrame,
    dates: pd.DatetimeIndex,
    since: pd.Timestamp,
    area: str,
    correlation_range: float,
    borrowed: Factor | None,
) -> Posterior:
    """The posterior from the counts that are `known`. Day d of the run ends on `dates[d]`."""
    series: dict[str, SeriesLikelihood] = {}
    for name, observed in observations.fitted.items():
        counts = read_counts(known, name, observed, since, dates[0])
        if len(counts.values):
            series[name] = allowing_for_inexact(
                partial(
                    CorrelatedErrors, correlation_range=correlation_range, knee=observed.log_above
                )
                if observed.likelihood == "correlated"
                else partial(IndependentCounts, overdispersion=observed.overdispersion_prior),
                counts,
            )
    if not series:
        raise NoCountsError(f"there are no counts to fit by {dates[-1].date()}.")
    epidemic, surveys = make_epidemic(), []
    for survey, reading in observations.surveys if observations.fits_surveys else []:
        if result := survey.result_in(area):
            first, last = ((day - dates[0].date()).days for day in survey.days_seen)
            days = np.minimum(np.arange(first, last + 1), len(dates) - 1)
            surveys.append((reading, SurveyLikelihood(days, result, epidemic.population)))
    prior = BorrowedPrior(borrowed, epidemic.unknowns) if borrowed else None
    return Posterior(epidemic, series, surveys, prior)


class Conditional:
    """The posterior with its scales held, as a problem of least squares.

    With `last_day`, later counts are left out.
    """

    def __init__(self, posterior: Posterior, log_scales: Array) -> None:
        self.posterior = posterior
        self._weights = np.sqrt(posterior.prior_precisions(log_scales))
        if posterior.borrowed:
            self._weights[posterior.borrowed.indices] = 0
        self._series = [
            (likelihood.residuals(log_scales[scales]), rows, likelihood.counts.ends)
            for likelihood, rows, scales in zip(
                posterior.likelihoods, posterior.rows, posterior.scale_rows, strict=True
            )
        ]

    def residuals(
        self, point: Array, free: Array | None = None, last_day: float | None = None
    ) -> tuple[Array, Array]:
        """Terms whose squares sum to −2 log posterior, and their derivatives by those `free`."""
        free = np.arange(len(point)) if free is None else free
        expected, derivatives = self.posterior.forward_mode.differentiate(point, free)
        return self.residuals_of(point, expected, derivatives, free, last_day)

    def residuals_of(
        self,
        point: Array,
        expected: Array,
        derivatives: Array,
        free: Array,
        last_day: float | None = None,
    ) -> tuple[Array, Array]:
        parts = []
        for residuals, rows, days in self._series:
            count = len(days) if last_day is None else days.searchsorted(last_day, "right")
            if count:
                parts.append(residuals(expected[rows][:count], derivatives[rows][:count]))
        weights = self._weights[free]
        parts.append((weights * point[free], np.diag(weights)[:, : derivatives.shape[1]]))
        if borrowed := self.posterior.borrowed:
            by_free = borrowed.whitening @ (borrowed.indices[:, None] == free)
            parts.append((borrowed.residuals(point), by_free[:, : derivatives.shape[1]]))
        terms, slopes = zip(*parts, strict=True)
        return np.concatenate(terms), np.concatenate(slopes)


def _slices(lengths: list[int]) -> list[slice]:
    return [slice(*ends) for ends in pairwise(np.cumsum([0, *lengths]).tolist())]
