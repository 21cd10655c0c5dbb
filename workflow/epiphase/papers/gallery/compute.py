"""Compute the tables of results/gallery."""

import numpy as np
import pandas as pd

from epiphase.base.errors import InputError
from epiphase.base.names import file_name
from epiphase.base.tables import Tables, labelled, stack
from epiphase.model.events import simulate_with_events
from epiphase.model.reproduction import reproduction_number
from epiphase.model.system import Model
from epiphase.papers.common.workbench import Workbench
from epiphase.papers.gallery.settings import Example, Settings

POINTS = 401


def run(settings: Settings, workbench: Workbench) -> Tables:
    parts = []
    for label, example in settings.examples.items():
        try:
            tables = _run_example(workbench.model(example.model), example)
        except InputError as error:
            raise InputError(f"config/examples/gallery.yaml, examples > {label}: {error}") from None
        tables["examples"]["figure"] = file_name(label)
        parts.append({name: labelled(table, label=label) for name, table in tables.items()})
    return stack(parts)


def _run_example(model: Model, example: Example) -> Tables:
    model = model.with_stages(**example.stages)
    times = np.linspace(0, example.duration, POINTS)
    course = simulate_with_events(model, example.parameters, example.initial, times, example.events)
    infected = course[model.infected].sum(axis="columns")
    population = sum(example.initial.values())
    try:
        r0 = reproduction_number(model, example.parameters, {model.compartments[0]: population})
    except InputError:
        r0 = np.nan
    summary = {
        "model": example.model,
        "caption": example.caption,
        "time_unit": model.declaration.time_unit,
        "r0": r0,
        "peak": infected.max(),
        "peak_time": times[infected.argmax()],
        "last": infected.iloc[-1],
        "population_drift": np.ptp(course[model.compartments].sum(axis="columns")),
    }
    return {
        "examples": pd.DataFrame([summary]),
        "parameters": pd.DataFrame(
            list(example.parameters.items()), columns=["parameter", "value"]
        ),
        "courses": course.melt("time", model.compartments, "compartment", "people"),
    }
