"""Run one chapter of examples: the package of epiphase.papers that has its name."""

from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from epiphase.base.names import job_seed
from epiphase.base.tables import select, write_tables
from epiphase.data.checksums import verified_downloads
from epiphase.papers.common.workbench import Workbench
from epiphase.pipeline.jobs import running

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with running(snakemake) as job:
    name = snakemake.wildcards.example
    settings = import_module(f"epiphase.papers.{name}.settings").Settings.read(job.files.settings)
    sources = select(job.results.table("data/sources"), source=settings.needs)
    tables = {**job.files.printed, **dict(job.input.items())}
    workbench = Workbench(
        models={Path(path).stem: Path(path) for path in job.files.models},
        files=verified_downloads(sources)
        | {need: Path(tables[need]) for need in settings.needs if "/" in need},
        seed=job_seed(job.settings.seed, name),
    )
    write_tables(
        import_module(f"epiphase.papers.{name}.compute").run(settings, workbench), job.output[0]
    )
