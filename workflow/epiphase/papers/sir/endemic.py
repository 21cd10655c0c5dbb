"""Study infections that persist, because immunity is absent (SIS) or wanes (SIRS)."""

from itertools import product

import numpy as np
import pandas as pd

from epiphase.base.arrays import Array
from epiphase.base.tables import Tables, labelled, quantities, stack
from epiphase.model.system import Model
from epiphase.papers.sir.settings import NoImmunity, Waning
from epiphase.solvers.simulation import simulate, slopes


def no_immunity(model: Model, settings: NoImmunity) -> Tables:
    return stack(_sis(model, settings, *case) for case in product(settings.r0, settings.starts))


def _sis(model: Model, settings: NoImmunity, r0: float, first: float) -> Tables:
    people, alpha = settings.population, settings.alpha
    times = np.linspace(0, settings.days, 151)
    rates = {"beta": r0 * alpha, "alpha": alpha}
    course = simulate(model, rates, {"S": people - first, "I": first}, times)
    growth, capacity = alpha * (r0 - 1), people * (1 - 1 / r0)
    # This is the thesis's equation 1.3, rearranged so that it also holds at R0 = 1.
    elapsed = -np.expm1(-growth * times) / growth if growth else times
    formula = first / (np.exp(-growth * times) + first * r0 * alpha / people * elapsed)
    level = max(capacity, 0)
    summary = {
        "capacity": capacity,
        "level": level,
        "formula_error": (course["I"] - formula).abs().max() / people,
        "least_distance": (np.sign(first - level) * (course["I"] - level)).min(),
    }
    return {
        "sis": labelled(course, r0=r0, start=first),
        "sis_levels": labelled(pd.DataFrame([summary]), r0=r0, start=first),
    }


def waning(model: Model, settings: Waning) -> Tables:
    people, period = settings.population, settings.period_days
    rates = {"beta": settings.beta, "alpha": settings.alpha, "mu": settings.mu}
    initial = {"S": people - settings.infectious, "I": settings.infectious}
    days = np.arange(period * settings.periods + 1)
    steady = simulate(model, rates, initial, days)
    forced_model = model.with_definitions(beta="level * (1 + swing * cos(2 * pi * t / period))")
    forcing = {"level": settings.beta, "swing": settings.swing, "period": period}
    forced = simulate(
        forced_model, forcing | {"alpha": settings.alpha, "mu": settings.mu}, initial, days
    )
    cycle, previous = forced[-period - 1 :], forced[-2 * period - 1 : -period]
    susceptible = people * settings.alpha / settings.beta
    infectious = (people - susceptible) * settings.mu / (settings.alpha + settings.mu)
    divergence = _dulac_divergence(model, rates, people, np.array([susceptible, infectious]))
    return {
        "sirs": steady[: 3 * period + 1],
        "sirs_cycle": cycle,
        "sirs_summary": quantities(
            susceptible=susceptible,
            infectious=infectious,
            last_infectious=steady["I"].iloc[-1],
            steady_range=np.ptp(steady["I"][-period - 1 :]),
            cycle_range=np.ptp(cycle["I"]),
            cycle_low=cycle["I"].min(),
            cycle_high=cycle["I"].max(),
            cycle_gap=np.abs(cycle["I"].to_numpy() - previous["I"].to_numpy()).max(),
            divergence_over_printed=divergence / (-settings.beta / people),
        ),
    }


def _dulac_divergence(model: Model, rates: dict[str, float], people: float, point: Array) -> float:
    """Return the divergence of (S', I') / I where R = N − S − I, by central differences."""

    def field(position: Array) -> Array:
        state = model.state_vector(
            {"S": position[0], "I": position[1], "R": people - position.sum()}
        )
        return np.asarray(
            slopes(model, 0.0, state, model.parameter_vector(rates))[:2] / position[1]
        )

    shifts = 1e-4 * np.diag(point)
    return float(
        sum((field(point + s) - field(point - s))[k] / (2 * s[k]) for k, s in enumerate(shifts))
    )
