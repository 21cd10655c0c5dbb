"""Run a model through events: sudden moves of people, and changes of its parameters."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from epiphase.base.arrays import Array
from epiphase.interventions.events import MOST_FIRINGS, Event, Trigger
from epiphase.model.system import Model
from epiphase.solvers.simulation import checked_times, solve, tabulate

__all__ = ["Event", "simulate_with_events", "simulate_with_firings"]

# Conditions are looked at this often, a window at a time so that little is solved in vain.
SCAN_POINTS, WINDOW = 4096, 128
# A crossing is then bracketed this many times more finely, over and over.
SUBDIVISIONS, REFINEMENTS = 64, 4


def simulate_with_events(
    model: Model,
    parameters: Mapping[str, float],
    initial: Mapping[str, float],
    times: Any,
    events: Sequence[Event],
) -> pd.DataFrame:
    """What `epiphase.simulate` does with events.

    Args:
        model, parameters, initial, times: As for `epiphase.simulate`.
        events: Each an `Event`.

    Returns:
        The table of `epiphase.simulate`.

    Raises:
        InputError: As `epiphase.simulate` does.
    """
    return simulate_with_firings(model, parameters, initial, times, events)[0]


def simulate_with_firings(
    model: Model,
    parameters: Mapping[str, float],
    initial: Mapping[str, float],
    times: Any,
    events: Sequence[Event],
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Run a model through events, and say when each fired.

    Args:
        model, parameters, initial, times: As for `epiphase.simulate`.
        events: Each an `Event`.

    Returns:
        The table of `epiphase.simulate`, and one with a row for each firing: `event`, `time`, the
        people `moved`, and the state after it.

    Raises:
        InputError: As `epiphase.simulate` does.
    """
    times = checked_times(times)
    triggers = [
        Trigger(model, event, index, times[0], times[-1]) for index, event in enumerate(events)
    ]
    run = _Run(model, triggers, model.state_vector(initial), model.single_parameters(parameters))
    states = run.through(times)
    return tabulate(model, times, states), pd.DataFrame(
        run.firings, columns=["event", "time", "moved", *model.outputs]
    )


class _Run:
    """A solution that stops at each event, lets it act, and goes on from there."""

    def __init__(self, model: Model, triggers: list[Trigger], state: Array, values: Array) -> None:
        self.model, self.triggers, self.state, self.values = model, triggers, state, values
        self.watched = [trigger for trigger in triggers if trigger.event.when is not None]
        self.firings: list[tuple[Any, ...]] = []

    def through(self, times: Array) -> Array:
        scan = np.linspace(times[0], times[-1], SCAN_POINTS + 1 if self.watched else 0)
        stops = np.unique(np.concatenate([times, scan, *(t.schedule for t in self.triggers)]))
        timed = np.unique(np.concatenate([times[-1:], *(t.schedule for t in self.triggers)]))
        states = np.empty((len(stops), len(self.state)))
        now, done, crossed = stops[0], 0, list[Trigger]()
        while True:
            self._fire(now, [t for t in self.triggers if t in crossed or now in t.schedule])
            if now == stops[done]:
                states[done], done = self.state, done + 1
            if done == len(stops):
                return states[np.searchsorted(stops, times)]
            ahead = stops[done : done + WINDOW] if self.watched else stops[done:]
            grid = np.append(now, ahead[ahead <= timed[timed > now][0]])
            path = solve(self.model, grid, self.state, self.values)
            last, crossed = self._first_crossing(grid, path)
            states[done : done + last - 1], done = path[1:last], done + last - 1
            now, self.state = grid[last], path[last]
            if crossed:
                now, self.state, crossed = self._locate(grid[: last + 1], path[: last + 1], crossed)

    def _first_crossing(self, grid: Array, path: Array) -> tuple[int, list[Trigger]]:
        """Find the first point past a crossing and what crossed, or else the last point."""
        first = {}
        for trigger in self.watched:
            past = trigger.is_past(grid, path, self.values)
            if (crossings := np.flatnonzero(past[1:] & ~past[:-1])).size:
                first[trigger] = int(crossings[0]) + 1
        last = min(first.values(), default=len(grid) - 1)
        return last, [trigger for trigger, index in first.items() if index == last]

    def _locate(
        self, grid: Array, path: Array, crossed: list[Trigger]
    ) -> tuple[float, Array, list[Trigger]]:
        """Narrow the last interval, always ending past the crossing so that none is seen twice."""
        for _ in range(REFINEMENTS):
            finer = np.unique(np.linspace(grid[-2], grid[-1], SUBDIVISIONS + 1))
            states = solve(self.model, finer, path[-2], self.values)
            last, crossing = self._first_crossing(finer, states)
            if not crossing:
                break
            grid, path, crossed = finer[: last + 1], states[: last + 1], crossing
        return grid[-1], path[-1], crossed

    def _fire(self, now: float, due: list[Trigger]) -> None:
        """An event that carries another's expression across zero sets that one off too."""
        while due:
            trigger = due.pop(0)
            if len(self.firings) == MOST_FIRINGS:
                raise trigger.error(
                    f"over {MOST_FIRINGS:,} firings by time {now:g}. If two events undo each "
                    "other, leave a gap between their thresholds."
                )
            if trigger in self.watched and not trigger.event.repeat:
                self.watched.remove(trigger)
            waiting = [t for t in self.watched if not t.is_past(now, self.state, self.values)]
            self.state, self.values, moved = trigger.apply(now, self.state, self.values)
            self.firings.append((trigger.name, now, moved, *(self.model.totals @ self.state)))
            due += [t for t in waiting if t not in due and t.is_past(now, self.state, self.values)]
