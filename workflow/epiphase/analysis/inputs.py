"""Read the inputs of a job on the continuous estimate."""

from pathlib import Path

import pandas as pd

from epiphase.base.tables import Tables, labelled, read_table
from epiphase.data.areas import rows_of, select_area
from epiphase.inference.assembly import assemble
from epiphase.inference.study import Study
from epiphase.model.system import load_model
from epiphase.pipeline.jobs import Job


def read_study(job: Job) -> Study:
    """From a job's files and its slice of the config."""
    settings = job.settings.study
    if path := job.input.get("phases"):
        phases = read_table(path)[["name", "start", "end"]].to_dict("records")
        settings = settings | {"phases": phases}
    return assemble(load_model(job.files.model), settings, next(map(Path, job.files.priors), None))


def read_area(job: Job, study: Study, name: str) -> tuple[pd.DataFrame, float]:
    """All of an area's counts by date, also those outside the phases, and its population."""
    observations, populations = map(read_table, job.input.data)
    area = select_area(observations, populations, name, study.phases)
    return rows_of(observations, name).set_index("date").sort_index(), area.population


def with_area(tables: Tables, area: str) -> Tables:
    return {name: labelled(table, area=area) for name, table in tables.items()}
