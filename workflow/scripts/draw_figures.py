"""Draw one chapter: the module of epiphase.figures that has its name."""

from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from epiphase.figures.style import save_figures
from epiphase.pipeline.jobs import running

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with running(snakemake) as job:
    chapter = import_module(f"epiphase.figures.{snakemake.wildcards.chapter}")
    save_figures(chapter.draw(job.results), Path(job.output[0]))
