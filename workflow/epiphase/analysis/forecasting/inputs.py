"""Read the inputs of a job that forecasts or scores forecasts."""

from collections.abc import Iterable
from pathlib import Path

import pandas as pd

from epiphase.analysis.forecasting.model import Forecaster
from epiphase.analysis.inputs import read_area, read_study
from epiphase.base.tables import read_table
from epiphase.pipeline.jobs import Job
from epiphase.settings.forecast import Forecast
from epiphase.settings.scenarios import NamedScenario


def read_forecaster(job: Job, settings: Forecast) -> Forecaster:
    study = read_study(job)
    return Forecaster(study, *read_area(job, study, job.settings.area), settings, job.settings.seed)


def read_scenarios(job: Job) -> list[NamedScenario]:
    return [NamedScenario(**scenario) for scenario in job.settings.scenarios]


def read_revisions(job: Job) -> pd.DataFrame:
    """Return the changes of the observations from origin to origin, or their only vintage."""
    return read_table(job.input.get("vintages") or job.input.data[0])


def read_populations(job: Job) -> dict[str, float]:
    return dict(read_table(job.input.data[1])[["area", "population"]].to_numpy())


def read_quantiles(folders: Iterable[str], columns: list[str]) -> pd.DataFrame:
    """Return the forecast quantiles of all areas, one below the other."""
    parts = [read_table(Path(folder, "quantiles.csv")) for folder in folders]
    table = pd.concat([part for part in parts if len(part)] or [pd.DataFrame(columns=columns)])
    return table.assign(origin=pd.to_datetime(table["origin"])).reset_index(drop=True)
