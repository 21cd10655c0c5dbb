"""Tidy the study's data, or let the simulated outbreak stand in for them."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from epiphase.base.errors import InputError
from epiphase.base.tables import read_table, write_tables
from epiphase.data.checksums import verified_downloads
from epiphase.data.oddities import find_oddities
from epiphase.data.reader import read_data
from epiphase.pipeline.jobs import running
from epiphase.settings.data import Data

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with running(snakemake) as job:
    if job.input.get("simulated"):
        tables = dict(
            zip(("observations", "populations"), map(read_table, job.input.simulated), strict=True)
        )
        tables |= dict.fromkeys(("files", "notes"), pd.DataFrame(columns=["file"]))
    else:
        data = Data(**job.settings.data)
        sources = verified_downloads(read_table(job.input.sources[0])) if job.input.sources else {}
        for file in data.all_files:
            if file.source and file.source not in sources:
                raise InputError(f"'{file.source}' could not be had; see results/data/sources.csv.")
        tables = asdict(
            read_data(
                data,
                job.settings.columns,
                lambda file: Path(
                    job.files.data[file.path] if file.path else sources[str(file.source)]
                ),
                job.settings.columns.keys() - job.settings.kinds.keys(),
            )
        )
    kinds = {
        name: kind for name, kind in job.settings.kinds.items() if name in tables["observations"]
    }
    write_tables(
        tables | {"oddities": find_oddities(tables["observations"], kinds)}, "results/data"
    )
