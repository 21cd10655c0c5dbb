"""Compute the tables of results/elementary."""

import numpy as np
import pandas as pd

from epiphase.base.tables import Tables, labelled, quantities, stack
from epiphase.papers.common.workbench import Workbench
from epiphase.papers.elementary.closed_forms import Logistic
from epiphase.papers.elementary.euler_steps import convergence, long_steps
from epiphase.papers.elementary.examples import Example
from epiphase.papers.elementary.formulas import (
    printed_linear_start,
)
from epiphase.papers.elementary.measures import DRAWN_POINTS, solve_example
from epiphase.papers.elementary.settings import FIXED_NAMES, Numbers, Settings
from epiphase.solvers.simulation import slopes


def run(settings: Settings, workbench: Workbench) -> Tables:
    def example(kind: str, numbers: Numbers) -> Example:
        return Example(kind, workbench.model(kind), numbers)

    fixed = [
        example("si", settings.si),
        example("sis", settings.sis),
        example("si_births", settings.si_births),
        example("si", settings.si_births.model_copy(update={"recovery": 0})),
        example("sis_linear", settings.sis_linear),
        example("sis", settings.matching_sis),
    ]
    examples = dict(zip(FIXED_NAMES, fixed, strict=True))
    examples |= {name: example("sis", numbers) for name, numbers in settings.other_sis.items()}
    examples |= {name: example("sir", numbers) for name, numbers in settings.sir.items()}
    parts = {name: solve_example(example) for name, example in examples.items()}
    for name in ["Example 1", "Example 3", "Example 7", next(iter(settings.sir))]:
        parts[name] |= long_steps(examples[name], settings.multiples_of_step_limit)
    tables = stack(
        {key: labelled(table, example=name) for key, table in part.items()}
        for name, part in parts.items()
    )
    summary = tables["examples"]
    summary["other_sis"] = summary["example"].isin(settings.other_sis)
    outbreaks = summary[(summary["model"] == "sir") & (summary["initial_reproduction"] > 1)]
    summary["height_rank"] = outbreaks["peak"].rank(ascending=False)
    summary["time_rank"] = outbreaks["peak_day"].rank()
    return (
        tables
        | convergence(settings.test_problem)
        | _other_rates(settings.si, settings.other_infection_rates)
        | {"diseases": _diseases(settings), "statements": _statements(examples, summary)}
    )


def _other_rates(given: Numbers, rates: list[float]) -> Tables:
    times = np.linspace(0, given.days, DRAWN_POINTS)
    forms = [
        Logistic(given.population, given.infected, rate)
        for rate in sorted({given.infection, *rates})
    ]
    curves = [{"infection": f.infection, "time": times, "I": f.infected(times)} for f in forms]
    steepest = pd.DataFrame([{"infection": f.infection, "day": f.steepest_time} for f in forms])
    return {
        "rates": pd.concat(map(pd.DataFrame, curves)),
        "rates_steepest": steepest.assign(delay=steepest["day"].diff()).iloc[1:],
    }


def _diseases(settings: Settings) -> pd.DataFrame:
    rows = [(name, *limits) for name, limits in settings.diseases.items()]
    table = pd.DataFrame(rows, columns=["disease", "low", "high"])
    for end in ("low", "high"):
        table[f"threshold_{end}_percent"] = 100 * (1 - 1 / table[end]).clip(lower=0)
    table["rise"] = table[["low", "high"]].diff().min(axis=1).fillna(0)
    return table


def _statements(examples: dict[str, Example], summary: pd.DataFrame) -> pd.DataFrame:
    def ratio(column: str, first: str, second: str) -> float:
        values = summary.set_index("example")[column]
        return values[first] / values[second] if values[second] else np.nan

    si, linear = examples["Example 1"].numbers, examples["Example 7"]
    matching = examples["Example 7, SIS"].numbers
    values = linear.model.parameter_vector(linear.parameters)
    decay = np.abs(np.linalg.eigvals(slopes(linear.model, 0.0, np.eye(2), values))).max()
    return quantities(
        initial_change=si.infection * si.susceptible * si.infected,
        births_peak_ratio=ratio("steepest_change", "Example 6", "Example 6, SI"),
        linear_time_ratio=ratio("halfway_day", "Example 7", "Example 7, SIS"),
        matching_infection=matching.infection * matching.population - matching.recovery,
        printed_linear_start=printed_linear_start(linear.numbers),
        stable_step=2 / decay,
    )
