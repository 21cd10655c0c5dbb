"""Run each draw on from its state at the origin, as it is or under a scenario's changes."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from epiphase.base.arrays import Array
from epiphase.base.origins import ConfigError
from epiphase.inference.epidemic import MOST_OVERDRAWN_SHARE, Epidemic, Run
from epiphase.projection.changes import Changes
from epiphase.projection.fading import Fading
from epiphase.projection.initial_state import InitialState
from epiphase.solvers.kernel import Grid, integrate_each

# A future may be faster than anything that was fitted. The solver's steps are halved, up to so many
# times, until that moves no state by more than this share.
MOST_HALVINGS, SOLVER_ERROR = 6, 0.005
# Fewer events in a day are rounding, and a larger jump is a flow that switches on or off.
FEWEST_EVENTS, LARGEST_FACTOR = 1e-6, 4

# From a run, and whether a change has come into force in each draw, to arrays by [draw, ...].
Read = Callable[[Run, Array], dict[str, Array]]
# From states, cells and days ahead, to the states by [draw, day, state].
Solve = Callable[[Array, Array, Array], Array]


class Continuation:
    """Every scenario gets the same draws and the same future steps of the walks.

    With a `half_life`, the logarithm of R, apart from immunity, decays toward 0.
    """

    def __init__(
        self,
        initial_state: InitialState,
        epidemic: Epidemic,
        half_life: float | None,
        random: np.random.Generator,
    ) -> None:
        self.initial_state, self.epidemic = initial_state, epidemic
        self._fading = Fading(epidemic, half_life) if half_life else None
        self._draws = initial_state.continued(epidemic, random)

    def collect(self, read: Read, changes: Changes | None = None) -> dict[str, Array]:
        """Runs come in batches, to bound the memory."""
        parts, overdrawn, flows = [], [], self.epidemic.model.declaration.flows
        turned = np.zeros(len(flows))
        for rows in self.epidemic.batches(np.arange(len(self._draws))):
            with np.errstate(all="ignore"):
                run, has_begun = self._run(rows, changes)
                overdrawn += run.overdrawn()
            place, where = (
                (changes.place, "this scenario") if changes else (("model",), "a forecast")
            )
            if not np.isfinite(run.states).all():
                raise ConfigError(place, f"in {where}, some runs of the model blow up.")
            if len(overdrawn) > MOST_OVERDRAWN_SHARE * len(self._draws):
                raise ConfigError(
                    place,
                    f"in {where}, {overdrawn[0]}. Look for a share above 1, or a 'total' that "
                    "takes more people than there are.",
                )
            turned += self._turned_backward(run).sum(axis=0) if changes else 0
            if turned.max() > MOST_OVERDRAWN_SHARE * len(self._draws):
                raise ConfigError(
                    place,
                    f"{where} makes the flow {flows[turned.argmax()].route} negative, so that it "
                    "would run backward. Look for a share above 1, or a change that is too large.",
                )
            parts.append(read(run, has_begun))
        return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}

    def _turned_backward(self, run: Run) -> Array:
        """By [draw, flow]: whether it is negative ahead, but is not so without the scenario."""
        epidemic = self.epidemic
        days = np.arange(epidemic.timeline.origin, epidemic.timeline.days)
        if (is_backward := run.runs_backward(days)).any():
            unchanged = replace(
                run,
                parameter_values=epidemic.courses.at(epidemic.values(run.draws)).parameter_values,
            )
            is_backward &= ~unchanged.runs_backward(days)
        return is_backward

    def _run(self, rows: Array, changes: Changes | None) -> tuple[Run, Array]:
        epidemic, timeline = self.epidemic, self.epidemic.timeline
        values, past = epidemic.values(self._draws[rows]), self.initial_state.states(rows)
        parameter_values, has_begun = (
            epidemic.courses.at(values).parameter_values,
            np.zeros(len(rows), bool),
        )
        if self._fading:
            self._fading.apply(parameter_values, past[:, -1])
        days, solve = np.arange(timeline.ahead), self._joined_to(past, parameter_values)
        states = np.concatenate([past, np.zeros((len(rows), len(days), past.shape[2]))], axis=1)
        if changes:
            firsts = changes.first_days(len(rows))
            in_force = changes.in_force(firsts, days)
            if changes.watches_series:
                self._watch(changes, firsts, in_force, states, parameter_values, values, solve)
            parameter_values, has_begun = (
                changes.apply(parameter_values, values, in_force),
                np.array(in_force.any((0, 1))),
            )
        states[:, timeline.origin :] = solve(past[:, -1], parameter_values, days)
        return Run(epidemic.actual, self._draws[rows], parameter_values, states), has_begun

    def _watch(
        self,
        changes: Changes,
        firsts: Array,
        in_force: Array,
        states: Array,
        parameter_values: Array,
        values: Array,
        solve: Solve,
    ) -> None:
        """Go day by day, and fill in what is `in_force`."""
        origin, altered = self.epidemic.timeline.origin, parameter_values
        by_day = np.ascontiguousarray(states.transpose(1, 2, 0))
        for day in np.arange(in_force.shape[1])[:, None]:
            changes.switch(firsts, day[0], by_day.reshape(-1, len(states)), altered)
            in_force[:, day] = changes.in_force(firsts, day)
            altered = changes.apply(parameter_values, values, in_force)
            by_day[origin + day + 1] = solve(by_day[origin + day[0]].T, altered, day)[:, 1].T

    def _joined_to(self, past: Array, parameter_values: Array) -> Solve:
        """A solver whose events go on at the rate of the last day.

        The counts fix a sum of flows. Approximated one by one, these would add up to more.
        """
        if not (totals := list(self.initial_state.expanded_totals)):
            return self._solve
        last_day = self._solve(past[:, -2], parameter_values, np.array([-1]))
        wanted, solved = (np.diff(each[..., totals], axis=1) for each in (past[:, -2:], last_day))
        factors = np.where(solved > FEWEST_EVENTS, wanted / solved, 1)
        factors = factors.clip(1 / LARGEST_FACTOR, LARGEST_FACTOR)

        def solve(starts: Array, parameter_values: Array, days: Array) -> Array:
            states, before = self._solve(starts, parameter_values, days), starts[:, None, totals]
            states[..., totals] = before + factors * (states[..., totals] - before)
            return states

        return solve

    def _solve(self, starts: Array, parameter_values: Array, days: Array) -> Array:
        epidemic, days = self.epidemic, self.epidemic.timeline.origin + days
        parameters = parameter_values.T[:, epidemic.actual.daily_indices[days]]

        def solved(rows: Any, steps: int) -> Array:
            grid = Grid.of(np.append(days, days[-1] + 1), 1 / steps, np.arange(len(days)))
            return integrate_each(epidemic.model, grid, starts[rows], parameters[rows])

        rows = np.arange(len(starts))
        states = solved(rows, epidemic.steps_per_day)
        for halvings in range(1, MOST_HALVINGS + 1):
            finer = solved(rows, epidemic.steps_per_day * 2**halvings)
            is_close = np.abs(finer - states[rows]) <= SOLVER_ERROR * (np.abs(finer) + 1)
            states[rows] = finer
            if not len(rows := rows[~is_close.all(axis=(1, 2))]):
                return states
        states[rows] = np.nan
        return states
