"""What every Snakemake script does around its work."""

import gc
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from epiphase.base.errors import InputError
from epiphase.base.tables import Results
from epiphase.pipeline.fingerprints import require_as_declared
from epiphase.pipeline.lock import job_at_work


class Job:
    """All that a job may read: its `settings`, its `files`, and the `results` that are inputs."""

    def __init__(self, snakemake: Any) -> None:
        self.input, self.output = snakemake.input, snakemake.output
        self.settings = SimpleNamespace(**snakemake.params.get("settings", {}))
        self.files = SimpleNamespace(**snakemake.params.get("files", {"paths": {}})["paths"])
        self.results = Results("results", only=self.input)


@contextmanager
def running(snakemake: Any) -> Iterator[Job]:
    """Send output to the job's log, and show bad input on the terminal without a traceback."""
    # What the imports made will never be garbage, and searching it costs a tenth of a short job.
    gc.freeze()
    terminal = sys.stderr
    with (
        job_at_work(),
        Path(snakemake.log[0]).open("w", encoding="utf-8") as file,
        redirect_stdout(file),
        redirect_stderr(file),
    ):
        try:
            yield Job(snakemake)
            require_as_declared(snakemake.params)
        except InputError as error:
            for stream in (file, terminal):
                print(f"\nepiphase: {error}\n", file=stream)
            sys.exit(1)
        except Exception:
            traceback.print_exc()
            raise
