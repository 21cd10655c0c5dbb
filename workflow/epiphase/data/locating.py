"""Find a study's data files on behalf of a job."""

from collections.abc import Callable
from pathlib import Path

from epiphase.base.errors import InputError
from epiphase.base.tables import read_table
from epiphase.data.checksums import verified_downloads, why_missing
from epiphase.pipeline.jobs import Job
from epiphase.settings.data import Data, DataFile


def file_finder(job: Job, data: Data) -> Callable[[DataFile], Path]:
    """Return a function that gives each data file's path. A missing download is refused at once."""
    listed = read_table(job.input.sources[0]) if job.input.sources else None
    sources = {} if listed is None else verified_downloads(listed)
    for file in data.all_files:
        if listed is not None and file.source_name and file.source_name not in sources:
            row = listed.set_index("source").loc[file.source_name]
            raise InputError(why_missing(row["url"], row["reason"], row["file"]))
    return lambda file: Path((sources if file.source_name else job.files.data)[file.name])
