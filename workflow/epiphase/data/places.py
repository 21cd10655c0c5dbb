"""Join the tables of several areas into those of one study, in which the areas are places."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import cast

import pandas as pd

from epiphase.base.errors import suggest
from epiphase.base.origins import ConfigError
from epiphase.data.checksums import why_missing
from epiphase.data.demography.routes import no_routes, read_routes
from epiphase.data.download import UnavailableError, fetch
from epiphase.data.formats.grid import Grid, text_of
from epiphase.data.formats.loading import load_grid
from epiphase.data.reader import Reading
from epiphase.data.surveillance.columns import SHARE, beside
from epiphase.data.tables.renaming import rename_areas
from epiphase.data.tables.selection import select_rows
from epiphase.settings.data import Data, DataFile, TravelFile
from epiphase.settings.places import Places
from epiphase.settings.project import DOWNLOADS, Project

# The columns that are sums over all places, each with the columns that it adds.
Totals = Mapping[str, list[str]]


def read_places(
    reading: Reading,
    data: Data,
    places: Places | None,
    totals: Totals,
    locate: Callable[[DataFile], Path],
) -> Reading:
    """Return a reading of areas as one of coupled `places`, if the study has any."""
    if not places:
        return reading
    grid = None
    if file := data.travel_file:
        headings = [file.origin, file.destination, file.values, *file.date_columns, *file.where]
        location = ("data", "travel_file")
        grid = load_grid(locate(file), file, location, filter(None, headings), places.areas)
    return join_reading(reading, places, totals, grid)


def join_reading(reading: Reading, places: Places, totals: Totals, travel: Grid | None) -> Reading:
    """Give each place's series columns of their own, and read the routes between the places."""
    _require_counts(reading.observations, places)
    known = dict(
        zip(
            reading.populations["area"].map(places.spelt),
            reading.populations["population"],
            strict=True,
        )
    )
    for area in (area for area in places.areas if area not in known):
        raise ConfigError(("data", "populations"), f"give the population of '{area}'.")
    populations = {area: float(known[area]) for area in places.areas}
    routes, files, notes = no_routes(), reading.files, reading.notes
    warnings = [
        (places.name, f"in {area}, {warning}" if pd.notna(area) else warning)
        for area, warning in reading.warnings.to_numpy()
        if pd.isna(area) or places.spelt(area)
    ]
    if travel:
        file = cast(TravelFile, travel.file)
        travel.selected = select_rows(travel, file.where, travel.location, range(len(travel.rows)))
        routes = read_routes(travel, file, populations, reading.observations["area"].unique())
        record = file.name, travel.sha256, len(travel.rows), "; ".join(travel.understood) + "."
        files = _with_rows(files, [record])
        notes = _with_rows(notes, [(file.name, note) for note in travel.notes])
        warnings += [(places.name, f"in {file.name}, {text}") for _, text in travel.warnings]
    blanks = reading.blanks.assign(area=reading.blanks["area"].map(places.spelt)).dropna(
        subset="area"
    )
    own_series = blanks["series"] + "_" + blanks["area"].map(places.labels).astype(str)
    settled = reading.settled.merge(pd.DataFrame({"label": places.labels.values()}), how="cross")
    return replace(
        reading,
        observations=join_observations(reading.observations, places, totals),
        populations=pd.DataFrame({"area": [places.name], "population": sum(populations.values())}),
        files=files,
        notes=notes,
        settled=settled.assign(series=settled["series"] + "_" + settled.pop("label")),
        blanks=blanks.assign(series=own_series, area=places.name),
        warnings=pd.DataFrame(warnings, columns=reading.warnings.columns),
        places=pd.DataFrame({"place": places.areas, "population": populations.values()}),
        routes=routes,
    )


def join_observations(observations: pd.DataFrame, places: Places, totals: Totals) -> pd.DataFrame:
    """Turn a row for each area and date into one for each date, with columns like `cases_Wuhan`."""
    labels = observations["area"].map(places.spelt).map(places.labels)
    own = observations.assign(area=labels).dropna(subset="area").set_index(["date", "area"])
    wide = own.unstack().reindex(
        columns=pd.MultiIndex.from_product([own.columns, places.labels.values()])
    )
    parts = ((label, *column.partition(".")) for column, label in wide.columns)
    wide.columns = [f"{series}_{label}{dot}{what}" for label, series, dot, what in parts]
    unused = [column for column in wide if "." in column and wide[column].isna().all()]
    wide = wide.drop(columns=unused)
    sums = [_total(wide, whole, names) for whole, names in totals.items()]
    wide = pd.concat([*sums, wide], axis=1).reset_index()
    return pd.concat([pd.DataFrame({"area": places.name}, wide.index), wide], axis=1)


def _total(table: pd.DataFrame, whole: str, names: list[str]) -> pd.DataFrame:
    """A sum is known on the days on which every place has a count, and is as complete as they."""
    counts = table.reindex(columns=names)
    total = pd.DataFrame({whole: counts.sum(axis=1, min_count=len(names))})
    shares = table.reindex(columns=[beside(name, SHARE) for name in names]).set_axis(names, axis=1)
    if (is_partial := shares.notna().any(axis=1)).any():
        shares = shares.fillna(1)
        share = (total[whole] / (counts / shares).sum(axis=1)).fillna(shares.mean(axis=1))
        total[beside(whole, SHARE)] = share.where(is_partial & total[whole].notna())
    return total


def _require_counts(observations: pd.DataFrame, places: Places) -> None:
    present = observations["area"].unique()
    for area in sorted(set(places.areas) - set(map(places.spelt, present))):
        raise ConfigError(("areas",), f"the data have no area '{area}'. {suggest(area, present)}")


def list_populated_areas(project: Project) -> list[str]:
    """Return the areas of a project's population file, the places if none are listed.

    The jobs cannot be planned without them, so a file with an address is downloaded at once.
    """
    file, location = project.config.data.population_file, ("data", "population_file")
    if file and file.source_name and not project.locate(file):
        source, config = project.sources[file.source_name], project.config
        try:
            fetch(source, DOWNLOADS, [], config.offline, config.download)
        except UnavailableError as error:
            raise ConfigError(location, why_missing(source.url, str(error), source.file)) from None
    if not (file and file.area and (path := project.locate(file)) and path.is_file()):
        raise ConfigError(
            ("areas",),
            "list the places. They can be left out only if the population file is here already, "
            "and names them in its column 'area'.",
        )
    grid = load_grid(path, file, location, filter(None, [file.area, file.column, *file.where]), [])
    grid.selected = select_rows(grid, file.where, location, range(len(grid.rows)))
    rename_areas(grid)
    column = grid.column("area")
    names = {grid.key(row, column): text_of(grid.rows[row][column]) for row in grid.selected}
    return list(filter(None, names.values()))


def _with_rows(table: pd.DataFrame, rows: list) -> pd.DataFrame:
    return pd.DataFrame([*table.to_numpy(), *rows], columns=table.columns)
