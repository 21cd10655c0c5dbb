"""Implement the thesis's protocol: model 3.1 restarts from the reported counts in every phase."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from epiphase.base.arrays import Array
from epiphase.data.surveillance.areas import Area
from epiphase.model.system import Model
from epiphase.papers.italy.settings import BY_PHASE, SHARED, Calibration
from epiphase.solvers.kernel import Grid, Sensitivities, integrate

OBSERVED = {"isolated": "I", "ward": "H", "icu": "K", "deaths": "D"}
FEWEST_DETECTED = 1e-6


def tie_transmission(model: Model, stages: int) -> Model:
    """Return model 3.1 as it is fitted: the detected transmit c_p times what the undetected do."""
    return model.with_stages(m=stages).with_definitions(beta_i="c_p * beta_p")


def restart_state(
    model: Model, population: float, reported: Mapping[str, float], ratio: float
) -> Array:
    people = {name: reported[series] for series, name in OBSERVED.items()}
    people |= {"P": ratio * reported["isolated"], "R": ratio * reported["recovered"]}
    return model.state_vector(people | {"S": population - sum(people.values())})


def mean_ratio(model: Model, outputs: Array, otherwise: float) -> tuple[float, Array]:
    """Return the mean of the daily P / I, and its derivatives by [day, output]."""
    hidden, seen = (model.outputs.index(name) for name in "PI")
    days = outputs[:, seen] > FEWEST_DETECTED
    derivatives = np.zeros_like(outputs)
    if not days.any():
        return otherwise, derivatives
    ratios = outputs[days, hidden] / outputs[days, seen]
    derivatives[days, hidden] = 1 / outputs[days, seen] / days.sum()
    derivatives[days, seen] = -ratios * derivatives[days, hidden]
    return ratios.mean(), derivatives


@dataclass(frozen=True)
class _PhaseSetup:
    """What is fixed about one phase.

    Its first state is `state` + ratio · `state_per_ratio`, where the ratio is that of undetected to
    detected people. `selection` picks its parameters from the unknowns, by [parameter, unknown].
    """

    grid: Grid
    reported: Array
    state: Array
    state_per_ratio: Array
    selection: Array


class Restarts:
    """The objective J of one area: the sum of (model − report)² / max(report, 1).

    A `point` holds the unknowns, which are the shared rates and then each phase's own.
    """

    def __init__(self, model: Model, area: Area, settings: Calibration) -> None:
        self.model, self.area, self.settings = model, area, settings
        numbers = range(1, len(area.phases) + 1)
        self.unknowns = [(name, 0) for name in SHARED] + [(n, k) for k in numbers for n in BY_PHASE]
        self.start = np.array([settings.start[name] for name, _ in self.unknowns])
        self.lower, self.upper = np.transpose([settings.bounds_of(n) for n, _ in self.unknowns])
        self._fixed = settings.waning_rate * (np.array(model.parameters) == "mu")
        self._observed = [model.outputs.index(name) for name in OBSERVED.values()]
        self._setups = [self._set_up(number) for number in numbers]
        self._reported = np.concatenate([setup.reported for setup in self._setups])
        self._phases = np.repeat(numbers, [phase.days for phase in area.phases])
        self._weights = 1 / np.sqrt(np.maximum(self._reported, 1))

    def parameters(self, point: Array) -> list[dict[str, float]]:
        """Return the model's parameters in each phase."""
        vectors = (setup.selection @ point + self._fixed for setup in self._setups)
        return [dict(zip(self.model.parameters, vector, strict=True)) for vector in vectors]

    def point(self, parameters: list[dict[str, float]]) -> Array:
        return np.array([parameters[max(phase - 1, 0)][name] for name, phase in self.unknowns])

    def states(self, point: Array) -> Iterator[Array]:
        """Yield each phase's states by [day, state]."""
        ratio = self.settings.undetected_ratio
        for setup in self._setups:
            states = self._solve(setup, point, ratio)
            ratio, _ = mean_ratio(self.model, states @ self.model.totals.T, ratio)
            yield states

    def outputs(self, point: Array) -> Array:
        return np.concatenate(list(self.states(point))) @ self.model.totals.T

    def trajectory(self, point: Array) -> pd.DataFrame:
        table = pd.DataFrame(self.outputs(point), self.area.observations.index, self.model.outputs)
        return table.assign(phase=self._phases)

    def errors(self, point: Array) -> Array:
        """Return the model's values minus the reported ones, by [day, series]."""
        return self.outputs(point)[:, self._observed] - self._reported

    def phase_errors(self, point: Array, number: int, ratio: float) -> Array:
        """Return the errors of a phase that starts with `ratio` undetected per detected person."""
        setup = self._setups[number - 1]
        outputs = self._solve(setup, point, ratio) @ self.model.totals.T
        return outputs[:, self._observed] - setup.reported

    def score(self, point: Array) -> dict[str, float]:
        """Return J and the mean absolute error over all phases."""
        return self._score(self.errors(point), slice(None))

    def goodness(self, point: Array) -> pd.DataFrame:
        """Return each phase's part of J, and its mean absolute error."""
        errors = self.errors(point)
        return pd.DataFrame(
            {"phase": phase, **self._score(errors, self._phases == phase)}
            for phase in np.unique(self._phases)
        )

    def _score(self, errors: Array, days: Array | slice) -> dict[str, float]:
        objective = ((errors * self._weights)[days] ** 2).sum()
        return {"objective": objective, "mae": np.abs(errors[days]).mean()}

    def residuals(self, point: Array) -> tuple[Array, Array]:
        """Return the terms whose squares sum to J, and their derivatives by [term, unknown]."""
        ratio, ratio_derivatives = self.settings.undetected_ratio, np.zeros(len(point))
        values, derivatives = [], []
        for setup, run in zip(self._setups, self._runs, strict=True):
            run.states[0] = setup.state + ratio * setup.state_per_ratio
            run.tangents[0] = np.outer(setup.state_per_ratio, ratio_derivatives)
            run.parameters[0] = setup.selection @ point + self._fixed
            run()
            outputs, tangents = run.states @ self.model.totals.T, self.model.totals @ run.tangents
            values.append(outputs[:, self._observed])
            derivatives.append(tangents[:, self._observed])
            ratio, by_output = mean_ratio(self.model, outputs, ratio)
            if by_output.any():
                ratio_derivatives = by_output.ravel() @ tangents.reshape(-1, len(point))
        errors = (np.concatenate(values) - self._reported) * self._weights
        jacobian = np.concatenate(derivatives) * self._weights[..., None]
        return errors.ravel(), jacobian.reshape(-1, len(point))

    @cached_property
    def _runs(self) -> list[Sensitivities]:
        """A run with derivatives for each phase, which needs none by the later phases' rates."""
        runs, read = [], self.model.totals[[*self._observed, self.model.outputs.index("P")]]
        wanted = frozenset(np.flatnonzero(read.any(axis=0)).tolist())
        for number, setup in enumerate(self._setups, start=1):
            needed = np.array([sum(phase <= number for _, phase in self.unknowns)])
            runs.append(Sensitivities(self.model, setup.grid, len(self.unknowns), needed, wanted))
            runs[-1].directions[0] = setup.selection
        return runs

    def _solve(self, setup: _PhaseSetup, point: Array, ratio: float) -> Array:
        first = setup.state + ratio * setup.state_per_ratio
        return integrate(self.model, setup.grid, first, setup.selection @ point + self._fixed)

    def _set_up(self, number: int) -> _PhaseSetup:
        reported = self.area.during(self.area.phases[number - 1])
        without, with_one = (
            restart_state(self.model, self.area.population, reported.iloc[0], ratio)
            for ratio in (0, 1)
        )
        selection = [
            [name == parameter and phase in (0, number) for name, phase in self.unknowns]
            for parameter in self.model.parameters
        ]
        return _PhaseSetup(
            Grid.of(np.arange(len(reported)), 1 / self.settings.steps_per_day),
            reported[list(OBSERVED)].to_numpy(float),
            without,
            with_one - without,
            np.array(selection, float),
        )
