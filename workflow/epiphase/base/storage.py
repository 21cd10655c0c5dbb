"""Turn a full disk, or a file that cannot be read or written, into a clear message."""

import errno
import os
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from epiphase.base.errors import InputError

# The environment variable that names the folder in which the jobs of a run share machine code.
MACHINE_CODE_VARIABLE = "EPIPHASE_MACHINE_CODE"

_FREE_SPACE = "Make room on the disk, and run the same command again."
_ALLOW_WRITING = "Allow writing there, or work in a copy of the folder, and run the command again."
_REMEDIES = {
    errno.ENOSPC: _FREE_SPACE,
    errno.EDQUOT: _FREE_SPACE,
    errno.EFBIG: "Raise the limit on the size of files, and run the same command again.",
    errno.EROFS: _ALLOW_WRITING,
    errno.EACCES: _ALLOW_WRITING,
    errno.EPERM: _ALLOW_WRITING,
}
# The trial leaves room for Snakemake's own files, since failing to write those gives a traceback.
_TRIAL_BYTES = 64 * 1024


@contextmanager
def writing_to(place: Path | str) -> Iterator[None]:
    """Raise an InputError if the disk refuses. It names `place` if the system names no file."""
    try:
        yield
    except OSError as error:
        if error.errno not in _REMEDIES:
            raise
        raise _explain(error.filename or place, error.errno) from None


def require_writable(folders: Iterable[Path]) -> None:
    """Write a trial file in each folder that exists, before any work is done or undone."""
    for folder in filter(Path.is_dir, folders):
        try:
            with tempfile.TemporaryFile(dir=folder) as file:
                file.write(bytes(_TRIAL_BYTES))
        except OSError as error:
            if error.errno not in _REMEDIES:
                raise
            raise _explain(folder.absolute(), error.errno) from None


def blames_the_disk(message: str) -> bool:
    """Return whether a message, as read from a job's log, is one of this module's."""
    return message.endswith(tuple(_REMEDIES.values()))


def _explain(place: Path | str, number: int) -> InputError:
    return InputError(f"cannot write to {place}: {os.strerror(number)}. {_REMEDIES[number]}")


def read_bytes(path: Path) -> bytes:
    """Return a file's content, or raise an InputError that names the file and the cause."""
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}).") from None
