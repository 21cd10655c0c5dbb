"""Compute the tables of results/growth."""

from contextlib import suppress
from dataclasses import asdict

import numpy as np
import pandas as pd

from epiphase.base.errors import InputError
from epiphase.base.tables import Tables, labelled, quantities
from epiphase.model.system import Model
from epiphase.papers.common.workbench import Workbench
from epiphase.papers.growth.generations import infected_by_generation
from epiphase.papers.growth.logistic import (
    cubic_through,
    logistic_by_least_squares,
    logistic_by_three_sums,
    logistic_through,
)
from epiphase.papers.growth.settings import Generations, Settings, Stability, Three
from epiphase.solvers.simulation import simulate, slopes


def run(settings: Settings, workbench: Workbench) -> Tables:
    stability = _stability(workbench.model(settings.stability.model), settings.stability)
    return _generations(settings.generations) | _curves(settings) | stability


def _generations(settings: Generations) -> Tables:
    offspring = settings.infection_chance * settings.contacts
    course = (offspring, settings.steps, settings.delay)
    table = pd.DataFrame(
        {
            "plain": infected_by_generation(*course),
            "recovery": infected_by_generation(*course, settings.recovery),
            "death": infected_by_generation(*course, settings.recovery, settings.death),
        }
    )
    return {
        "generations": labelled(table, t=table.index),
        "parameters": quantities(**settings.plain(), offspring=offspring),
    }


def _curves(settings: Settings) -> Tables:
    counts = settings.logistic_counts
    a, b = cubic_through(*settings.cubic_counts)
    exact = logistic_through(*counts)
    unrounded = exact(np.arange(settings.three_sums_steps))
    # Whole people are all that anyone could count.
    rounded = np.maximum(unrounded.round(), 1)
    fits = {
        "three_points": exact,
        "three_sums_exact": logistic_by_three_sums(unrounded),
        "least_squares": logistic_by_least_squares(rounded),
    }
    with suppress(InputError):
        fits["three_sums"] = logistic_by_three_sums(rounded)
    nudged = [_nudge(counts, factor) for factor in (0.98, 1.02)]
    times = np.arange(101) / 10
    cubic = settings.cubic_counts[0] + a * times**2 / 2 - b * times**3 / 3
    curves = {"t": times, "cubic": cubic, **{name: curve(times) for name, curve in fits.items()}}
    return {
        "curves": pd.DataFrame(curves),
        "counts": pd.DataFrame({"t": range(len(rounded)), "rounded": rounded}).join(
            pd.Series(counts, name="given")
        ),
        "logistic": pd.DataFrame(
            {"method": name, **asdict(curve), "factor": np.exp(curve.rate)}
            | {"k": curve.start / (curve.start - curve.limit)}
            for name, curve in fits.items()
        ),
        "estimates": quantities(
            a=a,
            b=b,
            square_coefficient=a / 2,
            cube_coefficient=-b / 3,
            limit_if_lower=nudged[0],
            limit_if_higher=nudged[1],
            largest_fall=max(0, -np.diff(exact(times)).min()),
            share_after_six=exact(np.array(6.0)) / exact.limit,
            **_quadratic(counts),
        ),
    }


def _nudge(counts: Three, factor: float) -> float:
    """Return the logistic curve's limit if the third count is multiplied by `factor`."""
    try:
        return logistic_through(counts[0], counts[1], counts[2] * factor).limit
    except InputError:
        return np.inf


def _quadratic(counts: Three) -> dict[str, float]:
    """Return the coefficients and larger root of Example 4's equation for k, without rounding."""
    second, third = counts[1] / counts[0], counts[2] / counts[0]
    line = np.polynomial.Polynomial([1, second - 1])
    equation = third * line**2 - second**2 * np.polynomial.Polynomial([1, third - 1])
    constant, linear, square = equation.coef
    return {
        "constant": constant,
        "linear": linear,
        "square": square,
        "other_root": equation.roots().max(),
    }


def _stability(model: Model, settings: Stability) -> Tables:
    """Tabulate the phase lines, courses and equilibria of the SIS model.

    Its share infected obeys the logistic equation 6, or decays like equation 5.
    """
    lines, courses, equilibria = [], [], []
    for r0 in settings.reproduction_numbers:
        rates = {"beta": r0 * settings.recovery_rate, "alpha": settings.recovery_rate}

        def change(shares: np.ndarray, rates: dict[str, float] = rates) -> np.ndarray:
            states = np.array([model.state_vector({"S": 1 - y, "I": y}) for y in shares])
            return slopes(model, 0, states, model.parameter_vector(rates))[
                :, model.outputs.index("I")
            ]

        shares = np.linspace(0, 1, 51)
        lines.append(pd.DataFrame({"r0": r0, "share": shares, "change": change(shares)}))
        for name, share in {"zero": 0, **({"limit": 1 - 1 / r0} if r0 > 1 else {})}.items():
            slope = np.diff(change(share + np.array([-1e-4, 1e-4])))[0] / 2e-4
            equilibria.append({"r0": r0, "equilibrium": name, "share": share, "slope": slope})
        for start in (0.01, 0.3, 0.9):
            days = np.linspace(0, settings.days, 81)
            course = simulate(model, rates, {"S": 1 - start, "I": start}, days)
            courses.append(labelled(course[["time", "I"]], r0=r0, start=start))
    return {
        "phase_lines": pd.concat(lines),
        "courses": pd.concat(courses),
        "equilibria": pd.DataFrame(equilibria).assign(stable=lambda table: table["slope"] < 0),
    }
