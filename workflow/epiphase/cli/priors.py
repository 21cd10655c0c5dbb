"""Simulate a config's priors, with or without its counts, and write the tables and figures."""

import shutil
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from epiphase.analysis.dating import check_area_names
from epiphase.analysis.figures.prior_predictive import draw_bands
from epiphase.analysis.inputs import with_area
from epiphase.analysis.prior_predictive import (
    describe_left_out,
    period_before_counts,
    predict_from_priors,
    without_counts,
)
from epiphase.analysis.trial_run import try_centre
from epiphase.base.checksums import verify
from epiphase.base.names import file_name, job_seed
from epiphase.base.origins import ConfigError
from epiphase.base.storage import writing_to
from epiphase.base.tables import Tables, stack, write_tables
from epiphase.data.places import list_populated_areas, read_places
from epiphase.data.reader import Reading, read_data, read_people
from epiphase.data.surveillance.areas import by_date, rows_of
from epiphase.inference.assembly import assemble
from epiphase.model.mixing import read_mixing
from epiphase.model.places import Network
from epiphase.model.system import load_model
from epiphase.report.formats import significant
from epiphase.report.style import save_figures
from epiphase.settings.data import DataFile, entry_for
from epiphase.settings.phases import MOST_DAYS
from epiphase.settings.project import Project

FOLDER = Path("results/prior_predictive")


def check_priors() -> Iterator[str]:
    """Write the prior predictive check of every area, and yield the lines that sum it up."""
    project = Project(may_lack_data=True, list_areas=list_populated_areas)
    config = project.config
    yield from project.notices
    absent = [file for file in config.data.files if not _is_here(project, file)]
    if absent:
        names = ", ".join(file.name for file in absent)
        yield f"Not here, so no reports are set beside the bands: {names}."
    reading = _read(project, absent)
    tables = {name: _table(project, reading, name, bool(absent)) for name in config.area_names}
    period = None
    if not config.first_phases:
        fitted = {name: config.observed[name] for name in config.fitted}
        period = period_before_counts(tables, fitted, config.period, MOST_DAYS)
    mixing = read_mixing(config.ages.groups, reading.ages, reading.contacts) if config.ages else {}
    model = load_model(project.models[project.model_name])
    network = Network.of(reading.places, reading.routes) if config.places else None
    defaults = next(map(Path, project.priors), None)
    study = assemble(model, config.study, defaults, period, mixing, network)
    if not absent:
        check_area_names(study, reading.observations["area"].unique())
    results = {}
    for area, table in tables.items():
        local, population = study.in_area(area), _population(reading, area)
        try_centre(local, table, population, area)
        random = np.random.default_rng(job_seed(config.seed, f"priors {area}"))
        results[area] = predict_from_priors(local, table, population, random)
        yield from _summary(area, results[area])
    with writing_to(FOLDER):
        _write(project, results)
    yield f"The tables and the figures are in {FOLDER.absolute()}"


def _is_here(project: Project, file: DataFile) -> bool:
    return bool((path := project.locate(file)) and path.exists())


def _locate(project: Project, file: DataFile) -> Path:
    if not _is_here(project, file):
        advice = "A run will fetch it." if file.source_name else "Put it beside the config."
        raise ConfigError(("data",), f"the simulations need the file '{file.name}'. {advice}")
    path = Path(str(project.locate(file)))
    if file.source_name:
        verify(path.read_bytes(), project.sources[file.source_name].sha256, path)
    return path


def _read(project: Project, absent: list[DataFile]) -> Reading:
    """Read everything, or else only what the simulations need: the people and the inputs."""
    config, locate = project.config, partial(_locate, project)
    groups, areas = config.ages.bands if config.ages else None, config.read_areas
    if not absent:
        local = config.in_one_place()
        reading = read_data(config.data, local.series, locate, local.inputs, groups, areas)
        return read_places(reading, config.data, config.places, config.place_totals, locate)
    if config.places:
        message = f"the simulations of coupled places need the file '{absent[0].name}'."
        raise ConfigError(("data",), message)
    if not config.inputs:
        return read_people(config.data, locate, groups, areas)
    if not (files := [file for file in config.data.files if file not in absent]):
        raise ConfigError(("inputs",), "the simulations need the inputs, but no data file is here.")
    inputs = {name: config.series[name] for name in config.inputs}
    data = config.data.model_copy(update={"files": files})
    return read_data(data, inputs, locate, config.inputs, groups, areas)


def _table(project: Project, reading: Reading, area: str, lacks_counts: bool) -> pd.DataFrame:
    config = project.config
    if not lacks_counts:
        return by_date(reading.observations, area)
    inputs = by_date(reading.observations, area) if config.inputs else None
    return without_counts(config.fitted, inputs)


def _population(reading: Reading, area: str) -> float:
    if (people := rows_of(reading.populations, area)["population"]).empty:
        raise ConfigError(("data", "populations"), f"give the population of '{area}'.")
    return float(people.iloc[0])


def _summary(area: str, tables: Tables) -> Iterator[str]:
    yield f"{area}, simulated from the priors (medians and 95 % intervals):"
    for row in tables["prior_summary"].itertuples():
        median, lower, upper = map(significant, (row.median, row.lower, row.upper))
        yield f"  {row.quantity}: {median} ({lower} to {upper})"
    for row in tables["prior_series"].dropna(subset="within_percent").itertuples():
        yield f"  The band of {row.series} holds {row.within_percent:.0f} % of its reports."
    yield f"  {describe_left_out(tables['prior_simulations'])}"


def _write(project: Project, results: dict[str, Tables]) -> None:
    config = project.config
    figures = (
        (
            file_name(area),
            draw_bands(
                own["prior_bands"], own["prior_series"], entry_for(area, config.area_labels, area)
            ),
        )
        for area, own in results.items()
        if len(own["prior_bands"])
    )
    write_tables(stack(with_area(own, area) for area, own in results.items()), FOLDER)
    # The figures of a dropped area or format must not pass for those of this config.
    shutil.rmtree(FOLDER / "figures", ignore_errors=True)
    save_figures(figures, FOLDER / "figures", config.figure_formats)
