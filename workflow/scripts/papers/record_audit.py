"""Record a deliberate change of the results."""

from pathlib import Path
from typing import TYPE_CHECKING

from epiphase.papers.audit.record import record
from epiphase.pipeline.jobs import running

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with running(snakemake) as job:
    record(map(Path, job.files.claims), job.results)
