"""Share machine code among the jobs of one run, which would each compile the same routines.

A run makes an empty folder for this, and removes it when it ends. A file is named by
the checksum of the instructions that it was compiled from. Elsewhere nothing is kept.
"""

import hashlib
import os
from contextlib import suppress
from pathlib import Path

from epiphase.base.storage import MACHINE_CODE_VARIABLE


def read_machine_code(instructions: str) -> bytes | None:
    with suppress(OSError):
        if path := _path(instructions):
            return path.read_bytes()
    return None


def keep_machine_code(instructions: str, code: bytes) -> None:
    with suppress(OSError):
        if path := _path(instructions):
            # No other job may read it before it is whole.
            unfinished = path.with_suffix(f".{os.getpid()}")
            unfinished.write_bytes(code)
            unfinished.replace(path)


def _path(instructions: str) -> Path | None:
    folder = os.environ.get(MACHINE_CODE_VARIABLE)
    return Path(folder, hashlib.sha256(instructions.encode()).hexdigest()) if folder else None
