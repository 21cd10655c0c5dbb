"""Hold a file's content against its pinned SHA-256."""

import hashlib
from pathlib import Path

from epiphase.base.errors import InputError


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
