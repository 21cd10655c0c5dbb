"""Run one area's posterior past its last count, as it is and under each scenario."""

from dataclasses import replace
from typing import TYPE_CHECKING

from epiphase.analysis.forecasting.scenarios import run_futures
from epiphase.analysis.inputs import (
    read_outlook,
    read_pooling,
    read_positions,
    read_scenarios,
    with_area,
)
from epiphase.analysis.pooling import SiteApproximation
from epiphase.base.tables import write_tables
from epiphase.pipeline.jobs import running
from epiphase.settings.forecast import Forecast

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with running(snakemake) as job:
    outlook = read_outlook(job, Forecast(**job.settings.forecast))
    if pooled := read_pooling(job):
        borrowed = SiteApproximation.read(pooled, job.settings.area).borrowed
        outlook = replace(outlook, study=replace(outlook.study, borrowed=borrowed))
    horizons, folder = outlook.settings.horizons, job.input.get("estimate")
    continuation = outlook.continuation(horizons[-1], read_positions(folder) if folder else None)
    tables = with_area(run_futures(outlook, continuation, read_scenarios(job)), job.settings.area)
    write_tables(tables | {"quantiles": outlook.quantiles(continuation, horizons)}, job.output[0])
