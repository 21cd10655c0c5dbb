"""Say how a config and its data were understood, and try the model once."""

import subprocess
import sys
from collections.abc import Collection, Generator, Iterator
from datetime import date
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from epiphase.analysis.alternatives import check_alternatives
from epiphase.analysis.check import examine_areas, find_period, summarise_data
from epiphase.analysis.counterfactuals import check_past_scenarios
from epiphase.analysis.dating import check_area_names
from epiphase.analysis.forecasting.backtest import check_origins
from epiphase.analysis.forecasting.hub.output import describe_submission
from epiphase.analysis.forecasting.hub.rehearsal import rehearse_submission
from epiphase.analysis.forecasting.model import Forecaster
from epiphase.analysis.forecasting.scenarios import check_forecast
from epiphase.analysis.model_warnings import model_warnings
from epiphase.analysis.pooling import check_pooling
from epiphase.analysis.trial_run import try_centre
from epiphase.analysis.variants import check_variants, variants_of
from epiphase.base.checksums import verify
from epiphase.base.errors import InputError, list_some
from epiphase.base.tables import select
from epiphase.cli.backtest_check import backtest_warnings
from epiphase.cli.portraits import describe_slips, portray
from epiphase.data.places import list_populated_areas, read_places
from epiphase.data.reader import Reading, read_data
from epiphase.data.surveillance.areas import by_date, rows_of, select_area
from epiphase.data.surveillance.oddities import find_oddities, kinds_of_counts
from epiphase.data.tables.selection import describe
from epiphase.inference.assembly import assemble
from epiphase.inference.study import Study
from epiphase.model.mixing import Mixing, read_mixing
from epiphase.model.places import Network
from epiphase.model.system import Model, load_model
from epiphase.parameters.inputs import running_total
from epiphase.parameters.marginals import central_range
from epiphase.settings.config import Config
from epiphase.settings.data import DataFile, settings_of
from epiphase.settings.estimate import Observed
from epiphase.settings.forecast import Forecast
from epiphase.settings.lags import describe_durations
from epiphase.settings.phases import Period, Phase
from epiphase.settings.priors import Prior
from epiphase.settings.project import Project

# The series of coupled places are described for so many of them.
DESCRIBED_PLACES = 5


def check() -> Iterator[str]:
    project = Project(list_areas=list_populated_areas)
    yield from project.notices
    if project.config.papers:
        _check_papers()
    config, model = project.config, load_model(project.models[project.model_name])
    default_priors = next(map(Path, project.priors), None)
    # Mistakes in the settings come first, so any days and ages will do until the data are read.
    period = Phase(name="", start=date(2000, 1, 1), end=date(2000, 12, 31))
    groups = list(config.ages.groups) if config.ages else []
    settings = settings_of(file.setting for file in config.data.contact_files)
    mixing = {"": Mixing.even(groups, np.ones(len(groups)), settings)} if groups else {}
    study = assemble(model, config.study.in_one_place(), default_priors, period, mixing)
    yield from _study(project, study, model)
    if absent := [file.name for file in config.data.all_files if not project.locate(file)]:
        outlook = "A run cannot fetch them offline" if config.offline else "A run will fetch them"
        yield f"\nNot checked, as not here yet: {', '.join(absent)}. {outlook}."
        return
    reading = _read(project)
    yield "Files:"
    for file in reading.files.itertuples():
        yield f"  {file.file}: {file.rows:,} rows. {file.understood}"
    yield from (f"  Note on {note.file}: {note.note}" for note in reading.notes.itertuples())
    network = Network.of(reading.places, reading.routes) if config.places else None
    mixing = read_mixing(groups, reading.ages, reading.contacts) if groups else {}
    assembled = partial(assemble, model, defaults=default_priors, mixing=mixing, network=network)
    if not config.first_phases:
        tables = {name: by_date(reading.observations, name) for name in config.area_names}
        fitted = {name: config.observed[name] for name in config.fitted}
        period = find_period(tables, fitted, config.period or Period())
        yield f"Days: {period.start} to {period.end}"
    study = assembled(config.study, period=period)
    check_origins(study, config.backtest)
    if forecast := config.filled_forecast:
        origin, names = study.phases[-1].end, list_some(forecast.series)
        yield f"Forecast: {names}, for {forecast.weeks} week(s) after {origin}"
        yield from _forecast(config, forecast, origin)
        yield from (f"  Scenario: {scenario.name}" for scenario in config.scenarios)
    yield from (f"Scenario of the past: {scenario.name}" for scenario in config.past_scenarios)
    check_area_names(study, reading.observations["area"].unique())
    check_alternatives(
        config.alternatives,
        lambda other: assembled(config.study.with_priors(other), period=period),
        reading.observations["area"].unique(),
    )
    for alternative in config.alternatives:
        if any(map(alternative.holds_in, config.area_names)):
            yield f"Alternative fit: {alternative.name}"
    if config.variants:
        studies = variants_of(study, config.variants, project.variant_files)
        yield from (f"Variant: {variant.name}" for variant in config.variants)
        for name in config.area_names:
            counts = reading.observations, reading.populations
            area = select_area(*counts, name, study.phases, study.observed)
            check_variants(studies, name, by_date(reading.observations, name), area.population)
    warnings = yield from _areas(project, study, reading)
    warnings = pd.concat([warnings, backtest_warnings(project, reading)])
    if config.pooling:
        check_pooling(study, config.pooling, config.area_names)
    yield ""
    for warning, rows in warnings.groupby("warning", sort=False):
        yield f"WARNING for {', '.join(rows['area'])}: {warning}."
    yield "The config and the data are ready to run" + (
        ", but read the warnings." if len(warnings) else "."
    )


def _check_papers() -> None:
    command = [sys.executable, "-m", "epiphase.papers"]
    answer = subprocess.run(command, capture_output=True, text=True, check=False)
    if answer.returncode:
        raise InputError(answer.stderr.strip())


def _study(project: Project, study: Study, written: Model) -> Iterator[str]:
    config, model = project.config.in_one_place(), study.model
    acted_on = study.priors.interventions or []
    yield f"Study: {config.title}" + (", with the papers' chapters" if config.papers else "")
    yield f"Model: {model.name} ({', '.join(model.unstratified.compartments)})"
    yield from (f"  {sentence}" for sentence in model.patterns.values())
    yield f"  Its process is {config.estimate.process}."
    if written.unit_days != 1:
        yield f"  Its rates, parameters and t have the time_unit '{written.declaration.time_unit}'."
    if written.uses_elapsed_time and config.introduction:
        yield "  Its t is 0 as the run starts, in time for the earliest day of introduction."
    elif written.uses_elapsed_time:
        days = study.settings.lead_days
        yield f"  Its t is 0 as the run starts, {days} day(s) before the study's first day."
    if config.ages:
        yield f"  Age groups: {', '.join(config.ages.groups)}"
    if config.strains:
        yield f"  Strains: {', '.join(config.strains.titles)}"
        yield from (f"  {n} arrives {day.span}" for n, day in config.strains.arrivals.items())
    if others := model.unstratified.others:
        yield f"  These hold no people: {', '.join(others)}"
    for dose in study.vaccination.rounds if study.vaccination else []:
        names = list_some(dose.own_series(study.inputs))
        yield f"  Doses: {names}, which act after {dose.delay_days} day(s)"
    is_stepped = any(not measure.setting for measure in config.measures)
    for name, prior in study.priors.parameters.items():
        movements = [*_movements(prior, bool(config.first_phases))]
        if is_stepped and name in acted_on:
            movements.append("steps at each measure")
        yield f"  {name}: {', '.join([_span(prior), *movements])}"
    for name, prior in study.priors.initial.items():
        moment = "introduction" if study.is_introduced(name) else "start"
        yield f"  {name} at the {moment}: {prior.expression or _span(prior)}"
    for (*_, name, _), area in study.priors.named_areas():
        own = study.priors.in_area(area)
        yield f"  {name} in {area}: {_span(own.parameters.get(name) or own.initial[name])}"
    if introduction := config.introduction:
        yield f"  Introduction: {introduction.span}"
        yield from (f"  Introduction in {a}: {own.span}" for a, own in introduction.areas.items())
    if config.first_phases:
        yield "Phases, before their dates are estimated:" if config.estimate_phases else "Phases:"
        for number, phase in enumerate(study.phases):
            is_period = number and (config.measures or number - 1 not in study.measures)
            kind = " (a mere period)" if is_period else ""
            yield f"  {phase.start} to {phase.end}  {phase.name}{kind}"
    if pooling := config.pooling:
        pools = pooling.parameters | {f"the effect of {n}": p for n, p in pooling.effects.items()}
        pools |= {"the measures": pooling.measures} if pooling.measures else {}
        yield f"Pooled over {', '.join(config.pooled_areas)}:"
        yield from (f"  {n}: {'shared' if p.shared else 'partially'}" for n, p in pools.items())
    yield "Series:"
    for name, series in config.observed.items():
        yield f"  {name} = {series.column or name}  ({', '.join(_uses(name, series))})"
    yield from (
        f"  {name} = {given.column or name}  ({given.kind or 'level'}, input)"
        for name, given in config.inputs.items()
    )


def _forecast(config: Config, forecast: Forecast, origin: date) -> Iterator[str]:
    if forecast.season:
        first, last = (f"{day.day} {day:%B %Y}" for day in forecast.season.around(origin))
        yield f"  Season: {first} to {last}"
    if len(config.area_names) > 1:
        yield f"  The sum of the areas is called '{forecast.total}'."
    for name, given in forecast.capacities.items():
        by_area = given if isinstance(given, dict) else {"every area": given}
        listed = ", ".join(f"{limit:,g} in {area}" for area, limit in by_area.items())
        yield f"  Capacity of {name}: {listed}"
    if forecast.learn_weights and not config.backtest:
        yield "  There is no backtest, so 'learn_weights' has nothing to learn from."


def _uses(name: str, series: Observed) -> Iterator[str]:
    yield series.kind
    if series.is_observed:
        yield f"fitted to {series.model}" if series.model else "not fitted"
    else:
        yield f"estimated as {series.model}"
    if series.where:
        yield f"where {describe(series.where)}"
    if series.ages:
        yield f"aged {series.ages}"
    if series.unit != "count":
        yield series.unit
    if out_of := series.out_of:
        parts = [out_of.column, out_of.sum_over and f"the sum over {out_of.sum_over}"]
        parts += [f"rows where {describe(out_of.where)}"] if out_of.where else []
        yield f"out of {' '.join(filter(None, parts))}"
    if limit := series.detection_limit:
        yield f"detected from {limit if isinstance(limit, str) else format(limit, ',.6g')}"
    if series.per:
        yield f"a rate per {series.per:,.0f}"
    if series.likelihood != "correlated":
        yield series.likelihood.replace("_", " ")
    for key, words in describe_durations(series.entry(name), series).items():
        yield f"its {key} {words}"
    if series.weekday:
        yield "with an effect of the weekday"


def _span(prior: Prior) -> str:
    if not prior.is_free:
        return f"fixed at {prior.value:g}"
    if prior.named:
        low, high = central_range(prior)
        cut = " cut off at 0" if prior.normal and not prior.is_signed else ""
        return f"{prior.named}{cut}, with 95 % in {low:.3g} to {high:.3g}"
    return "{:g} to {:g}".format(*central_range(prior))


def _movements(prior: Prior, has_phases: bool) -> Iterator[str]:
    if prior.change and has_phases:
        yield "may change with the phase"
    if walk := prior.random_walk:
        yield f"walks by a step every {walk.days} day(s)"
    if prior.season:
        yield "follows the season"
    yield from (f"depends on {name}" for name in prior.effects)


def _age_groups(reading: Reading, area: str) -> Iterator[str]:
    contacts = rows_of(reading.contacts, area).groupby("group")["contacts"].sum()
    for row in rows_of(reading.ages, area).itertuples():
        met = f", with {contacts[row.group]:.3g} contacts each" if len(contacts) else ""
        yield f"    Aged {row.label}: {row.population:,.0f} people{met}"


def _places(study: Study) -> Iterator[str]:
    if not (axis := study.model.places):
        return
    travellers = dict.fromkeys(study.model.whole_of(name) for name in axis.travellers)
    yield f"    {len(axis.labels):,} places: {list_some(list(axis.places.areas))}"
    yield f"    In names such as that of a series, they are {list_some(list(axis.labels))}"
    yield f"    {len(axis.routes):,} routes of {axis.places.coupling}, for {', '.join(travellers)}"
    own = dict.fromkeys(name for name, _ in sorted(axis.own) if name in _local_priors(study))
    yield f"    Places have their own {', '.join(own)}" if own else "    They share all parameters"


def _local_priors(study: Study) -> Collection[str]:
    return (study.local or study).priors.parameters


def _dated(study: Study) -> Iterator[str]:
    for index, measure in enumerate(study.listed_measures):
        start = measure.start_in(study.place)
        is_throughout = start and index not in study.timeline().measure_days
        note = ", so in force throughout and not estimated" if is_throughout else ""
        if measure.setting:
            factor = "an unknown factor" if measure.multiply is None else f"{measure.multiply:g}"
            note += f"; multiplies the contacts of '{measure.setting}' by {factor}"
        yield f"    {measure.name}: {start or 'never'}{note}"
    for survey, _ in study.surveys:
        result = survey.result_in(study.place)
        found = f"{100 * result.share:.3g} % positive" if result else "predicted"
        yield f"    {survey.name}: {found}, in a sample worth {survey.size_in(study.place):,.0f}"


def _read(project: Project) -> Reading:
    def locate(file: DataFile) -> Path:
        path = Path(str(project.locate(file)))
        if file.source_name:
            verify(path.read_bytes(), project.sources[file.source_name].sha256, path)
        return path

    config = project.config
    groups, local = config.ages.bands if config.ages else None, config.in_one_place()
    reading = read_data(config.data, local.series, locate, local.inputs, groups, config.read_areas)
    return read_places(reading, config.data, config.places, config.place_totals, locate)


def _areas(project: Project, study: Study, reading: Reading) -> Generator[str, None, pd.DataFrame]:
    """Describe each area, and return the warnings, which are printed last."""
    config = project.config
    oddities = find_oddities(
        reading.observations, kinds_of_counts(reading.observations, config.observed)
    )
    data = vars(reading) | {"oddities": oddities}
    tables = summarise_data(data, config.area_names, study.phases, config.observed, config.inputs)
    tables |= examine_areas(
        data, config.area_names, study.phases, config.observed, config.filled_forecast
    )
    first, last = (pd.Timestamp(day) for day in (study.phases[0].start, study.phases[-1].end))
    yield "Areas, within those days:"
    for area in tables["areas"].itertuples():
        yield f"  {area.area}: population {area.population:,.0f}"
        table, local = by_date(reading.observations, area.area), study.in_area(area.area)
        yield from _age_groups(reading, area.area)
        yield from _places(study)
        yield from _dated(local)
        yield f"    At the priors' centre, {try_centre(local, table, area.population, area.area)}."
        yield from (
            f"    WARNING: {reason}."
            for reason in model_warnings(local.epidemic(table, area.population))
        )
        check_past_scenarios(local, table, area.population, config.past_scenarios)
        if forecast := config.filled_forecast:
            check_forecast(Forecaster(local, table, area.population, forecast, 0), config.scenarios)
        described = config.places.areas[:DESCRIBED_PLACES] if config.places else []
        for row in tables["series"][tables["series"]["area"] == area.area].itertuples():
            if (series := config.observed[row.series]).place not in (None, *described):
                continue
            span = "" if pd.isna(row.first) else f", {row.first.date()} to {row.last.date()}"
            gaps = f"{row.missing_days} day(s) missing, at most {row.longest_gap} in a row"
            gaps = gaps if row.missing_days else "no gaps"
            if row.suppressed:
                hidden = "suppressed" if series.unit == "count" else "below a limit"
                gaps += f"; {row.suppressed} {hidden}"
            noun = "counts" if series.is_count else "values"
            yield f"    {row.series}: {row.counts} {noun}{span}; {gaps}"
            lines = portray(table.loc[first:last], row.series, config.observed[row.series])
            yield from (f"      {line}" for line in lines)
            slips = select(tables["slips"], area=area.area, series=row.series)
            yield from (f"      {line}" for line in describe_slips(slips))
        for name in (n for n, given in config.inputs.items() if given.place in (None, *described)):
            values = table[name].dropna()
            yield (
                f"    {name}: {len(values)} values from {values.min():g} to {values.max():g}, "
                f"{values.index[0].date()} to {values.index[-1].date()}"
            )
            if name in study.dose_series:
                doses = running_total(values, study.inputs[name], study.days)[-1]
                yield f"      {doses:,.0f} doses have taken effect by the last day"
                if config.vaccination and config.vaccination.cap_at_population:
                    yield "      those beyond one for each person of a group are lost"
    odd = tables["oddities"].query("in_study")["oddity"].value_counts()
    yield "Oddities: " + (", ".join(f"{count} × {name}" for name, count in odd.items()) or "none")
    yield from _hub(project, study, reading, tables["areas"])
    return tables["warnings"]


def _hub(project: Project, study: Study, reading: Reading, areas: pd.DataFrame) -> Iterator[str]:
    if forecast := project.config.filled_forecast:
        rehearsal = rehearse_submission(
            forecast,
            project.config.observed,
            reading.observations,
            dict(areas[["area", "population"]].to_numpy()),
            study.phases[-1].end,
            project.hub_paths,
        )
        yield from describe_submission(rehearsal, forecast.hub)
