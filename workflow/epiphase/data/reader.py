"""Read users' files into one table of observations, and account for how they were read."""

import math
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from epiphase.base.errors import suggest
from epiphase.base.origins import ConfigError, Location
from epiphase.data.formulas import place_of, possible_names, resolve
from epiphase.data.grid import Grid
from epiphase.data.joining import Joined
from epiphase.data.layouts import arrange, offered
from epiphase.data.loading import load_grid
from epiphase.data.populations import read_populations
from epiphase.settings.data import Data, DataFile, area_key, tidy

__all__ = ["Reading", "area_key", "read_data"]


@dataclass(frozen=True)
class Reading:
    observations: pd.DataFrame
    populations: pd.DataFrame
    files: pd.DataFrame
    notes: pd.DataFrame


def read_data(
    data: Data,
    columns: Mapping[str, str],
    locate: Callable[[DataFile], Path],
    inputs: Collection[str] = (),
) -> Reading:
    """`columns` maps each series to a column, or to a sum and difference of columns."""
    if not columns or columns.keys() & {"area", "date"}:
        raise ConfigError(("observed",), "name at least one series, and none 'area' or 'date'.")
    wanted = [name for expression in columns.values() for name in possible_names(expression)]
    names = [*wanted, *data.populations, *(file.area_name or "" for file in data.files)]

    def load(file: DataFile, location: Location, headings: list[str | None]) -> Grid:
        return load_grid(locate(file), file, location, filter(None, headings), names)

    grids = []
    for index, file in enumerate(data.files):
        headings = [file.date or "date", file.area, file.series, file.values]
        headings += wanted if file.layout == "column_per_series" else []
        grids.append(load(file, ("data", "files", index), headings))
    known = [name for grid in grids for name in offered(grid)]
    places = "; ".join(grid.at(grid.header_line) for grid in grids)
    advice = "A file is not UTF-8, and may need 'encoding'." * any(g.doubtful for g in grids)
    formulas = {
        name: resolve(place_of(name, inputs), text, known, places, advice)
        for name, text in columns.items()
    }
    terms = list(dict.fromkeys(term for formula in formulas.values() for _, term in formula))
    only_area = next(iter(data.populations)) if len(data.populations) == 1 else None
    joined = Joined()
    for grid in grids:
        if entries := arrange(grid, terms, only_area):
            joined.add(grid, entries)
            grid.understood.append(f"used {', '.join(map(repr, entries))}")
        else:
            grid.notes.append("No series uses this file.")

    people = {}
    if source := data.population_file:
        grid = load(source, ("data", "population_file"), [source.column, source.area, source.key])
        people = read_populations(grid, source, grids, only_area)
        grids.append(grid)
        if source.total and area_key(source.total) not in joined.areas:
            hint = suggest(source.total, joined.areas.values())
            raise ConfigError((*grid.location, "total"), f"the data have no such area. {hint}")
        if unused := sorted(people.keys() - joined.areas.keys()):
            grid.notes.append(f"Areas that the data lack: {', '.join(unused[:25])}.")
    for name, population in data.populations.items():
        if area_key(name) not in joined.areas:
            hint = suggest(name, joined.areas.values())
            raise ConfigError(("data", "populations", name), f"the data have no such area. {hint}")
        if area_key(name) in people:
            grids[-1].notes.append(f"'populations' overrides the population of {name}.")
        joined.areas[area_key(name)] = tidy(name)
        people[area_key(name)] = population

    observations = _observations(joined, formulas)
    populations = sorted((area, people[key]) for key, area in joined.areas.items() if key in people)
    files = [(g.file.name, g.sha256, len(g.rows), "; ".join(g.understood) + ".") for g in grids]
    notes = [(grid.file.name, note) for grid in grids for note in grid.notes]
    return Reading(
        observations,
        pd.DataFrame(populations, columns=["area", "population"]).astype({"population": float}),
        pd.DataFrame(files, columns=["file", "sha256", "rows", "understood"]),
        pd.DataFrame(notes, columns=["file", "note"]),
    )


def _observations(joined: Joined, formulas: Mapping[str, list[tuple[int, str]]]) -> pd.DataFrame:
    every = {key for column in joined.columns.values() for key in column}
    keys = sorted(every, key=lambda key: (joined.areas[key[0]], key[1]))
    values = {
        term: np.array([column[key][0] if key in column else math.nan for key in keys])
        for term, column in joined.columns.items()
    }
    table = pd.DataFrame({"area": [joined.areas[area] for area, _ in keys]})
    table["date"] = pd.to_datetime([date for _, date in keys]).as_unit("us")
    for name, formula in formulas.items():
        table[name] = sum(sign * values[term] for sign, term in formula)
        _, grid, _ = next(iter(joined.columns[formula[0][1]].values()))
        negative = table[table[name] < 0]
        if len(formula) > 1 and len(negative):
            area, date = negative.iloc[0][["area", "date"]]
            grid.notes.append(
                f"The derived series '{name}' is negative in {len(negative)} of {len(table)} rows, "
                f"first for {area} on {date.date()}; the values are kept."
            )
        counts = table.groupby("area")[name].count()
        if empty := list(counts.index[counts == 0]):
            grid.notes.append(f"The series '{name}' has no values for: {', '.join(empty[:25])}.")
    return table
