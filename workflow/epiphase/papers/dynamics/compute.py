"""Compute the tables of results/dynamics."""

import numpy as np
import pandas as pd

from epiphase.base.arrays import Array
from epiphase.base.tables import Tables, labelled, quantities, stack
from epiphase.model.reproduction import elasticity, reproduction_number
from epiphase.model.system import Model
from epiphase.papers.common.workbench import Workbench
from epiphase.papers.dynamics.settings import Forcing, Sensitivity, Settings
from epiphase.solvers.kernel import Grid, integrate, integrate_with_derivatives
from epiphase.theory.chaos import Step, k_statistic, logistic_map, lyapunov_exponent, translation

THESIS_ANGLE = 3 * np.pi / 10
PATH_POINTS = 3000


def run(settings: Settings, workbench: Workbench) -> Tables:
    model, forcing = workbench.model(settings.model), settings.forcing
    angles = workbench.random("angles").uniform(np.pi / 5, 4 * np.pi / 5, forcing.angles)
    parts = {n: _test_map(rate, forcing, angles) for n, rate in forcing.logistic_maps.items()}
    for name, rates in forcing.settings.items():
        parts[name] = _test_model(model.with_definitions(**rates), forcing, angles)
    tests = stack(
        {name: labelled(table, system=system) for name, table in tables.items()}
        for system, tables in parts.items()
    )
    return _sensitivity(model, settings.sensitivity) | tests


def printed_reproduction_number(rate: dict[str, float], stages: int) -> float:
    """Return formula 3.6 as the thesis prints it, with its hospital term written for two stages."""
    onward = stages * rate["alpha"]
    leaving = onward + rate["theta_h"]
    at_home = rate["beta_i"] / leaving * sum((onward / leaving) ** j for j in range(stages))
    admitted = rate["theta_h"] * (onward + leaving) / leaving**2
    on_ward = admitted * rate["beta_h"] / (rate["alpha_h"] + rate["theta_k"])
    return (rate["beta_p"] + rate["kappa"] * (at_home + on_ward)) / (rate["kappa"] + rate["alpha"])


def _sensitivity(model: Model, settings: Sensitivity) -> Tables:
    base = settings.parameters
    changes = settings.change_percent * np.arange(-10, 11) / 10
    parts = []
    for name in base:
        values = elasticity(model, base | {name: base[name] * (1 + changes / 100)}, name)
        curve = {"change_percent": changes, "elasticity": values.round(8) + 0.0}
        parts.append(labelled(pd.DataFrame(curve), parameter=name))
    table = pd.concat(parts)
    table["size"] = table["elasticity"].abs()
    table["rank"] = table.groupby("change_percent")["size"].rank(ascending=False, method="min")
    exact, stages = reproduction_number(model, base), model.declaration.stages["m"]
    printed = printed_reproduction_number(base, stages)
    return {
        "elasticities": table,
        "reproduction": quantities(
            next_generation=exact, formula=printed, formula_error=abs(printed - exact)
        ),
    }


def _test_series(series: Array, angles: Array, **measures: float) -> Tables:
    k = np.array([k_statistic(series, angle) for angle in angles])
    return {
        "chaos": pd.DataFrame([{"k_median": np.median(k), **measures}]),
        "k_by_angle": pd.DataFrame({"angle": angles, "k": k}),
    }


def _path(series: Array) -> pd.DataFrame:
    path = translation(series[:PATH_POINTS], THESIS_ANGLE)
    return pd.DataFrame({"p": path.real, "q": path.imag}).round(2)


def _test_map(rate: float, forcing: Forcing, angles: Array) -> Tables:
    step, values = logistic_map(rate), [np.array([0.3])]
    for number in range(forcing.settle_days + forcing.days):
        values.append(step(number, values[-1], np.ones(1))[0])
    series = np.concatenate(values)[-forcing.days :]
    exponent = lyapunov_exponent(step, values[0], np.ones(1), forcing.settle_days, forcing.days)
    return _test_series(series, angles, lyapunov=exponent) | {"paths": _path(series)}


def _test_model(model: Model, forcing: Forcing, angles: Array) -> Tables:
    state = model.state_vector(forcing.initial)
    parameters = model.parameter_vector(forcing.parameters)
    tenths = np.arange(10 * (forcing.settle_days + forcing.days)) / 10
    states = integrate(model, Grid.of(tenths, 1 / forcing.steps_per_day), state, parameters)
    people = pd.DataFrame(states @ model.totals.T, columns=model.outputs)
    # Ten samples a day, as the thesis takes, are so alike that K would miss real chaos.
    daily = people["P"].to_numpy()[10 * forcing.settle_days :: 10]
    repeat = np.abs(daily[forcing.period_days :] - daily[: -forcing.period_days]).max()
    nudge = model.state_vector({"S": -1, "P": 1})
    step = _one_day(model, parameters, forcing.steps_per_day)
    exponent = lyapunov_exponent(step, state, nudge, forcing.settle_days, forcing.days)
    orbit = people[: 30 * forcing.period_days]
    return _test_series(
        daily, angles, lyapunov=exponent, repeat_percent=100 * repeat / np.ptp(daily)
    ) | {
        "paths": _path(people["P"].to_numpy()),
        "orbits": labelled(orbit[["S", "P"]].round(1), day=tenths[: len(orbit)]),
    }


def _one_day(model: Model, parameters: Array, steps: int) -> Step:
    def step(day: int, state: Array, displacement: Array) -> tuple[Array, Array]:
        grid, fixed = Grid.of([day, day + 1], 1 / steps), np.zeros((len(parameters), 1))
        states, tangents = integrate_with_derivatives(
            model, grid, state, parameters, displacement[:, None], fixed
        )
        return states[-1], tangents[-1, :, 0]

    return step
