"""What will be reported: each draw's future, with the errors of its series."""

from collections.abc import Sequence

import numpy as np

from epiphase.base.arrays import Array
from epiphase.inference.epidemic import Run
from epiphase.observations.likelihoods.banded import DEGREES_OF_FREEDOM
from epiphase.observations.likelihoods.correlated import CorrelatedErrors, whiten
from epiphase.observations.likelihoods.counts import Counts
from epiphase.observations.likelihoods.inexact import PartlyExact
from epiphase.observations.likelihoods.interface import SeriesLikelihood
from epiphase.observations.readings import Reader
from epiphase.projection.continuation import Continuation
from epiphase.settings.priors import WEEK


def predict_reports(
    continuation: Continuation,
    names: Sequence[str],
    horizons: Sequence[int],
    random: np.random.Generator,
) -> dict[str, Array]:
    """By [draw, horizon]: a stock on that day, or the events of the week that ends on it."""
    initial_state, epidemic = continuation.initial_state, continuation.epidemic
    ends = epidemic.timeline.origin + np.array(horizons)
    likelihoods = {name: _exact_part(initial_state.posterior.series[name]) for name in names}
    targets = {name: Counts.weeks(epidemic.readings[name].is_stock, ends) for name in names}
    readers = {
        name: Reader(
            [(epidemic.readings[name], counts) for counts in (targets[name], likelihood.counts)],
            epidemic.courses,
        )
        for name, likelihood in likelihoods.items()
    }

    def read(run: Run, _: Array) -> dict[str, Array]:
        states = np.ascontiguousarray(run.states.reshape(len(run.states), -1).T)
        return {
            name: reader.expected(states, run.parameter_values).T
            for name, reader in readers.items()
        }

    reports = {}
    for name, expected in continuation.collect(read).items():
        ahead, fitted = np.split(expected, [len(ends)], axis=1)
        log_scales = initial_state.log_scales[:, initial_state.posterior.series_scales[name]]
        if isinstance(likelihood := likelihoods[name], CorrelatedErrors):
            reports[name] = _carrying_errors(likelihood, log_scales, fitted, ends, ahead, random)
        else:
            reports[name] = likelihood.predict(log_scales, ahead, random)
    return reports


def _exact_part(likelihood: SeriesLikelihood) -> SeriesLikelihood:
    return (likelihood.exact if isinstance(likelihood, PartlyExact) else None) or likelihood


def _carrying_errors(
    errors: CorrelatedErrors,
    log_scales: Array,
    fitted: Array,
    ends: Array,
    ahead: Array,
    random: np.random.Generator,
) -> Array:
    """The part of the present error that will persist is carried forward."""
    # A week of shorter counts is taken as so many times their mean, in the middle of the week.
    parts = errors.counts.in_a_week
    single, days = ahead / parts, ends - WEEK * (1 - 1 / parts) / 2
    correlations = errors.correlations(errors.counts.ends[:, None] - days)
    misfits = errors.transform(fitted) - errors.reported
    centres, variances = errors.transform(single), errors.least_variance(single.clip(0)) / parts
    distinct, groups = np.unique(log_scales, axis=0, return_inverse=True)
    for group, scales in enumerate(distinct):
        rows, factor, (smooth, rough) = groups == group, errors.factor(scales), np.exp(2 * scales)
        links = whiten(factor, smooth * correlations[0] + rough * correlations[1])
        centres[rows] -= whiten(factor, misfits[rows].T).T @ links
        variances[rows] += smooth + rough / parts - (links**2).sum(axis=0)
    noise = np.sqrt(variances.clip(0)) * random.standard_t(DEGREES_OF_FREEDOM, ahead.shape)
    return parts * errors.invert(centres + noise)
