"""Fail unless all data are there and every claim is as recorded."""

from typing import TYPE_CHECKING

from epiphase.papers.audit.record import require_unchanged
from epiphase.pipeline.jobs import running

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with running(snakemake) as job:
    require_unchanged(job.results)
