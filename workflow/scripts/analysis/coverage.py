"""Count how often the intervals held the truth."""

from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from epiphase.analysis.interval_coverage import tally
from epiphase.base.tables import read_table, write_tables
from epiphase.pipeline.jobs import running

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with running(snakemake) as job:
    checks = pd.concat(read_table(Path(folder, "checks.csv")) for folder in job.input.areas)
    write_tables(tally(checks), "results/coverage")
