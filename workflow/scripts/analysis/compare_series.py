"""Fit one area again without each of its series, and to each alone."""

from typing import TYPE_CHECKING

import numpy as np

from epiphase.analysis.inputs import read_area, read_study, with_area
from epiphase.analysis.series_comparison import compare_series
from epiphase.base.names import job_seed
from epiphase.base.tables import write_tables
from epiphase.pipeline.jobs import running
from epiphase.storage.archive import read_archive
from epiphase.storage.samples import decode_sample

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with running(snakemake) as job:
    study, area = read_study(job), job.settings.area
    fitted = decode_sample(read_archive(job.input.sample), study, *read_area(job, study, area))
    random = np.random.default_rng(job_seed(job.settings.seed, f"series of {area}"))
    write_tables(with_area(compare_series(fitted, random), area), job.output[0])
