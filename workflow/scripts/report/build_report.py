"""Render the report."""

from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd
import yaml

from epiphase.base.tables import Results, write_table
from epiphase.pipeline.jobs import running
from epiphase.pipeline.software import package_versions
from epiphase.report.page import render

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
    html = render(
        Path(job.files.page).parent,
        Results("results", only=[*job.input, job.output.versions, job.output.failures]),
        settings=settings,
        model_name=job.settings.model_name,
        settings_text=yaml.safe_dump(
            settings, sort_keys=False, allow_unicode=True, default_flow_style=None
        ),
    )
    Path(job.output.page).write_text(html, encoding="utf-8")
