"""Render the report."""

from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd
import yaml

from epiphase.base.tables import Results, write_table
from epiphase.pipeline.jobs import running
from epiphase.pipeline.software import package_versions
from epiphase.report.page import render
from epiphase.settings.model_notes import ModelNotes

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with running(snakemake) as job:
    versions = pd.DataFrame(list(package_versions().items()), columns=["package", "version"])
    write_table(versions, job.output.versions)
    failures = pd.DataFrame(
        job.settings.failures, columns=["area", "rule", "summary", "cause", "log"]
    )
    write_table(failures, job.output.failures)
    settings = job.settings.config
    results = Results("results", only=[*job.input, job.output.versions, job.output.failures])
    papers = None
    if settings["papers"]:
        from epiphase.papers.report.view_models import Papers

        papers = Papers(results)
    html = render(
        Path(job.files.page).parent,
        results,
        settings=settings,
        model_name=job.settings.model_name,
        notes=ModelNotes(**job.settings.notes),
        papers=papers,
        settings_text=yaml.safe_dump(
            settings, sort_keys=False, allow_unicode=True, default_flow_style=None
        ),
    )
    Path(job.output.page).write_text(html, encoding="utf-8")
