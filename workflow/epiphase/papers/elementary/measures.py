"""Solve one example by every route, and measure how far the routes are apart."""

import math
from typing import Any

import numpy as np
import pandas as pd

from epiphase.base.arrays import Array
from epiphase.base.tables import Tables
from epiphase.model.reproduction import reproduction_number
from epiphase.papers.elementary.closed_forms import Logistic
from epiphase.papers.elementary.examples import Example
from epiphase.papers.elementary.formulas import (
    printed_dying_limit,
    printed_sir_peak,
    printed_solution,
)
from epiphase.solvers.simulation import fluxes

DRAWN_POINTS, SEARCHED_POINTS = 201, 20_001
# The long run is this many times the days that are drawn.
LONG_RUN = 200


def solve_example(example: Example) -> Tables:
    given, names = example.numbers, example.model.compartments
    stepped = example.stepped(1 / given.steps_per_day, given.days)
    error = (stepped - example.exact(stepped["time"].to_numpy()))[names].abs().to_numpy().max()
    measures = _measure(example) | {
        "step_share": 1 / given.steps_per_day / example.step_limit,
        "euler_error": error,
        "euler_error_percent": 100 * error / given.population,
        "euler_lowest": stepped[names].to_numpy().min(),
    }
    # Crowding the times at the start resolves an outbreak that is over early.
    times = given.days * np.linspace(0, 1, DRAWN_POINTS) ** 2
    return {
        "examples": pd.DataFrame([{"model": example.kind, **given.plain(), **measures}]),
        "curves": _with_flows(example, example.exact(times)),
        "euler": stepped.iloc[:: math.ceil(len(stepped) / DRAWN_POINTS)],
    }


def _with_flows(example: Example, curve: pd.DataFrame) -> pd.DataFrame:
    model = example.model
    states, values = curve[model.outputs].to_numpy(), model.parameter_vector(example.parameters)
    into_infected = model.stoichiometry[model.outputs.index("I")]
    flows = fluxes(model)(0.0, states, values)
    return curve.assign(change=flows @ into_infected, infections=flows @ (into_infected > 0))


def _measure(example: Example) -> dict[str, Any]:
    """Return features of the solver's curve, and how far the formulas are from them."""
    given, form = example.numbers, example.closed_form
    times = np.linspace(0, given.days, SEARCHED_POINTS)
    curve = _with_flows(example, example.solve(times))
    top, steepest = curve.loc[curve["I"].idxmax()], curve.loc[curve["change"].idxmax()]
    end = example.solve(np.array([0, LONG_RUN * given.days])).iloc[-1]
    measures: dict[str, Any] = {
        "peak": curve["I"].max(),
        "peak_day": top["time"],
        "steepest_day": steepest["time"],
        "steepest_infected": steepest["I"],
        "steepest_change": steepest["change"],
        "least_change": curve["change"].min(),
        "least_lead": (curve["S"] - curve["I"]).min(),
        "final_susceptible": round(end["S"], 6) + 0.0,
        "final_infected": round(end["I"], 6) + 0.0,
        "final_infections": round(given.recovery * end["I"], 6) + 0.0,
    }
    if example.kind in ("sis", "sir", "si_births"):
        basic = reproduction_number(example.model, example.parameters, {"S": given.population})
        measures["basic_reproduction"] = basic
        measures["initial_reproduction"] = basic * given.susceptible / given.population
    if form is None:
        return measures | {"formula_error": abs(printed_sir_peak(given) - measures["peak"])}
    halfway = curve["time"][(curve["I"] - (given.infected + form.limit) / 2).abs().idxmin()]
    measures["halfway_day"] = halfway
    measures["formula_error"] = _gap(printed_solution(example, times), curve[["S", "I"]])
    measures["closed_form_error"] = _gap(form.infected(times), curve["I"])
    if isinstance(form, Logistic):
        measures["case"] = form.case
        if form.case == "a":
            measures["steepest_error"] = abs(form.steepest_time - steepest["time"])
        if form.case == "e":
            measures["printed_limit"] = printed_dying_limit(given)
    return measures


def _gap(values: Array, reference: pd.DataFrame | pd.Series) -> float:
    return float(np.abs(values - reference.to_numpy()).max())
