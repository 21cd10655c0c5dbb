"""Sample one area's posterior, and save the draws for the jobs that analyse them."""

from typing import TYPE_CHECKING

import numpy as np

from epiphase.analysis.inputs import read_area, read_site_approximation, read_study
from epiphase.base.names import job_seed
from epiphase.inference.fitted import fit_with_held_out_surveys
from epiphase.pipeline.jobs import running
from epiphase.storage.archive import write_archive
from epiphase.storage.samples import encode_sample

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with running(snakemake) as job:
    study, area, site = read_study(job), job.settings.area, read_site_approximation(job)
    fitted = fit_with_held_out_surveys(
        study.borrowing(site.borrowed if site else None),
        *read_area(job, study, area),
        np.random.default_rng(job_seed(job.settings.seed, f"estimate {area}")),
        site.unseen if site else None,
    )
    write_archive(encode_sample(fitted), job.output[0])
