"""The tables of results/doses: simulate, fit as a study would, and compare with the truth."""

from datetime import date, timedelta
from typing import Any

import numpy as np
import pandas as pd

from epiphase.analysis.diagnosis import diagnose
from epiphase.analysis.vaccination import run_rollouts
from epiphase.base.arrays import Array
from epiphase.base.documents import validate
from epiphase.base.tables import Tables, quantities
from epiphase.inference.assembly import assemble
from epiphase.inference.fitted import fit
from epiphase.inference.quantities import summarise
from epiphase.inference.study import Study
from epiphase.model.mixing import Mixing
from epiphase.papers.common.workbench import Workbench
from epiphase.papers.doses.settings import Settings
from epiphase.papers.doses.truth import doses_by, outbreak, sizes_of
from epiphase.settings.phases import Phase
from epiphase.settings.study import StudySettings
from epiphase.settings.vaccination import AS_GIVEN, NO_DOSES

FIRST_DAY = date(2021, 1, 1)
YOUNGEST_FIRST, ALL_AT_ONCE = "Youngest first", "All ages at once"
VAGUE_EFFICACY = {"beta": [1.5, 1.5]}


def run(settings: Settings, workbench: Workbench) -> Tables:
    days, rising = np.arange(settings.days + 1), list(range(len(settings.groups)))
    given = doses_by(settings, days, rising[::-1])
    rollouts = {
        AS_GIVEN: given,
        NO_DOSES: 0 * given,
        YOUNGEST_FIRST: doses_by(settings, days, rising),
        ALL_AT_ONCE: doses_by(settings, days, None),
    }
    truths = {name: outbreak(settings, doses) for name, doses in rollouts.items()}
    counts = _reports(settings, truths[AS_GIVEN], given, workbench.random("reports"))
    study, people = declare_study(settings, workbench), sizes_of(settings).sum()
    fitted = fit(study, counts, people, workbench.random("fit"))
    tables = run_rollouts(study, fitted.posterior.epidemic, fitted.points, "deaths")
    outcomes = tables.pop("vaccination").merge(_true_outcomes(truths))
    true = {
        name: getattr(settings, name) for name in ("r", "efficacy_infection", "efficacy_severe")
    }
    found = summarise({name: fitted.draws.variables[name].ravel() for name in true})
    checks = diagnose(fitted, summarise(fitted.headlines))
    return tables | {
        "counts": counts.reset_index(),
        "outcomes": _judged(outcomes, "averted_"),
        "parameters": _judged(found.assign(truth=list(true.values())), ""),
        "flags": checks["flags"],
        "given": quantities(people=people, days=settings.days, **settings.doses.plain()),
    }


def declare_study(settings: Settings, workbench: Workbench) -> Study:
    counted: dict[str, Any] = {"kind": "daily", "likelihood": "negative_binomial"}
    by_age = {
        "ages": settings.ages | {"separate": ["f"]},
        "observed": {
            "cases": counted | {"model": "cases", "age_column": "age"},
            "deaths": counted | {"model": "D", "age_column": "age", "label": "Deaths"},
        },
        "inputs": {"doses": {"kind": "daily", "age_column": "age"}},
    }
    keys = {
        "vaccination": {
            "delay_days": settings.doses.delay_days,
            "coverage": settings.doses.coverage,
            "severe": ["f"],
            "other_orders": {YOUNGEST_FIRST: list(settings.groups), ALL_AT_ONCE: []},
        },
        "priors": {name: {"value": value} for name, value in settings.known.plain().items()}
        | {
            "r": {"range": [0.8, 3]},
            "f": {"range": [1e-5, 0.2], "share": True},
            "p_h": {"value": 0},
        }
        | {"efficacy_infection": VAGUE_EFFICACY, "efficacy_severe": VAGUE_EFFICACY},
        "estimate": {"lead_days": 0, "steps_per_day": 1},
    }
    sizes, contacts = sizes_of(settings), [group.contacts for group in settings.groups.values()]
    mixing = Mixing(list(settings.groups), sizes / sizes.sum(), {"all": np.array(contacts)})
    period = Phase(name="", start=FIRST_DAY, end=FIRST_DAY + timedelta(days=settings.days - 1))
    model = workbench.model("respiratory")
    return assemble(model, validate(StudySettings, by_age | keys), None, period, {"": mixing})


def _reports(
    settings: Settings, truth: dict[str, Array], given: Array, random: np.random.Generator
) -> pd.DataFrame:
    def reported(totals: Array) -> Array:
        size = 1 / settings.overdispersion
        return random.negative_binomial(size, size / (size + np.diff(totals))).astype(float)

    columns = {}
    for index, name in enumerate(settings.groups):
        columns[f"cases_{name}"] = reported(truth["cases"][index])
        columns[f"deaths_{name}"] = reported(truth["deaths"][index])
        columns[f"doses_{name}"] = np.diff(given[index])
    return pd.DataFrame(columns, pd.date_range(FIRST_DAY, periods=settings.days, name="date"))


def _true_outcomes(truths: dict[str, dict[str, Array]]) -> pd.DataFrame:
    """`truth` is a rollout's outcome less that of the one that was given."""
    return pd.DataFrame(
        {
            "name": name,
            "quantity": quantity,
            "true_amount": (amount := course[quantity][:, -1].sum()),
            "truth": amount - truths[AS_GIVEN][quantity][:, -1].sum(),
        }
        for name, course in truths.items()
        for quantity in ("infections", "deaths")
    )


def _judged(table: pd.DataFrame, prefix: str) -> pd.DataFrame:
    return table.assign(
        held=table["truth"].between(table[f"{prefix}lower"], table[f"{prefix}upper"])
    )
