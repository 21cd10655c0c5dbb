"""What the doses averted, and what the same doses would have done in another order of ages."""

import pandas as pd

from epiphase.analysis.counterfactuals import AVERTED, compare, outcomes_and_curve
from epiphase.base.arrays import Array
from epiphase.base.tables import Tables, labelled, stack
from epiphase.inference.epidemic import Epidemic
from epiphase.inference.quantities import INTERVAL
from epiphase.inference.study import Study
from epiphase.interventions.doses import doses_and_orders
from epiphase.interventions.scenario import Scenario
from epiphase.projection.counterfactuals import counterfactual_scenario, drafts
from epiphase.projection.runs import Projection
from epiphase.settings.vaccination import AS_GIVEN, NO_DOSES


def run_rollouts(study: Study, epidemic: Epidemic, draws: Array, shown: str) -> Tables:
    """Outcomes, the course of the series `shown`, and each group's `uptake` once doses act."""
    if not (study.vaccination and (rollout := epidemic.timeline.rollout)):
        return {
            "vaccination": pd.DataFrame(columns=["name", "quantity", *INTERVAL, *AVERTED]),
            "vaccination_curves": pd.DataFrame(columns=["name", "series", "date", *INTERVAL]),
            "uptake": pd.DataFrame(columns=["name", "label", "date", "percent"]),
        }
    scenarios = {AS_GIVEN: Scenario(), NO_DOSES: counterfactual_scenario(study, doses=False)} | {
        name: counterfactual_scenario(study, order=order)
        for name, order in study.vaccination.alternatives(study.ages).items()
    }
    labels = list(map(str, study.ages.bands.values())) if study.ages else ["All ages"]
    projection, parts = Projection(epidemic, draws), []
    results = {
        name: outcomes_and_curve(study, projection.under(scenario), shown)
        for name, scenario in scenarios.items()
    }
    for name, result in results.items():
        (draft,) = drafts(epidemic, draws[:1], scenarios[name])
        shares = rollout.shares(*doses_and_orders(draft))[:, -len(study.days) :]
        index = pd.MultiIndex.from_product([labels, study.days], names=["label", "date"])
        tables = {
            "vaccination": compare(result.outcomes, results[AS_GIVEN].outcomes),
            "vaccination_curves": result.curve,
            "uptake": pd.DataFrame({"percent": 100 * shares.ravel()}, index).round(3).reset_index(),
        }
        parts.append({key: labelled(table, name=name) for key, table in tables.items()})
    return stack(parts)
