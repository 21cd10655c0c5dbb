"""Read the inputs of a job on the continuous estimate."""

from collections.abc import Iterable
from pathlib import Path

import pandas as pd

from epiphase.analysis.ages import read_mixing
from epiphase.analysis.forecasting.model import Outlook
from epiphase.base.arrays import Array
from epiphase.base.names import SIMULATED_AREA
from epiphase.base.tables import Tables, labelled, read_table
from epiphase.data.surveillance.areas import by_date, select_area
from epiphase.inference.assembly import assemble
from epiphase.inference.study import Study
from epiphase.model.system import load_model
from epiphase.pipeline.jobs import Job
from epiphase.settings.forecast import Forecast
from epiphase.settings.phases import Phase
from epiphase.settings.scenarios import Future
from epiphase.settings.study import StudySettings


def read_study(job: Job) -> Study:
    """From a job's files and its slice of the config, and in its area if it has one."""
    settings, period = job.settings.study, None
    is_simulated = stands_in(job)
    if is_simulated:
        simulated = read_table(job.input.data[0])
        observed = {name: each for name, each in settings["observed"].items() if name in simulated}
        settings = settings | {"measures": [], "surveys": [], "observed": observed}
    if path := job.input.get("phases"):
        phases = read_table(path)[["name", "start", "end"]].to_dict("records")
        if settings["phases"] or is_simulated:
            settings = settings | {"phases": phases, "period": None}
        else:
            period = Phase(**phases[0])
    defaults = next(map(Path, job.files.priors), None)
    ages = settings.get("ages")
    mixing = read_mixing(ages["groups"], *map(read_table, job.input.ages)) if ages else None
    study = assemble(
        load_model(job.files.model), StudySettings(**settings), defaults, period, mixing
    )
    return study.in_area(job.settings.area) if hasattr(job.settings, "area") else study


def stands_in(job: Job) -> bool:
    """Whether the data are a simulated outbreak, to which no real date or survey applies."""
    return list(read_table(job.input.data[1])["area"]) == [SIMULATED_AREA]


def read_area(job: Job, study: Study, name: str) -> tuple[pd.DataFrame, float]:
    """An area's counts and inputs by date, also those outside the phases, and its population."""
    observations, populations = map(read_table, job.input.data)
    area = select_area(observations, populations, name, study.phases, study.observed)
    return by_date(observations, name), area.population


def read_outlook(job: Job, settings: Forecast) -> Outlook:
    study = read_study(job)
    return Outlook(study, *read_area(job, study, job.settings.area), settings, job.settings.seed)


def read_scenarios(job: Job) -> list[Future]:
    """They may name measures and dates, so a simulated stand-in has none."""
    return [] if stands_in(job) else [Future(**future) for future in job.settings.scenarios]


def read_revisions(job: Job) -> pd.DataFrame:
    """What `as_known` takes: the changes from origin to origin, or else the only vintage."""
    return read_table(job.input.get("vintages") or job.input.data[0])


def read_populations(job: Job) -> dict[str, float]:
    return dict(read_table(job.input.data[1])[["area", "population"]].to_numpy())


def read_quantiles(folders: Iterable[str], columns: list[str]) -> pd.DataFrame:
    """Of all areas, one below the other."""
    parts = [read_table(Path(folder, "quantiles.csv")) for folder in folders]
    table = pd.concat([part for part in parts if len(part)] or [pd.DataFrame(columns=columns)])
    return table.assign(origin=pd.to_datetime(table["origin"])).reset_index(drop=True)


def read_positions(folder: str) -> Array:
    """The draws of an area's estimate."""
    return read_table(Path(folder, "positions.csv")).drop(columns="area").to_numpy()


def read_pooling(job: Job) -> Tables:
    return {Path(path).stem: read_table(path) for path in job.input.get("pooling", [])}


def with_area(tables: Tables, area: str) -> Tables:
    return {name: labelled(table, area=area) for name, table in tables.items()}
