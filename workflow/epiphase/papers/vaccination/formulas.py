"""Measure the formulas and statements that Čížek prints against the model itself."""

import numpy as np

from epiphase.model.system import Model
from epiphase.papers.vaccination.benefit import final_state
from epiphase.papers.vaccination.settings import Settings
from epiphase.solvers.kernel import Grid, integrate_with_derivatives
from epiphase.solvers.simulation import simulate


def check_formulas(model: Model, settings: Settings) -> dict[str, float]:
    epidemic, nu, mu = settings.epidemic, settings.shown_coverage, settings.efficacy
    sigma, rho, start = (
        *epidemic.rates.values(),
        {"S": epidemic.susceptible, "I": epidemic.infectious},
    )
    rates, contact = epidemic.rates | {"nu": nu, "mu": mu}, sigma * (1 - nu * mu)
    times = np.linspace(0, settings.horizon_days, 6001)
    states, tangents = integrate_with_derivatives(
        model,
        Grid.of(times, times[1]),
        model.state_vector(start),
        model.parameter_vector(rates),
        np.zeros((len(model.states), 1)),
        np.array([[name == "nu"] for name in model.parameters]),
    )
    (s, i), (u, v) = states[:, :2].T, tangents[:, :2, 0].T
    # Section 4.3 gives the sensitivity equations (*), and gets U from V through dS/dI.
    exchange = contact * (u * i + s * v) - sigma * mu * s * i
    printed = np.array([-mu * s - nu * mu * u - exchange, exchange - rho * v])
    true = np.gradient([u, v], times, axis=1, edge_order=2)
    u_from_v = (nu * mu + contact * i) * s / ((rho - contact * s) * i) * v
    # The text's dS/dI also has the wrong sign, so the shortcut is judged with the better sign.
    shortcut_error = min(np.median(np.abs(sign * u_from_v[1:] / u[1:] - 1)) for sign in (1, -1))
    plain = simulate(model, rates | {"nu": 0}, start, times[::30])
    first_integral = plain["I"] + plain["S"] - rho / sigma * np.log(plain["S"])
    least = final_state(model, rates | {"nu": 0}, epidemic)["S"]
    late = simulate(model, rates, start, [0, 30 / min(nu * mu, rho)]).iloc[-1]
    return {
        "sensitivity_error": np.abs(printed - true).max() / np.abs(true).max(),
        "shortcut_error": float(shortcut_error),
        "least_state": states[:, :2].min(),
        "largest_rise_of_s": np.diff(s).max(),
        "peak_over_threshold": s[i.argmax()] * contact / rho,
        "left_at_the_end": late["S"] + late["I"],
        "first_integral_change": np.ptp(first_integral) / epidemic.population,
        "least_over_threshold": least * sigma / rho,
        "final_size_error": abs(
            rho / sigma * np.log(start["S"] / least) + least - epidemic.population
        ),
    }
