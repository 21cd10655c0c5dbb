"""Time the particle filter against pypomp's."""

import os
from pathlib import Path
from typing import TYPE_CHECKING

from epiphase.base.storage import MACHINE_CODE_VARIABLE
from epiphase.base.tables import write_table
from epiphase.pipeline.jobs import running
from filter_race import race

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

# Compiling is timed, so no machine code may come from another job.
os.environ.pop(MACHINE_CODE_VARIABLE, None)

with running(snakemake) as job:
    write_table(race(Path(job.files.model)), job.output[0])
