"""Join the areas' past forecasts with the trend at each origin, and score them."""

from pathlib import Path
from typing import TYPE_CHECKING

from epiphase.analysis.forecasting.backtest import COLUMNS, score_backtest
from epiphase.analysis.forecasting.inputs import read_populations, read_quantiles, read_revisions
from epiphase.analysis.forecasting.unscored import review_backtest
from epiphase.base.tables import read_table, write_table
from epiphase.data.surveillance.revisions import as_known
from epiphase.pipeline.jobs import running
from epiphase.settings.forecast import Backtest
from epiphase.settings.series import Series

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with running(snakemake) as job:
    observations, revisions = read_table(job.input.data[0]), read_revisions(job)
    observed = {n: Series(**keys) for n, keys in job.settings.series.items() if n in observations}
    model, people = read_quantiles(job.input.areas, COLUMNS), read_populations(job)
    weight = (job.settings.method or {}).get("trend_weight", 0)
    tables = score_backtest(model, observations, revisions, people, observed, weight)
    warnings = review_backtest(
        job.settings.backtest and Backtest(**job.settings.backtest),
        observed,
        job.settings.areas,
        observations,
        lambda origins: (as_known(revisions, origin) for origin in origins),
        tables["forecasts"],
    )
    for path in job.output:
        write_table((tables | {"backtest_warnings": warnings})[Path(path).stem], path)
