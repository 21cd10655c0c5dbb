"""Simulate an outbreak with known rates, and try to recover them."""

from typing import TYPE_CHECKING

from epiphase.base.names import job_seed
from epiphase.base.tables import write_tables
from epiphase.model.system import load_model
from epiphase.papers.italy.restarts import tie_transmission
from epiphase.papers.italy.settings import Calibration
from epiphase.papers.italy.simulated_outbreak import Outbreak, recover
from epiphase.pipeline.jobs import running
from epiphase.settings.phases import Phase

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with running(snakemake) as job:
    settings = Calibration(**job.settings.calibration)
    tables = recover(
        tie_transmission(load_model(job.files.model), settings.stages),
        Outbreak.read(job.files.outbreak),
        [Phase(**phase) for phase in job.settings.phases],
        settings,
        job_seed(job.settings.seed, "simulated outbreak"),
    )
    write_tables(tables, "results/simulated")
