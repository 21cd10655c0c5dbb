"""Check each downloaded file against its pinned checksum before it is used."""

from pathlib import Path

import pandas as pd

from epiphase.base.checksums import verify
from epiphase.settings.project import DOWNLOADS


def verified_downloads(sources: pd.DataFrame) -> dict[str, Path]:
    """Return the path of each available source by its name, after verifying its checksum again.

    `sources` is the table results/data/sources.csv.
    """
    files = {}
    for row in sources[sources["available"]].itertuples():
        files[row.source] = path = DOWNLOADS / row.file
        verify(path.read_bytes(), row.sha256, path)
    return files


def why_missing(url: str, reason: str, file: str) -> str:
    return (
        f"{url} could not be had: {reason}. Put it in {DOWNLOADS.absolute()}/, or in a folder "
        f"that the config lists under 'mirrors', as {file}."
    )
