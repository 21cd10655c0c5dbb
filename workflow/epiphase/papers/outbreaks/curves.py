"""Fit any model's curves to observed series, by least squares on exact derivatives."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np
import pandas as pd

from epiphase.base.arrays import Array
from epiphase.base.errors import InputError, suggest
from epiphase.inference.least_squares import fit_rates
from epiphase.model.system import Model
from epiphase.solvers.kernel import Grid, integrate_with_derivatives

Scale = Literal["linear", "root"]
# Anscombe's shift makes the root of a small count nearly as variable as that of a large one.
ROOT_SHIFT = 3 / 8
WIDEST_FACTOR = 1e6
MOST_STEPS = 2**16


@dataclass(frozen=True)
class Curves:
    """A model that starts at time 0, and what was observed of it.

    `observed` is indexed by time, has outputs of the model as columns, and may have gaps. A column
    named in `increments` holds the growth since the row before, or since time 0. `unknowns` are
    positive parameters, or compartments whose first number is taken out of the first compartment;
    their values in `parameters` and `initial` are the first guess.
    """

    model: Model
    parameters: Mapping[str, float]
    initial: Mapping[str, float]
    observed: pd.DataFrame
    unknowns: Sequence[str]
    increments: Sequence[str] = ()
    scale: Scale = "linear"
    steps: int = 128

    def __post_init__(self) -> None:
        model, times = self.model, self.observed.index.to_numpy(float)
        for kind, names, known in (
            ("series", self.observed.columns, model.outputs),
            ("series", self.increments, list(self.observed.columns)),
            ("unknown", self.unknowns, [*model.parameters, *model.compartments[1:]]),
        ):
            for name in names:
                if name not in known:
                    raise InputError(f"cannot fit the {kind} '{name}'. {suggest(name, known)}")
        if not 0 < len(set(self.unknowns)) == len(self.unknowns) < self.present.sum():
            raise InputError("a fit needs distinct unknowns, and more observations than unknowns.")
        if not (np.isfinite(times).all() and times[0] >= 0 and (np.diff(times) > 0).all()):
            raise InputError("the times of observations must rise, from 0 or later.")
        counts = self.observed.to_numpy(float)[self.present]
        if not (np.isfinite(counts) & (counts >= 0)).all():
            raise InputError("observations must be finite and not negative.")
        if not (self.guess > 0).all():
            raise InputError(f"give each of {', '.join(self.unknowns)} a positive first guess.")

    @cached_property
    def present(self) -> Array:
        return self.observed.notna().to_numpy()

    @cached_property
    def guess(self) -> Array:
        rates = self.model.parameter_vector(self.parameters)
        known = {**self.initial, **dict(zip(self.model.parameters, rates, strict=True))}
        return np.array([known.get(name, 0.0) for name in self.unknowns], float)

    @property
    def bounds(self) -> tuple[Array, Array]:
        return self.guess / WIDEST_FACTOR, self.guess * WIDEST_FACTOR

    def predict(self, point: Array) -> tuple[Array, Array]:
        """Return the values by [time, series], and derivatives by [time, series, unknown]."""
        grid, state, by_state, rates, by_rate, readout = self._layout
        states, tangents = integrate_with_derivatives(
            self.model, grid, state + by_state @ point, rates + by_rate @ point, by_state, by_rate
        )
        both = readout @ np.concatenate([states[..., None], tangents], axis=-1)
        differenced = np.array([name in self.increments for name in self.observed.columns])
        both = both[1:] - both[:-1] * differenced[:, None]
        return both[..., 0], both[..., 1:]

    def residuals(self, point: Array) -> tuple[Array, Array]:
        values, derivatives = (part[self.present] for part in self.predict(point))
        counts = self.observed.to_numpy(float)[self.present]
        if self.scale == "linear":
            return values - counts, derivatives
        roots = np.sqrt(values + ROOT_SHIFT)
        return roots - np.sqrt(counts + ROOT_SHIFT), derivatives / (2 * roots[:, None])

    @cached_property
    def _layout(self) -> tuple[Grid, Array, Array, Array, Array, Array]:
        """Return the time grid, the start and the parameters, and the matrix that reads outputs.

        The start and the parameters each come as two arrays: a fixed part, and a matrix that
        multiplies the unknowns.
        """
        model, times = self.model, np.append(0.0, self.observed.index.to_numpy(float))
        moves = [
            {model.compartments[0]: -1.0, name: 1.0} if name in model.compartments else {}
            for name in self.unknowns
        ]
        by_state = np.column_stack([model.state_vector(move) for move in moves])
        by_rate = np.array([[p == name for name in self.unknowns] for p in model.parameters], float)
        by_rate = by_rate.reshape(len(model.parameters), len(self.unknowns))
        return (
            Grid.of(times, (times[-1] or 1) / self.steps),
            model.state_vector(self.initial) - by_state @ self.guess,
            by_state,
            model.parameter_vector(self.parameters) - by_rate @ self.guess,
            by_rate,
            model.totals[[model.outputs.index(name) for name in self.observed.columns]],
        )


def fit_curves(curves: Curves) -> tuple[Curves, Array]:
    """Return the problem with a step so fine that a finer changes nothing, and its best fit."""
    point = curves.guess
    while curves.steps <= MOST_STEPS:
        fit, finer = (
            fit_rates(curves.residuals, point, *curves.bounds),
            replace(curves, steps=4 * curves.steps),
        )
        if fit.converged:
            coarse, fine = curves.predict(fit.point)[0], finer.predict(fit.point)[0]
            if np.abs(fine - coarse).max() <= 1e-7 * np.abs(fine).max():
                return curves, fit.point
            point = fit.point
        elif np.isfinite(fit.objective):
            break
        curves = finer
    raise InputError(
        f"the fit of {', '.join(curves.unknowns)} does not settle. Start from values whose curve "
        "lies nearer the observations, or fit fewer unknowns."
    )
