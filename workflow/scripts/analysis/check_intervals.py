"""Refit outbreaks that are simulated from one area's posterior."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from epiphase.analysis.inputs import read_area, read_study, with_area
from epiphase.analysis.interval_coverage import check_outbreak
from epiphase.base.names import job_seed
from epiphase.base.tables import labelled, write_tables
from epiphase.pipeline.jobs import running
from epiphase.storage.archive import read_archive
from epiphase.storage.samples import decode_sample

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with running(snakemake) as job:
    study, area = read_study(job), job.settings.area
    fitted = decode_sample(read_archive(job.input.sample), study, *read_area(job, study, area))
    random = np.random.default_rng(job_seed(job.settings.seed, f"intervals {area}"))
    checks = pd.concat(
        labelled(
            check_outbreak(fitted.study, fitted.table, fitted.posterior, draw, random),
            outbreak=number,
        )
        for number, draw in enumerate(random.choice(fitted.positions, job.sample.size), start=1)
    )
    write_tables(with_area({"checks": checks}, f"Simulated like {area}"), job.output[0])
