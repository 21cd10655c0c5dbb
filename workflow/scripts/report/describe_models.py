"""Tabulate the equations and flows of every model."""

from typing import TYPE_CHECKING

from epiphase.base.tables import labelled, stack, write_tables
from epiphase.model.description import describe
from epiphase.model.system import load_model
from epiphase.pipeline.jobs import running

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with running(snakemake) as job:
    parts = (
        {name: labelled(table, model=model) for name, table in describe(load_model(path)).items()}
        for model, path in job.files.models.items()
    )
    write_tables(stack(parts), "results/models")
