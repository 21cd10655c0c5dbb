"""Join the areas' forecasts with the trend, and draw their trajectories."""

from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from epiphase.analysis.forecasting.inputs import read_ensemble, read_first_day
from epiphase.analysis.forecasting.model import ModelForecast
from epiphase.analysis.forecasting.tables import forecast_tables
from epiphase.base.tables import join_files, read_table, write_tables
from epiphase.data.surveillance.areas import by_date
from epiphase.pipeline.jobs import running
from epiphase.settings.forecast import Forecast
from epiphase.storage.forecasts import read_forecasts

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with running(snakemake) as job:
    settings, observations = Forecast(**job.settings.forecast), read_table(job.input.data[0])
    model = ModelForecast.joined(each for area in job.input.areas for each in read_forecasts(area))
    earlier = read_table(path) if (path := job.input.get("earlier")) else None
    forecast = read_ensemble(job, settings, observations).combine(model, observations, earlier)
    nowcasts = pd.concat(read_table(Path(area, "nowcast_weeks.csv")) for area in job.input.areas)
    tables = {area: by_date(observations, area) for area, _ in forecast.paths}
    first_day, summed = read_first_day(job), job.settings.summed
    write_tables(
        forecast_tables(forecast, settings, tables, nowcasts, first_day, summed), "results/forecast"
    )
    for path in map(Path, job.output.scenarios):
        join_files([Path(folder, path.name) for folder in job.input.areas], path)
