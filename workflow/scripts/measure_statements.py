"""Compute what decides the statements of the thesis's chapter 3."""

from typing import TYPE_CHECKING

from epiphase.base.tables import read_table, write_tables
from epiphase.pipeline.jobs import running
from epiphase.studies.thesis_statements import measure_statements

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with running(snakemake) as job:
    printed = {name: read_table(path) for name, path in vars(job.files).items()}
    write_tables(measure_statements(job.results, printed), job.output[0])
