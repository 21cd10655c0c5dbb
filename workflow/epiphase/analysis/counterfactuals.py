"""Counterfactuals of the continuous estimate, each paired with its baseline draw by draw."""

import pandas as pd

from epiphase.base.arrays import Array
from epiphase.base.tables import Tables, labelled, stack
from epiphase.inference.epidemic import Epidemic, Run
from epiphase.inference.quantities import curve, interval, outcomes, summarise
from epiphase.inference.study import Study
from epiphase.parameters.courses import Scenario


def standard_scenarios(study: Study, groups: list[list[int]]) -> dict[tuple[str, int], Scenario]:
    """By (kind, number). `groups` are the measures that can be told apart, in the order of time.

    | Kind | What happens | Number |
    |---|---|---|
    | actual | what did | 0 |
    | unchanged | no measure, and their parameters do not walk | 0 |
    | unprompted | no measure, but a share of their effect all the same | 0 |
    | kept | the first few measures | how many |
    | removed | all but one group, and the easings of it | that of its first measure |
    | shifted | all, so many days later | days |
    """
    scenarios, settings = {("actual", 0): Scenario()}, study.settings
    if not (order := tuple(index for group in groups for index in group)):
        return scenarios
    scenarios["unchanged", 0] = Scenario(order, walks=False)
    scenarios["unprompted", 0] = Scenario(order, unprompted=settings.unprompted_share)
    for group in groups:
        kept = order.index(group[0])
        scenarios["kept", kept] = Scenario(order[kept:])
    scenarios |= {
        ("removed", group[0] + 1): Scenario(study.with_easings(group)) for group in groups
    }
    shifts = range(-settings.shift_days, settings.shift_days + 1)
    return scenarios | {("shifted", days): Scenario(shift=days) for days in shifts}


def compare(
    altered: dict[str, Array], actual: dict[str, Array], prefix: str = "averted_"
) -> pd.DataFrame:
    """Each outcome, and under `prefix` the scenario less the baseline."""
    averted = summarise({name: altered[name] - actual[name] for name in altered})
    return summarise(altered).join(averted.drop(columns="quantity").add_prefix(prefix))


def with_curve(
    study: Study, epidemic: Epidemic, draws: Array, scenario: Scenario, shown: str
) -> tuple[dict[str, Array], pd.DataFrame]:
    """A scenario's outcomes in each draw, and the course of the series `shown`."""

    def read(run: Run) -> dict[str, Array]:
        return outcomes(run) | {"the curve": curve(shown, run)[:, study.settings.lead_days + 1 :]}

    altered = epidemic.collect(read, draws, scenario)
    course = pd.DataFrame(interval(altered.pop("the curve"))).round(1)
    return altered, labelled(course, series=shown, date=study.days)


def run_scenarios(
    study: Study, epidemic: Epidemic, draws: Array, groups: list[list[int]], shown: str
) -> Tables:
    """Outcomes of every standard scenario, and the course of the series `shown`."""
    actual, parts = epidemic.collect(outcomes, draws), []
    for (kind, number), scenario in standard_scenarios(study, groups).items():
        altered, course = with_curve(study, epidemic, draws, scenario, shown)
        tables = {"scenarios": compare(altered, actual), "scenario_curves": course}
        parts.append(
            {n: labelled(table, scenario=kind, number=number) for n, table in tables.items()}
        )
    return stack(parts)
