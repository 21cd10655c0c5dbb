"""Counterfactuals of the continuous estimate, each paired with its baseline draw by draw."""

import pandas as pd

from epiphase.base.arrays import Array
from epiphase.base.tables import Tables, labelled, stack
from epiphase.inference.courses import Scenario
from epiphase.inference.epidemic import Epidemic, Run
from epiphase.inference.quantities import curve, interval, outcomes, summarise
from epiphase.inference.study import Study


def standard_scenarios(study: Study) -> dict[tuple[str, int], Scenario]:
    """By (kind, number): the first few kept, one removed alone, and all moved by some days."""
    count, furthest = len(study.phases) - 1, study.settings.shift_days
    scenarios = {("kept", kept): Scenario(tuple(range(kept, count))) for kept in range(count + 1)}
    if count and study.priors.interventions:
        scenarios |= {("removed", index + 1): Scenario((index,)) for index in range(count)}
        return scenarios | {
            ("shifted", days): Scenario(shift=days) for days in range(-furthest, furthest + 1)
        }
    return {("kept", count): Scenario()}


def compare(altered: dict[str, Array], actual: dict[str, Array]) -> pd.DataFrame:
    """Each outcome, and what the real course averted against it: the scenario less the baseline."""
    averted = summarise({name: altered[name] - actual[name] for name in altered})
    return summarise(altered).join(averted.drop(columns="quantity").add_prefix("averted_"))


def run_scenarios(study: Study, epidemic: Epidemic, draws: Array, shown: str) -> Tables:
    """Outcomes of every standard scenario, and the course of the series `shown`."""

    def read(run: Run) -> dict[str, Array]:
        return outcomes(run) | {"the curve": curve(shown, run)[:, study.settings.lead_days + 1 :]}

    actual, parts = epidemic.collect(outcomes, draws), []
    for (kind, number), scenario in standard_scenarios(study).items():
        altered = epidemic.collect(read, draws, scenario)
        course = pd.DataFrame(interval(altered.pop("the curve"))).round(1)
        tables = {
            "scenarios": compare(altered, actual),
            "scenario_curves": labelled(course, series=shown, date=study.days),
        }
        parts.append(
            {n: labelled(table, scenario=kind, number=number) for n, table in tables.items()}
        )
    return stack(parts)
