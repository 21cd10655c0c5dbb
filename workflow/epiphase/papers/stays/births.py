"""Compute the thesis's Figure 1.3: Erlang sojourn times, and the waves of SEIR with births."""

import numpy as np
import pandas as pd
from scipy.special import factorial

from epiphase.base.arrays import Array
from epiphase.base.errors import InputError
from epiphase.base.tables import Tables, labelled, stack
from epiphase.model.reproduction import linearise, reproduction_number
from epiphase.model.system import Model
from epiphase.papers.stays.settings import Births
from epiphase.solvers.simulation import slopes, solve, tabulate


def births(model: Model, settings: Births) -> Tables:
    parts = []
    for m, n in dict.fromkeys([(1, 1), *settings.stages]):
        staged = model.with_stages(m=m, n=n)
        runs = [
            _erlang(staged),
            *(_waves(staged, settings, r0) for r0 in dict.fromkeys(settings.r0)),
        ]
        parts += [{name: labelled(t, m=m, n=n) for name, t in part.items()} for part in runs]
    tables = stack(parts)
    summary = tables["waves"].set_index("r0").drop(columns="decay_rate")
    plain = (summary["m"] == 1) & (summary["n"] == 1)
    ratios = summary[~plain].copy()
    measures = summary.columns.drop(["m", "n"])
    ratios[measures] /= summary[plain].loc[ratios.index, measures].to_numpy()
    ratios["endemic_difference_percent"] = 100 * (ratios["endemic_percent"] - 1).abs()
    ratios.columns = [c.removesuffix("_percent") if c in measures else c for c in ratios.columns]
    return tables | {"wave_ratios": ratios.reset_index()}


def endemic_state(model: Model, rates: dict[str, float]) -> Array:
    """Return the share of people in each state at the endemic equilibrium.

    There S = 1 / R0, and new cases arise at the rate μ (1 − S).
    """
    susceptible = 1 / reproduction_number(model, rates)
    state = model.state_vector({"S": susceptible})
    _, moving = linearise(model, state, model.parameter_vector(rates))
    state[1:-1] = np.linalg.inv(moving)[:, 0] * rates["mu"] * (1 - susceptible)
    state[-1] = 1 - state.sum()
    return state


def _leading_eigenvalue(model: Model, state: Array, parameters: Array) -> complex:
    # People move between R and the other states, so that the population keeps its size.
    shift = 1e-7
    moves = shift * (np.eye(len(state))[:-1] - np.eye(len(state))[-1])
    up, down = (slopes(model, 0.0, state + sign * moves, parameters) for sign in (1, -1))
    values = np.linalg.eigvals((up - down)[:, :-1] / (2 * shift))
    return complex(values[values.real.argmax()])


def _newly_infectious(model: Model, share: float) -> Array:
    state = model.state_vector({"S": 1 - share})
    state[model.states.index(model.stages["I"][0])] = share
    return state


def _erlang(model: Model) -> Tables:
    """Follow a cohort through the stages of I, with a mean sojourn time of 1."""
    times, stages = np.arange(2001) / 100, len(model.stages["I"])
    parameters = model.parameter_vector({"beta": 0, "kappa": 1, "alpha": 1, "mu": 0})
    states = solve(model, times, _newly_infectious(model, 1), parameters)
    staying = tabulate(model, times, states)["I"].to_numpy()
    density = tabulate(model, times, slopes(model, times, states, parameters))["R"]
    passed, scaled = np.arange(stages), stages * times[:, None]
    formula = (scaled**passed * np.exp(-scaled) / factorial(passed)).sum(axis=1)
    mean = np.trapezoid(staying, times)
    variance = 2 * np.trapezoid(times * staying, times) - mean**2
    curves = pd.DataFrame({"time": times, "staying": staying, "density": density})
    summary = {
        "mean": mean,
        "scale": variance / mean,
        "formula_error": np.abs(staying - formula).max(),
    }
    return {"erlang": curves[:301:2], "erlang_moments": pd.DataFrame([summary])}


def _waves(model: Model, settings: Births, r0: float) -> Tables:
    rates = {
        "beta": 1.0,
        "kappa": 1 / settings.latent_days,
        "alpha": 1 / settings.infectious_days,
        "mu": settings.mu,
    }
    rates["beta"] = r0 / reproduction_number(model, rates)
    parameters, days = model.parameter_vector(rates), np.arange(settings.days + 1.0)
    start = _newly_infectious(model, settings.infectious / settings.population)
    share = tabulate(model, days, solve(model, days, start, parameters))["I"].to_numpy()
    rest = endemic_state(model, rates)
    endemic = (model.totals @ rest)[model.outputs.index("I")]
    leading = _leading_eigenvalue(model, rest, parameters)
    inner = share[1:-1]
    peaks = 1 + np.flatnonzero((inner > share[:-2]) & (inner >= share[2:]) & (inner > endemic))
    if len(peaks) < 2:
        raise InputError(
            f"config/examples/stays.yaml, births: no second wave at R0 = {r0:g}. "
            "Raise 'days', or change 'mu'."
        )
    first, second = peaks[:2]
    summary = {
        "beta": rates["beta"],
        "first_peak_percent": 100 * share[first],
        "first_peak_day": first,
        "first_width_days": (share[: (first + second) // 2] > share[first] / 2).sum(),
        "trough_people": settings.population * share[first:second].min(),
        "second_peak_day": second,
        "endemic_percent": 100 * endemic,
        "period_days": 2 * np.pi / abs(leading.imag) if leading.imag else np.nan,
        "decay_rate": -leading.real,
    }
    course = pd.DataFrame({"day": days, "percent": 100 * share})[::2]
    return {
        "waves": labelled(pd.DataFrame([summary]).astype(float), r0=r0),
        "wave_courses": labelled(course, r0=r0),
    }
