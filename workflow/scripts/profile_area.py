"""Profile the thesis's objective over each unknown, for one area."""

from pathlib import Path
from typing import TYPE_CHECKING

from epiphase.base.tables import labelled, read_table, write_tables
from epiphase.pipeline.jobs import running
from epiphase.studies.calibration import read_point, read_problems
from epiphase.studies.thesis_profiles import profile

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with running(snakemake) as job:
    # A profile shows only differences of J, for which half the steps are plenty.
    coarser = job.settings.calibration | {
        "steps_per_day": -(-job.settings.calibration["steps_per_day"] // 2)
    }
    (problem,) = read_problems(
        job.files.model, job.input.data, [job.settings.area], job.settings.phases, coarser
    )
    best = read_point(problem, read_table(Path(job.input.calibration, "unknowns.csv")), "optimum")
    tables = profile(problem, best)
    write_tables(
        {name: labelled(table, area=job.settings.area) for name, table in tables.items()},
        job.output[0],
    )
