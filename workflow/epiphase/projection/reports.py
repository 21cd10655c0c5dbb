"""What will be reported: each draw's future, with the errors of its series."""

from collections.abc import Sequence

import numpy as np

from epiphase.base.arrays import Array
from epiphase.inference.epidemic import Run
from epiphase.observations.readings import Reader
from epiphase.projection.continuation import Continuation


def predict_reports(
    continuation: Continuation,
    names: Sequence[str],
    horizons: Sequence[int],
    random: np.random.Generator,
) -> dict[str, Array]:
    """Draw each series' reports by [draw, horizon]: a stock, or the value of the week to then."""
    initial_state, epidemic = continuation.initial_state, continuation.epidemic
    ends = epidemic.timeline.origin + np.array(horizons)
    likelihoods = {name: initial_state.posterior.series[name] for name in names}
    targets = {
        name: likelihood.counts.later_weeks(epidemic.readings[name].is_stock, ends)
        for name, likelihood in likelihoods.items()
    }
    readers = {
        name: Reader(
            [(epidemic.readings[name], counts) for counts in (targets[name], likelihood.counts)],
            epidemic.courses,
        )
        for name, likelihood in likelihoods.items()
    }

    def read(run: Run, _: Array) -> dict[str, Array]:
        values = run.parameter_values
        return {name: reader.expected_of(run.states, values) for name, reader in readers.items()}

    reports = {}
    for name, expected in continuation.collect(read).items():
        ahead, fitted = np.split(expected, [len(ends)], axis=1)
        fitted = fitted * initial_state.posterior.delay_factors(name, initial_state.points)
        log_scales = initial_state.log_scales[:, initial_state.posterior.series_scales[name]]
        reports[name] = likelihoods[name].forecast(log_scales, fitted, ends, ahead, random)
    return reports
