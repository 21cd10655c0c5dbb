"""An estimate's outcomes in each age group, and the contacts that it rests on."""

import numpy as np
import pandas as pd

from epiphase.base.arrays import Array
from epiphase.base.tables import Tables, labelled, stack
from epiphase.inference.epidemic import Run
from epiphase.inference.fitted import Fitted
from epiphase.inference.quantities import INTERVAL, interval, last_week, series_outcomes, summarise
from epiphase.model.infection import INFECTIONS
from epiphase.model.mixing import Mixing
from epiphase.model.system import Model
from epiphase.observations.readings import Reading
from epiphase.settings.data import ALL_SETTINGS


def describe_ages(fitted: Fitted) -> Tables:
    """`age_curves` are each group's infections of the past week, for 100,000 of its people."""
    study, epidemic = fitted.study, fitted.posterior.epidemic
    model = study.model
    if not model.ages:
        return {
            "ages": pd.DataFrame(columns=["group", "label", "population", "quantity", *INTERVAL]),
            "age_curves": pd.DataFrame(columns=["group", "label", "date", *INTERVAL]),
            "mixing": pd.DataFrame(columns=["setting", "label", "contacted", "contacts"]),
        }
    labels = {group: str(band) for group, band in model.ages.bands.items()}
    # A group has no part of a share or a concentration.
    wholes = [name for name, each in study.series.items() if each.is_count and not each.part_of]
    readings = {
        (group, name): part
        for group in labels
        for name in wholes
        if (part := _within(study.readings[name], model, group))
    }
    reader = epidemic.actual.reader_of(readings.values()) if readings else None

    def read(run: Run) -> dict[tuple[str, str], Array]:
        series = run.read(reader, readings) if reader else {}
        amounts: dict[tuple[str, str], Array] = {}
        for group, people in epidemic.group_sizes.items():
            infected = run.infections_in(group)
            own = {name: values for (whose, name), values in series.items() if whose == group}
            outcomes = {
                "attack_rate_percent": 100 * infected[:, -1] / people,
                INFECTIONS: infected[:, -1],
                **series_outcomes(epidemic, own),
                "curve": 1e5 * last_week(infected)[:, study.settings.lead_days + 1 :] / people,
            }
            amounts |= {(group, name): values for name, values in outcomes.items()}
        return amounts

    collected, parts = epidemic.collect(read, fitted.points), []
    for group, people in epidemic.group_sizes.items():
        own = {name: values for (whose, name), values in collected.items() if whose == group}
        names = {"group": group, "label": labels[group]}
        course = pd.DataFrame(interval(own.pop("curve"))).round(2)
        parts.append(
            {
                "ages": labelled(summarise(own), **names, population=people),
                "age_curves": labelled(course, **names, date=study.days),
            }
        )
    return stack(parts) | {"mixing": _matrices(model.mixing, list(labels.values()))}


def _within(reading: Reading, model: Model, group: str) -> Reading | None:
    """Return a group's part of a series. A nonlinear expression of several groups has no parts."""
    is_own = np.isin(model.outputs, list(model.outputs_of(group))) @ model.totals
    return reading.within(is_own)


def _matrices(mixing: Mixing, labels: list[str]) -> pd.DataFrame:
    """Return the contacts in all settings together, and then those in each."""
    contacts = {ALL_SETTINGS: np.sum([*mixing.contacts.values()], axis=0)} | mixing.contacts
    index = pd.MultiIndex.from_product(
        [contacts, labels, labels], names=["setting", "label", "contacted"]
    )
    return pd.DataFrame({"contacts": np.ravel([*contacts.values()])}, index).reset_index()
