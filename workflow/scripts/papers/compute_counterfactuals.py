"""Run every area and parameter set with only the first interventions kept."""

from typing import TYPE_CHECKING

from epiphase.base.tables import read_table, stack, write_tables
from epiphase.papers.italy.calibration import read_problems
from epiphase.papers.italy.counterfactuals import compute_counterfactuals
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
    tables = stack(compute_counterfactuals(problem, unknowns, settings) for problem in problems)
    write_tables(tables, "results/counterfactuals")
