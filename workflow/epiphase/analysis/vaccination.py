"""What the doses averted, and what the same doses would have done in another order of ages."""

import pandas as pd

from epiphase.analysis.counterfactuals import compare, with_curve
from epiphase.base.arrays import Array
from epiphase.base.tables import Tables, labelled, stack
from epiphase.inference.epidemic import Epidemic
from epiphase.inference.quantities import INTERVAL, outcomes
from epiphase.inference.study import Study
from epiphase.parameters.courses import Scenario
from epiphase.settings.vaccination import AS_GIVEN, NO_DOSES


def run_rollouts(study: Study, epidemic: Epidemic, draws: Array, shown: str) -> Tables:
    """Outcomes, the course of the series `shown`, and each group's `uptake` once doses act."""
    if not (study.vaccination and (rollout := epidemic.timeline.rollout)):
        averted = [f"averted_{key}" for key in INTERVAL]
        return {
            "vaccination": pd.DataFrame(columns=["name", "quantity", *INTERVAL, *averted]),
            "vaccination_curves": pd.DataFrame(columns=["name", "series", "date", *INTERVAL]),
            "uptake": pd.DataFrame(columns=["name", "label", "date", "percent"]),
        }
    scenarios = {AS_GIVEN: Scenario(), NO_DOSES: Scenario(doses=False)} | {
        name: Scenario(order=order)
        for name, order in study.vaccination.alternatives(study.ages).items()
    }
    labels = list(map(str, study.ages.bands.values())) if study.ages else ["All ages"]
    actual, parts = epidemic.collect(outcomes, draws), []
    for name, scenario in scenarios.items():
        altered, course = with_curve(study, epidemic, draws, scenario, shown)
        shares = rollout.shares(*scenario.rollout_of(epidemic.timeline))[:, -len(study.days) :]
        index = pd.MultiIndex.from_product([labels, study.days], names=["label", "date"])
        tables = {
            "vaccination": compare(altered, actual),
            "vaccination_curves": course,
            "uptake": pd.DataFrame({"percent": 100 * shares.ravel()}, index).round(3).reset_index(),
        }
        parts.append({key: labelled(table, name=name) for key, table in tables.items()})
    return stack(parts)
