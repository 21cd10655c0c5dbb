"""Forecast one area from past origins."""

from typing import TYPE_CHECKING

from epiphase.analysis.backtest import backtest
from epiphase.analysis.inputs import read_area, read_study, with_area
from epiphase.base.names import job_seed
from epiphase.base.tables import write_tables
from epiphase.pipeline.jobs import running
from epiphase.settings.estimate import Backtest

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with running(snakemake) as job:
    study = read_study(job)
    table, population = read_area(job, study, job.settings.area)
    settings = job.settings.backtest and Backtest(**job.settings.backtest)
    tables = backtest(
        study,
        table,
        population,
        settings,
        job_seed(job.settings.seed, f"backtest {job.settings.area}"),
    )
    write_tables(with_area(tables, job.settings.area), job.output[0])
