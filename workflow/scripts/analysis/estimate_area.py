"""Estimate one area's epidemic, with its counterfactuals and checks."""

from typing import TYPE_CHECKING

from epiphase.analysis.areas import estimate_area
from epiphase.analysis.inputs import read_area, read_pooling, read_study, with_area
from epiphase.analysis.pooling import SiteApproximation
from epiphase.base.names import job_seed
from epiphase.base.tables import write_tables
from epiphase.pipeline.jobs import running

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with running(snakemake) as job:
    study = read_study(job)
    table, population = read_area(job, study, job.settings.area)
    approximation = (
        SiteApproximation.read(pooled, job.settings.area) if (pooled := read_pooling(job)) else None
    )
    seed = job_seed(job.settings.seed, f"estimate {job.settings.area}")
    tables = estimate_area(study, table, population, seed, approximation)
    write_tables(with_area(tables, job.settings.area), job.output[0])
