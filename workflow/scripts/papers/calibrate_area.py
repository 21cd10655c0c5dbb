"""Calibrate one area by the thesis's protocol."""

from typing import TYPE_CHECKING

from epiphase.base.names import SIMULATED_AREA, job_seed
from epiphase.base.tables import read_table, write_tables
from epiphase.papers.italy.calibration import calibrate, published_point, read_problems
from epiphase.papers.italy.simulated_outbreak import Outbreak
from epiphase.pipeline.jobs import running

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with running(snakemake) as job:
    (problem,) = read_problems(
        job.files.model,
        job.input.data,
        [job.settings.area],
        job.settings.phases,
        job.settings.calibration,
    )
    if job.settings.area == SIMULATED_AREA:
        given = {
            "truth": problem.point(
                Outbreak.read(job.files.outbreak).rates(len(job.settings.phases))
            )
        }
    else:
        point = published_point(problem, read_table(job.files.table), read_table(job.files.prose))
        given = {} if point is None else {"published": point}
    tables = calibrate(
        problem, given, job_seed(job.settings.seed, f"calibrate {job.settings.area}")
    )
    write_tables(tables, job.output[0])
