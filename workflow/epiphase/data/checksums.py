"""Check each downloaded file against its pinned checksum before it is used."""

import hashlib
from pathlib import Path

import pandas as pd

from epiphase.base.errors import InputError
from epiphase.settings.project import DOWNLOADS


def checksum_of(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def verify(content: bytes, sha256: str, origin: Path | str) -> bytes:
    """Return the content if it has the pinned checksum, and raise an InputError otherwise."""
    actual = checksum_of(content)
    if actual != sha256:
        raise InputError(
            f"{origin}: wrong checksum. Its SHA-256 is {actual}, but the one that is pinned is "
            f"{sha256}. Remove or replace the file, or pin the new checksum if the change is meant."
        )
    return content


def verified_downloads(sources: pd.DataFrame) -> dict[str, Path]:
    """Return the path of each available source by its name, after verifying its checksum again.

    `sources` is the table results/data/sources.csv.
    """
    files = {}
    for row in sources[sources["available"]].itertuples():
        files[row.source] = path = DOWNLOADS / row.file
        verify(path.read_bytes(), row.sha256, path)
    return files
