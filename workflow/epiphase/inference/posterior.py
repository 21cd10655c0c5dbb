"""The posterior of one area: an epidemic, the likelihoods of its observations, and scales.

A point holds the epidemic's unknowns. The scales are the walks' standard deviations and those of
the likelihoods; `standard_scales` are standard normal a priori, as the unknowns are. A position
holds a point and then its standard scales.
"""

from collections.abc import Iterator, Mapping
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from epiphase.base.arrays import Array
from epiphase.inference.epidemic import Epidemic, Run
from epiphase.inference.forward_mode import ForwardMode
from epiphase.inference.pooling.messages import BorrowedPrior
from epiphase.inference.reporting_delays import DelayedForwardMode, DelayFactors
from epiphase.observations.assembly import Observation
from epiphase.observations.likelihoods.interface import Likelihood
from epiphase.observations.readings import Reader
from epiphase.parameters.marginals import Marginal, Marginals


class Posterior:
    """The prior of an epidemic's unknowns, times one likelihood for each observation.

    Attributes:
        likelihoods: The likelihood of each observation, by name.
        readings: What each observation reads off the model, by name.
        rows: The slice of each observation's counts among all that `reader` gives.
        scale_rows: The slice of each observation's scales among all scales.
        days_seen: For each observation, the last day of the epidemic that each count reflects.
        span: The first and the last day of the epidemic that any count reflects.
        walks: The unknowns of each walk whose standard deviation is a scale.
        borrowed: The prior that other areas give some unknowns, in place of their own.
        delays: The factors by which estimated reporting delays move the expected counts.
    """

    def __init__(
        self,
        epidemic: Epidemic,
        observations: Mapping[str, Observation],
        borrowed: BorrowedPrior | None = None,
        delay_errors: Mapping[str, Array] | None = None,
    ) -> None:
        self.epidemic, self.size, self.borrowed = epidemic, len(epidemic.unknowns), borrowed
        self.likelihoods = {name: each.likelihood for name, each in observations.items()}
        counted = [(each.reading, each.likelihood.counts) for each in observations.values()]
        self.readings = {name: each.reading for name, each in observations.items()}
        self.reader = Reader(counted, epidemic.courses)
        self.rows = _slices([len(counts.ends) for _, counts in counted])
        self.series_rows = dict(zip(observations, self.rows, strict=True))
        self.delays = DelayFactors.of(delay_errors or {}, self.series_rows, epidemic.unknowns)
        seen = [each.days_seen(epidemic.timeline.days) for each in observations.values()]
        self.days_seen = [days for _, days in seen]
        self.span = min(first for first, _ in seen), max(days[-1] for days in self.days_seen)
        # The walks whose standard deviation is unknown. The steps of others are standard normal.
        walk_sds = {
            name: walk.sd_prior
            for name in epidemic.courses.walks
            if (walk := epidemic.priors.parameters[name].random_walk) and walk.sd_prior.is_free
        }
        self.walks = [epidemic.courses.walks[name] for name in walk_sds]
        # The first of the observations that share their scales gives the priors.
        owners = {name: each.scales_of or name for name, each in observations.items()}
        self._scaled: dict[str, Likelihood] = {}
        for name, likelihood in self.likelihoods.items():
            self._scaled.setdefault(owners[name], likelihood)
        sizes = [len(likelihood.scale_priors) for likelihood in self._scaled.values()]
        by_owner = dict(zip(self._scaled, _slices([len(self.walks), *sizes])[1:], strict=True))
        self.series_scales = {name: by_owner[owner] for name, owner in owners.items()}
        self.scale_rows = list(self.series_scales.values())
        self.scale_priors = {f"{name}.walk_sd": prior for name, prior in walk_sds.items()} | {
            f"{name}.{scale}": prior
            for name, likelihood in self._scaled.items()
            for scale, prior in likelihood.scale_priors.items()
        }
        self.scales = Marginals([Marginal.of(prior) for prior in self.scale_priors.values()])

    def __getstate__(self) -> dict[str, Any]:
        # Forward mode holds addresses of machine code and of this process's arrays.
        return {name: value for name, value in vars(self).items() if name != "forward_mode"}

    @property
    def series(self) -> dict[str, Likelihood]:
        """The likelihoods of those observations that are series in time."""
        readings = self.epidemic.readings
        return {name: each for name, each in self.likelihoods.items() if name in readings}

    @property
    def count_days(self) -> dict[str, Array]:
        """For each observation, the day of the run by whose end each count is known."""
        last = self.epidemic.timeline.days
        return {name: each.counts.ends.clip(1, last) for name, each in self.likelihoods.items()}

    @property
    def days_with_counts(self) -> Array:
        """The days of the run on which a count of any observation becomes known, in order."""
        return np.unique(np.concatenate(list(self.count_days.values())))

    def parts(self) -> Iterator[tuple[Likelihood, slice, slice]]:
        """Each likelihood, with its slices of all counts and of all scales."""
        return zip(self.likelihoods.values(), self.rows, self.scale_rows, strict=True)

    def check_formulas(self, point: Array) -> None:
        """Refuse a point at which a nonlinear expression is negative or not finite."""
        run = self.epidemic.run(point[None])
        self.reader.expected_of(run.states, run.parameter_values)

    def delay_factors(self, name: str, points: Array) -> Array:
        """The factors on an observation's expected counts by [draw, count], from those points."""
        return self.delays.factors(points.T)[self.series_rows[name]].T

    def log_densities(self, positions: Array) -> dict[str, Array]:
        """The pointwise log likelihood of positions by [draw, coordinate], with all constants.

        Each observation's is by [draw, count], and its counts are `likelihoods[name].counts`. With
        correlated errors, a count's density is conditional on the counts before it.
        """

        def read(run: Run) -> Array:
            return self.reader.expected_of(run.states, run.parameter_values)

        return self.log_densities_given(
            positions, self.epidemic.by_day(read, positions[:, : self.size])
        )

    def log_densities_given(self, positions: Array, expected: Array) -> dict[str, Array]:
        """Each count's log density, given its `expected` value by [draw, count]."""
        self.delays.apply(positions.T, expected.T)
        log_scales = self.scales.values(positions[:, self.size :].T).T
        return {
            name: likelihood.log_densities(log_scales[:, scales], expected[:, rows])
            for name, (likelihood, rows, scales) in zip(self.likelihoods, self.parts(), strict=True)
        }

    @cached_property
    def forward_mode(self) -> ForwardMode:
        if self.delays:
            return DelayedForwardMode(self.epidemic, self.reader, self.delays)
        return ForwardMode(self.epidemic, self.reader)

    @property
    def loose_scales(self) -> Array:
        """The logarithms of the scales with which the search for the mode begins."""
        walks = self.scales.values(np.ones(len(self.scale_priors)))[: len(self.walks)]
        return np.concatenate(
            [walks, *(likelihood.loose_scales for likelihood in self._scaled.values())]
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


class Conditional:
    """The posterior with its scales held, as a problem of least squares.

    With `last_day`, counts that reflect later days of the epidemic are left out.
    """

    def __init__(self, posterior: Posterior, log_scales: Array) -> None:
        self.posterior = posterior
        self._weights = np.sqrt(posterior.prior_precisions(log_scales))
        if posterior.borrowed:
            self._weights[posterior.borrowed.indices] = 0
        self._parts = [
            (likelihood.residuals(log_scales[scales]), rows, days)
            for (likelihood, rows, scales), days in zip(
                posterior.parts(), posterior.days_seen, strict=True
            )
        ]

    def residuals(
        self, point: Array, free: Array | None = None, last_day: float | None = None
    ) -> tuple[Array, Array]:
        """Terms whose squares sum to −2 log posterior, and their derivatives by those `free`."""
        free = np.arange(len(point)) if free is None else free
        expected, derivatives = self.posterior.forward_mode.differentiate(point, free)
        return self.residuals_of(point, expected, derivatives, free, last_day)

    def slopes(self, expected: Array, of_expected: Array, of_point: Array) -> Array:
        """What columns of small changes in the expected counts and the point do to the terms."""
        parts = [
            residuals(expected[rows], of_expected[rows])[1] for residuals, rows, _ in self._parts
        ]
        parts.append(self._weights[:, None] * of_point)
        if borrowed := self.posterior.borrowed:
            parts.append(borrowed.whitening @ of_point[borrowed.indices])
        return np.concatenate(parts)

    def residuals_of(
        self,
        point: Array,
        expected: Array,
        derivatives: Array,
        free: Array,
        last_day: float | None = None,
    ) -> tuple[Array, Array]:
        parts = []
        for residuals, rows, days in self._parts:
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
