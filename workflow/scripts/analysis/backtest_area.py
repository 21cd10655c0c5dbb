"""Forecast one area from past origins."""

from functools import partial
from typing import TYPE_CHECKING

from epiphase.analysis.forecasting.backtest import backtest, with_phases_found
from epiphase.analysis.inputs import read_outlook, read_revisions
from epiphase.base.tables import read_table, write_tables
from epiphase.data.surveillance.areas import rows_of
from epiphase.data.surveillance.revisions import as_known
from epiphase.pipeline.jobs import running
from epiphase.settings.forecast import Backtest, Forecast

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with running(snakemake) as job:
    settings = Backtest(**job.settings.backtest)
    method = settings.method(job.settings.method and Forecast(**job.settings.method))
    outlook, revisions = read_outlook(job, method), rows_of(read_revisions(job), job.settings.area)
    counts = read_table(job.input.data[0])
    last_count = counts.dropna(how="all", subset=list(outlook.study.observed))["date"].max()
    known_on = {
        origin: as_known(revisions, origin).drop(columns="area").set_index("date")
        for origin in settings.origins(last_count.date())
    }
    quantiles = backtest(
        outlook,
        known_on,
        sorted(set(settings.horizons)),
        partial(with_phases_found, outlook)
        if job.settings.finds_phases
        else lambda origin, _: outlook.study.until(origin),
    )
    write_tables({"quantiles": quantiles}, job.output[0])
