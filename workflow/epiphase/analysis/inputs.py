"""Read the inputs of a job on the continuous estimate."""

from pathlib import Path

import pandas as pd

from epiphase.base.tables import Tables, labelled, read_table
from epiphase.data.areas import by_date, select_area
from epiphase.inference.assembly import assemble
from epiphase.inference.study import Study
from epiphase.model.system import load_model
from epiphase.pipeline.jobs import Job
from epiphase.settings.phases import Phase


def read_study(job: Job) -> Study:
    """From a job's files and its slice of the config."""
    settings, period = job.settings.study, None
    if path := job.input.get("phases"):
        phases = read_table(path)[["name", "start", "end"]].to_dict("records")
        if settings["phases"]:
            settings = settings | {"phases": phases}
        else:
            period = Phase(**phases[0])
    defaults = next(map(Path, job.files.priors), None)
    return assemble(load_model(job.files.model), settings, defaults, period)


def read_area(job: Job, study: Study, name: str) -> tuple[pd.DataFrame, float]:
    """An area's counts and inputs by date, also those outside the phases, and its population."""
    observations, populations = map(read_table, job.input.data)
    area = select_area(observations, populations, name, study.phases)
    return by_date(observations, name), area.population


def with_area(tables: Tables, area: str) -> Tables:
    return {name: labelled(table, area=area) for name, table in tables.items()}
