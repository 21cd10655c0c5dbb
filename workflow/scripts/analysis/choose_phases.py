"""Tabulate the phases. If they are to be estimated, the largest area decides their dates.

A study without phases gets one, of all its days.
"""

from typing import TYPE_CHECKING

import numpy as np

from epiphase.analysis.check import describe_phases, find_period
from epiphase.analysis.inputs import read_area, read_study
from epiphase.analysis.phase_search import search_phases
from epiphase.base.names import job_seed
from epiphase.base.tables import read_table, write_table
from epiphase.data.surveillance.areas import by_date
from epiphase.pipeline.jobs import running
from epiphase.settings.phases import Period, Phase
from epiphase.settings.series import Series

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with running(snakemake) as job:
    phases = [Phase(**phase) for phase in job.settings.phases]
    if span := job.settings.span:
        observations = read_table(job.input.data[0])
        tables = {area: by_date(observations, area) for area in span["areas"]}
        fitted = {name: Series(**series) for name, series in span["series"].items()}
        phases = [find_period(tables, fitted, Period(**span["period"] or {}))]
    if job.settings.study:
        study = read_study(job)
        largest = read_table(job.input.areas).set_index("area")["population"].idxmax()
        random = np.random.default_rng(job_seed(job.settings.seed, "phases"))
        phases = search_phases(study.in_area(largest), *read_area(job, study, largest), random)
    write_table(describe_phases(phases), job.output[0])
