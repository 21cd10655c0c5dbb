"""Run one area's posterior past its last count, as it is and under each scenario."""

from dataclasses import replace
from typing import TYPE_CHECKING

from epiphase.analysis.forecasting.inputs import read_forecaster, read_scenarios
from epiphase.analysis.forecasting.scenarios import run_future_scenarios
from epiphase.analysis.inputs import read_site_approximation, with_area
from epiphase.analysis.nowcast import nowcast
from epiphase.base.tables import write_tables
from epiphase.pipeline.jobs import running
from epiphase.settings.forecast import Forecast
from epiphase.storage.archive import read_archive
from epiphase.storage.samples import decode_sample

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with running(snakemake) as job:
    forecaster = read_forecaster(job, Forecast(**job.settings.forecast))
    if site := read_site_approximation(job):
        forecaster = replace(forecaster, study=forecaster.study.borrowing(site.borrowed))
    horizons, positions = forecaster.settings.horizons, None
    if path := job.input.get("sample"):
        sample = read_archive(path)
        positions = decode_sample(
            sample, forecaster.study, forecaster.table, forecaster.population
        ).positions
    continuation = forecaster.continuation(horizons[-1], positions)
    tables = run_future_scenarios(forecaster, continuation, read_scenarios(job))
    tables["nowcast_weeks"] = nowcast(continuation.initial_state)["nowcast_weeks"]
    tables = with_area(tables, job.settings.area)
    write_tables(
        tables | {"quantiles": forecaster.quantiles(continuation, horizons)}, job.output[0]
    )
