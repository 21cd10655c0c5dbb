"""Join the areas' past forecasts with the trend at each origin, and score them."""

from typing import TYPE_CHECKING

import pandas as pd

from epiphase.analysis.forecasting.backtest import COLUMNS
from epiphase.analysis.forecasting.ensemble import combine
from epiphase.analysis.forecasting.model import QUANTILES
from epiphase.analysis.forecasting.scoring import judge, score_forecasts
from epiphase.analysis.forecasting.unscored import review_backtest
from epiphase.analysis.inputs import read_populations, read_quantiles, read_revisions
from epiphase.base.tables import read_table, write_table, write_tables
from epiphase.data.surveillance.areas import by_date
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
    weight, parts = (job.settings.method or {}).get("trend_weight", 0), []
    for origin in model["origin"].drop_duplicates().sort_values():
        own, known = model[model["origin"] == origin], as_known(revisions, origin.date())
        parts.append(combine(own, known, people, observed, weight))
        parts[-1]["baseline"] = own["baseline"].to_numpy()
    members = pd.concat(parts or [model.assign(model=0.0, trend=0.0)], ignore_index=True)
    tables = {area: by_date(observations, area) for area in members["area"].unique()}
    forecasts, calibration = judge(members, tables, observed)
    write_table(forecasts, job.output.forecasts[0])
    write_tables(score_forecasts(read_table(job.output.forecasts[0])), "results/estimate")
    warnings = review_backtest(
        job.settings.backtest and Backtest(**job.settings.backtest),
        observed,
        job.settings.areas,
        observations,
        lambda origins: (as_known(revisions, origin) for origin in origins),
        forecasts,
    )
    write_table(warnings, job.output.warnings)
    write_tables(
        {
            "backtest_quantiles": members[QUANTILES],
            "backtest_members": members.drop(columns="value"),
            "calibration": calibration,
        },
        "results/forecast",
    )
