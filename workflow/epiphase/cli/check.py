"""Say how a config and its data were understood, and try the model once."""

import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from epiphase.analysis.check import summarise_data
from epiphase.analysis.model_doubts import doubts
from epiphase.analysis.trial_run import try_centre
from epiphase.base.errors import InputError
from epiphase.data.checksums import verify
from epiphase.data.oddities import find_oddities
from epiphase.data.reader import read_data
from epiphase.inference.assembly import assemble
from epiphase.inference.study import Study
from epiphase.model.system import load_model
from epiphase.settings.data import DataFile
from epiphase.settings.estimate import Prior
from epiphase.settings.project import Project


def check() -> Iterator[str]:
    project = Project()
    if project.config.papers:
        _check_papers()
    model = load_model(project.models[project.model_name])
    study = assemble(model, project.study_settings, next(map(Path, project.priors), None))
    yield from _study(project, study)
    absent = [
        str(file.source) for file in project.config.data.all_files if not project.locate(file)
    ]
    if absent:
        yield f"\nNot checked, as not here yet: {', '.join(absent)}. A run will fetch them."
    else:
        yield from _data(project, study)
        yield "\nThe config and the data are ready to run."


def _check_papers() -> None:
    command = [sys.executable, "-m", "epiphase.papers"]
    answer = subprocess.run(command, capture_output=True, text=True, check=False)
    if answer.returncode:
        raise InputError(answer.stderr.strip())


def _study(project: Project, study: Study) -> Iterator[str]:
    config, model = project.config, study.model
    yield f"Study: {config.title}" + (", with the papers' chapters" if config.papers else "")
    yield f"Model: {model.name} ({', '.join(model.compartments)})"
    for name, prior in study.priors.parameters.items():
        yield f"  {name}: {_span(prior)}" + (", may change with the phase" if prior.change else "")
    for name, prior in study.priors.initial.items():
        yield f"  {name} at the start: {_span(prior)}"
    yield "Phases:" if not config.estimate_phases else "Phases, before their dates are estimated:"
    yield from (f"  {phase.start} to {phase.end}  {phase.name}" for phase in study.phases)
    yield "Series:"
    for name, series in config.observed.items():
        use = f"fitted to {series.model}" if series.model else "not fitted"
        yield f"  {name} = {series.column or name}  ({series.kind}, {use})"


def _span(prior: Prior) -> str:
    return "{:g} to {:g}".format(*prior.range) if prior.range else f"fixed at {prior.value:g}"


def _data(project: Project, study: Study) -> Iterator[str]:
    def locate(file: DataFile) -> Path:
        path = Path(str(project.locate(file)))
        if file.source:
            verify(path.read_bytes(), project.sources[file.source].sha256, path)
        return path

    config = project.config
    columns = {name: series.column or name for name, series in config.observed.items()}
    reading = read_data(config.data, columns, locate)
    yield "Files:"
    for file in reading.files.itertuples():
        yield f"  {file.file}: {file.rows:,} rows. {file.understood}"
    yield from (f"  Note on {note.file}: {note.note}" for note in reading.notes.itertuples())
    oddities = find_oddities(
        reading.observations, {n: series.kind for n, series in config.observed.items()}
    )
    data = {
        "observations": reading.observations,
        "populations": reading.populations,
        "oddities": oddities,
    }
    tables = summarise_data(data, config.area_names, config.first_phases, config.observed)
    yield "Areas, within the phases:"
    for area in tables["areas"].itertuples():
        yield f"  {area.area}: population {area.population:,.0f}"
        yield f"    At the priors' centre, {try_centre(study, area.population, area.area)}."
        yield from (f"    WARNING: {reason}." for reason in doubts(study.epidemic(area.population)))
        for row in tables["series"][tables["series"]["area"] == area.area].itertuples():
            span = "" if pd.isna(row.first) else f", {row.first.date()} to {row.last.date()}"
            gaps = f"{row.missing_days} day(s) missing, at most {row.longest_gap} in a row"
            gaps = gaps if row.missing_days else "no gaps"
            yield f"    {row.series}: {row.counts} counts{span}; {gaps}"
    odd = tables["oddities"].query("in_study")["oddity"].value_counts()
    yield "Oddities: " + (", ".join(f"{count} × {name}" for name, count in odd.items()) or "none")
