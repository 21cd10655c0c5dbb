"""Find the cheapest use of one control between 0 and 1, held constant or varied in time.

The cost is a function of the final state, so running costs belong in compartments or counters.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq, minimize

from epiphase.base.arrays import Array
from epiphase.model.system import Model
from epiphase.solvers.kernel import Grid, integrate, integrate_with_derivatives
from epiphase.solvers.simulation import slopes

# The levels are denser near zero, where a little of the control changes most.
SCAN = np.linspace(0, 1, 81) ** 2
MOST_RESTARTS = 20
# Such a function takes the final state, and returns a cost and its derivative by that state.
TerminalCost = Callable[[Array], tuple[float, Array]]


@dataclass(frozen=True)
class ControlProblem:
    """A model, which must be linear in its parameter `control`, and the cost of its final state.

    A schedule holds the control's values on equal intervals up to the `horizon`.
    """

    model: Model
    control: str
    parameters: dict[str, float]
    state: Array
    weights: Array
    horizon: float
    step: float
    aftermath: TerminalCost | None = None

    def terminal_cost(self, state: Array) -> tuple[float, Array]:
        """Return the final state's cost, including any `aftermath`, and that cost's gradient."""
        later, gradient = self.aftermath(state) if self.aftermath else (0.0, np.zeros(len(state)))
        return float(self.weights @ state) + later, self.weights + gradient

    def cost(self, schedule: Array) -> tuple[float, Array]:
        """Return a schedule's cost, and its derivative by each value of the schedule."""
        count = len(schedule)
        directions = np.zeros((count, len(self.model.parameters), count))
        directions[:, self.model.parameters.index(self.control)] = np.eye(count)
        fixed = np.zeros((len(self.state), count))
        states, tangents = integrate_with_derivatives(
            self.model, self._grid(count), self.state, self._rows(schedule), fixed, directions
        )
        cost, gradient = self.terminal_cost(states[-1])
        return cost, gradient @ tangents[-1]

    def states(self, schedule: Array) -> Array:
        """Return the states at the ends of all intervals, from time 0, by [time, state]."""
        return integrate(self.model, self._grid(len(schedule)), self.state, self._rows(schedule))

    def switching(self, schedule: Array) -> Array:
        """Return Pontryagin's ∂H/∂control in the middle of each interval.

        Where it is negative, the control should be 1. The costate is the cost's derivative by the
        state, chained back from the horizon.
        """
        halves = np.repeat(schedule, 2)
        grid, rows, states = self._grid(len(halves)), self._rows(halves), self.states(halves)
        identity, fixed = np.eye(len(self.state)), np.zeros((rows.shape[1], len(self.state)))
        costates = [self.terminal_cost(states[-1])[1]]
        for index in reversed(range(len(halves))):
            piece = Grid.of(grid.times[index : index + 2], self.step)
            _, jacobian = integrate_with_derivatives(
                self.model, piece, states[index], rows[index], identity, fixed
            )
            costates.append(costates[-1] @ jacobian[-1])
        on, off = (
            slopes(self.model, grid.times, states, self._rows(np.array(level))) for level in (1, 0)
        )
        return (np.array(costates[::-1]) * (on - off)).sum(axis=1)[1::2]

    def _grid(self, count: int) -> Grid:
        return Grid.of(np.linspace(0, self.horizon, count + 1), self.step, np.arange(count))

    def _rows(self, schedule: Array) -> Array:
        return self.model.parameter_vector(self.parameters | {self.control: schedule})


def constant_minima(problem: ControlProblem) -> list[tuple[float, float]]:
    """Return every local minimum over constant controls, as (cost, level), the least first."""

    def slope(level: float) -> float:
        return float(problem.cost(np.array([level]))[1][0])

    rising = np.array([slope(level) >= 0 for level in SCAN])
    levels = [
        brentq(slope, *SCAN[index : index + 2])
        for index in np.flatnonzero(~rising[:-1] & rising[1:])
    ]
    if rising[0]:
        levels.append(0.0)
    if not rising[-1]:
        levels.append(1.0)
    return sorted((problem.cost(np.array([level]))[0], level) for level in levels)


def best_schedules(problem: ControlProblem, intervals: int, refinements: int) -> list[Array]:
    """Return the best schedule found on each grid, from many starts as the cost is not convex."""
    middles = (np.arange(intervals) + 0.5) / intervals
    levels = {0.0, 1.0, *(level for _, level in constant_minima(problem))}
    starts = [np.full(intervals, level) for level in sorted(levels)]
    starts += [(middles < end).astype(float) for end in (0.05, 0.2, 0.5)]
    starts += [(np.abs(middles - centre) < 0.07).astype(float) for centre in (0.1, 0.2, 0.35, 0.6)]
    best = [
        min(
            (_descend(problem, start) for start in starts),
            key=lambda schedule: problem.cost(schedule)[0],
        )
    ]
    for _ in range(refinements):
        best.append(_descend(problem, np.repeat(best[-1], 2)))
    return best


def pontryagin_gap(schedule: Array, switching: Array, horizon: float) -> float:
    """Return what obeying the switching function would still save, to first order.

    This is zero at an optimum.
    """
    return float(horizon * np.mean(switching * schedule - np.minimum(switching, 0)))


def _descend(problem: ControlProblem, start: Array) -> Array:
    scale = len(start) / problem.cost(start)[0]

    def objective(schedule: Array) -> tuple[float, Array]:
        cost, gradient = problem.cost(schedule)
        return scale * cost, scale * gradient

    options = {"maxiter": 300, "maxcor": 30, "ftol": 1e-13, "gtol": 1e-7}
    bounds = [(0, 1)] * len(start)
    best, least = start, np.inf
    # Where the cost is concave, L-BFGS-B can stop early; a fresh memory gets it going again.
    for _ in range(MOST_RESTARTS):
        result = minimize(
            objective, best, jac=True, method="L-BFGS-B", bounds=bounds, options=options
        )
        if result.fun >= least * (1 - 1e-10):
            break
        best, least = result.x, result.fun
    return best
