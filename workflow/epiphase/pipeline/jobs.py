"""Provide the frame that every Snakemake script puts around its work."""

import gc
import logging
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout, suppress
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from epiphase.base.errors import OUT_OF_MEMORY, InputError
from epiphase.base.storage import writing_to
from epiphase.base.tables import Results
from epiphase.pipeline.failures import format_cause
from epiphase.pipeline.fingerprints import require_as_declared
from epiphase.pipeline.lock import job_at_work

# Python's default is 700, under which drawing searches for garbage again and again.
ALLOCATIONS_BETWEEN_COLLECTIONS = 20_000


class Job:
    """All that a job may read: its params, and the `results` that are its inputs."""

    def __init__(self, snakemake: Any) -> None:
        self.input, self.output = snakemake.input, snakemake.output
        self.settings = SimpleNamespace(**snakemake.params.get("settings", {}))
        self.files = SimpleNamespace(**snakemake.params.get("files", {"paths": {}})["paths"])
        self.sample = SimpleNamespace(**snakemake.params.get("sample", {}))
        self.results = Results("results", only=self.input)


@contextmanager
def running(snakemake: Any) -> Iterator[Job]:
    """Send output to the job's log, and show bad input on the terminal without a traceback."""
    # What the imports made will never be garbage, so collections need not search it.
    gc.freeze()
    gc.set_threshold(ALLOCATIONS_BETWEEN_COLLECTIONS)
    log = Path(snakemake.log[0])
    try:
        with writing_to(Path.cwd()), job_at_work(), _logging_to(log):
            yield Job(snakemake)
            require_as_declared(snakemake.params)
    except (InputError, MemoryError) as error:
        cause = OUT_OF_MEMORY if isinstance(error, MemoryError) else str(error)
        _end_log(log, format_cause(cause))
        print(format_cause(cause), file=sys.stderr)
        sys.exit(1)
    except Exception as error:
        cause = f"an unexpected error occurred ({type(error).__name__}: {error})."
        _end_log(log, traceback.format_exc() + format_cause(cause))
        raise


@contextmanager
def _logging_to(log: Path) -> Iterator[None]:
    with log.open("w", encoding="utf-8") as file, redirect_stdout(file), redirect_stderr(file):
        # A long fit reports its progress, which can then be followed in the log.
        logger, handler = logging.getLogger("epiphase"), logging.StreamHandler(file)
        handler.setFormatter(logging.Formatter("%(asctime)s %(message)s", "%H:%M:%S"))
        logger.setLevel(logging.INFO)
        logger.addHandler(handler)
        try:
            yield
        finally:
            logger.removeHandler(handler)


def _end_log(log: Path, text: str) -> None:
    """Append to the log if possible. The disk may be full, and the terminal gets the cause too."""
    with suppress(OSError), log.open("a", encoding="utf-8", errors="replace") as file:
        file.write(text)
