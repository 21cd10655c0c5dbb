"""Compress what the page carries along and unpacks only when a reader needs it."""

import gzip
import zlib
from base64 import b64encode
from pathlib import Path

BLOCK_BYTES = 2**20


def packed(content: bytes) -> str:
    """Return the address of a gzip file with that content. It holds no time, so builds agree."""
    return "data:application/gzip;base64," + b64encode(gzip.compress(content, 6, mtime=0)).decode()


def packed_within(path: Path, most_bytes: int) -> str | None:
    """Pack a file, or return None as soon as it is clear that it would take more bytes."""
    if path.stat().st_size > most_bytes:
        trial, size = zlib.compressobj(), 0
        with path.open("rb") as file:
            while block := file.read(BLOCK_BYTES):
                # Base 64 writes four characters for three bytes.
                if (size := size + len(trial.compress(block))) * 4 / 3 > most_bytes:
                    return None
    return packed(path.read_bytes())
