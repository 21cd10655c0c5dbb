"""Compute what decides the statements of the thesis's chapter 3."""

from typing import TYPE_CHECKING

from epiphase.base.tables import read_table, write_tables
from epiphase.papers.italy.statements import measure_statements
from epiphase.pipeline.jobs import running

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with running(snakemake) as job:
    printed = {name: read_table(path) for name, path in vars(job.files).items()}
    write_tables(measure_statements(job.results, printed), job.output[0])
