"""Join the areas' tables of the same name."""

from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from epiphase.base.tables import read_table, write_table
from epiphase.pipeline.jobs import running

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with running(snakemake) as job:
    for path in job.output:
        parts = [
            read_table(Path(folder, Path(path).name), as_text=True) for folder in job.input.areas
        ]
        write_table(pd.concat(parts), path)
