"""Measure how accurate Euler's method is, and what happens when its step is too long."""

import numpy as np
import pandas as pd

from epiphase.base.tables import Tables, labelled, quantities
from epiphase.papers.elementary.euler import euler_steps, longest_safe_step
from epiphase.papers.elementary.examples import Example
from epiphase.papers.elementary.settings import Problem

# Long steps are followed until their outcome shows, and no further than can be drawn.
FEWEST_STEPS, MOST_STEPS = 16, 30


def convergence(problem: Problem) -> Tables:
    """Measure the errors of Euler's method on x' = t x, whose solution is exp(t²/2)."""
    steps = sorted(set(problem.steps), reverse=True)
    errors = pd.concat(labelled(_errors(step, problem.end), step=step) for step in steps)
    side_by_side = errors.pivot(index=["time", "exact"], columns="step", values="error")
    shared = side_by_side.iloc[1:].dropna().to_numpy()
    gains = pd.DataFrame({"gain": (shared[:, 1:] / shared[:, :-1]).ravel()})
    halved = problem.end / 2.0 ** np.arange(2, 11)
    last = np.array([_errors(step, problem.end)["error"].iloc[-1] for step in halved])
    return {
        "test_problem": errors,
        "test_errors": side_by_side[steps].add_prefix("error_").reset_index(),
        "test_gains": gains,
        "test_order": pd.DataFrame({"step": halved, "error": last}),
        "test_summary": quantities(
            order=np.log2(last[-2] / last[-1]),
            least_error_growth=errors.groupby("step")["error"].diff().min(),
        ),
    }


def long_steps(example: Example, multiples: list[float]) -> Tables:
    """Run with multiples of the printed step limit, and compare it with one found by search."""
    limit, people = example.step_limit, example.numbers.population
    days = float(np.clip(example.numbers.days, FEWEST_STEPS * limit, MOST_STEPS * limit))
    runs = pd.concat(
        labelled(example.stepped(multiple * limit, days), multiple=multiple)
        for multiple in sorted(set(multiples))
    )
    lowest = runs.set_index("multiple")[example.model.compartments].min(axis=1)
    searched = longest_safe_step(example.model, example.parameters, people)
    return {
        "long_steps": runs,
        "long_steps_exact": example.exact(np.linspace(0, runs["time"].max(), 121)),
        "lowest": lowest.groupby("multiple").min().reset_index(name="lowest"),
        "step_limits": pd.DataFrame(
            [{"printed": limit, "searched": searched, "ratio": searched / limit}]
        ),
    }


def _errors(step: float, end: float) -> pd.DataFrame:
    times, states = euler_steps(lambda time, x: time * x, np.ones(1), step, end)
    # Rounding lets the runs share the times that they have in common.
    table = pd.DataFrame({"time": times.round(9), "euler": states[:, 0]})
    table["exact"] = np.exp(table["time"] ** 2 / 2)
    return table.assign(error=(table["exact"] - table["euler"]).abs())
