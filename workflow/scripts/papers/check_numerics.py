"""Vary the stage count, and halve the step."""

from typing import TYPE_CHECKING

from epiphase.base.tables import read_table, write_table, write_tables
from epiphase.papers.italy.calibration import read_problems
from epiphase.papers.italy.numerics import compare_stage_counts, halve_step
from epiphase.papers.italy.settings import Counterfactuals
from epiphase.pipeline.jobs import running

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with running(snakemake) as job:
    unknowns, settings = (
        read_table(job.input.unknowns),
        Counterfactuals(**job.settings.counterfactuals),
    )
    areas = list(unknowns["area"].unique())
    problems = read_problems(
        job.files.model, job.input.data, areas, job.settings.phases, job.settings.calibration
    )
    write_tables(compare_stage_counts(problems, unknowns), "results/numerics")
    write_table(halve_step(problems, unknowns, settings), "results/numerics/step.csv")
