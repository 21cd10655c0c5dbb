"""Exact random runs of any model, one person at a time, by Gillespie's (1977) direct method."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from epiphase.base.arrays import Array
from epiphase.base.errors import InputError
from epiphase.model.declaration import TIME
from epiphase.model.expressions import symbol
from epiphase.model.system import Model
from epiphase.solvers.simulation import fluxes

MOST_EVENTS = 200_000


def simulate_runs(
    model: Model,
    parameters: Mapping[str, float],
    initial: Mapping[str, float],
    times: Any,
    runs: int,
    random: np.random.Generator,
    most_events: int = MOST_EVENTS,
) -> Array:
    """Return people by [run, time, output]. A last time of infinity gives the runs' end state."""
    times = np.asarray(times, dtype=float)
    rising = times.ndim == 1 and len(times) > 1 and (times[1:] > times[:-1]).all()
    if not rising or np.isinf(times[0]) or runs < 1:
        raise InputError("random runs need two or more times in rising order, and one run or more.")
    if symbol(TIME) in model.names_behind(*(transition.flux for transition in model.transitions)):
        raise InputError(
            f"{model.origin}: a rate depends on the time t, but exact random runs need rates that "
            "stay constant between events. Hold that rate fixed, or use the deterministic solver."
        )
    values, jumps = model.parameter_vector(parameters), model.stoichiometry.T
    output_jumps = jumps @ model.totals.T
    states = _first_states(model, initial, runs, random)
    # An event is booked at the first reported time after it; a running sum then gives the paths.
    changes = np.zeros((runs, len(times), len(model.outputs)))
    changes[:, 0] = states @ model.totals.T
    active, clock = np.arange(runs), np.full(runs, times[0])
    for _ in range(most_events + 1):
        ladder = _event_rates(model, states, values).cumsum(axis=1)
        with np.errstate(divide="ignore"):
            clock = clock + random.standard_exponential(len(active)) / ladder[:, -1]
        if not (going := clock < times[-1]).all():
            active, clock, states, ladder = (a[going] for a in (active, clock, states, ladder))
        if not len(active):
            return changes.cumsum(axis=1)
        events = (ladder > random.random((len(active), 1)) * ladder[:, -1:]).argmax(axis=1)
        states += jumps[events]
        changes[active, np.searchsorted(times, clock)] += output_jumps[events]
    raise InputError(
        f"{model.origin}: a random run takes more than {most_events:,} events. "
        "Use fewer people or an earlier end, or the deterministic solver."
    )


def _first_states(
    model: Model, initial: Mapping[str, float], runs: int, random: np.random.Generator
) -> Array:
    """Each person starts in a random stage, which on average is the solver's even spread."""
    if not all(count >= 0 and float(count).is_integer() for count in initial.values()):
        raise InputError(f"random runs start from whole numbers of people, not {dict(initial)}.")
    counts = np.rint(model.totals @ model.state_vector(initial)).astype(int)
    parts = [
        random.multinomial(count, np.full(len(stages), 1 / len(stages)), runs)
        for count, stages in zip(counts, model.stages.values(), strict=True)
    ]
    return np.hstack(parts).astype(float)


def _event_rates(model: Model, states: Array, parameters: Array) -> Array:
    """Return rates by [run, transition]. No one leaves an empty state, whatever its formula."""
    with np.errstate(all="ignore"):
        rates = fluxes(model)(0.0, states, parameters)
    for source, transition in zip(*np.nonzero(model.stoichiometry < 0), strict=True):
        rates[states[:, source] == 0, transition] = 0
    if not (rates.min() >= 0 and rates.max() < np.inf):
        raise InputError(f"{model.origin}: a rate became negative or undefined in a random run.")
    # A negative zero would make the wait for the next event minus infinity.
    return rates + 0.0
