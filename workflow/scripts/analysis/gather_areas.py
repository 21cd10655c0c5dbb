"""Join the areas' tables of the same name. The warnings about their data join the flags."""

from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from epiphase.base.names import ODD_DATA
from epiphase.base.tables import join_files, read_table, write_table
from epiphase.pipeline.jobs import running

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with running(snakemake) as job:
    for path in job.output:
        paths = [Path(folder, Path(path).name) for folder in job.input.areas]
        if Path(path).stem != "flags":
            join_files(paths, path)
            continue
        parts = [read_table(each, as_text=True) for each in paths]
        warnings = read_table(job.input.warnings).rename(columns={"warning": "reason"})
        write_table(pd.concat([warnings.assign(flag=ODD_DATA)[parts[0].columns], *parts]), path)
