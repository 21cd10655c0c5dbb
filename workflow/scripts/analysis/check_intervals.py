"""Refit outbreaks that are simulated from one area's posterior."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from epiphase.analysis.inputs import read_area, read_pooling, read_positions, read_study, with_area
from epiphase.analysis.interval_coverage import check_outbreak
from epiphase.analysis.pooling import SiteApproximation
from epiphase.base.names import job_seed
from epiphase.base.tables import labelled, write_tables
from epiphase.pipeline.jobs import running

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with running(snakemake) as job:
    study = read_study(job)
    if pooled := read_pooling(job):
        study = replace(study, borrowed=SiteApproximation.read(pooled, job.settings.area).borrowed)
    table, population = read_area(job, study, job.settings.area)
    real, random = (
        study.posterior(table, population),
        np.random.default_rng(job_seed(job.settings.seed, f"intervals {job.settings.area}")),
    )
    draws = read_positions(job.input.estimate)
    checks = pd.concat(
        labelled(check_outbreak(study, table, real, draw, random), outbreak=number)
        for number, draw in enumerate(random.choice(draws, job.sample.size), start=1)
    )
    write_tables(
        with_area({"checks": checks}, f"Simulated like {job.settings.area}"), job.output[0]
    )
