"""Find the area, the date and the series of each cell that is used."""

import datetime
from collections.abc import Sequence

from epiphase.base.errors import InputError
from epiphase.base.origins import ConfigError
from epiphase.data import limits
from epiphase.data.dates import read_dates, readings
from epiphase.data.grid import HEADER, Grid, Place, filled, text_of
from epiphase.settings.data import area_key

Entry = tuple[str, datetime.date, Place]


def offered(grid: Grid) -> list[str]:
    """The names that a series may use as its column."""
    if grid.file.series_name:
        return [grid.file.series_name]
    if grid.file.series:
        column = grid.column("series")
        return list(dict.fromkeys(filled([row[column] for row in grid.rows])))
    return filled(grid.header)


def arrange(grid: Grid, terms: Sequence[str], only_area: str | None) -> dict[str, list[Entry]]:
    """The cells of each of the columns `terms` that the file has, in the file's order."""
    file, rows = grid.file, range(len(grid.rows))
    roles = {key: grid.column(key) for key in ("area", "series", "values") if getattr(file, key)}
    skipped = {grid.column("skip_columns", name) for name in file.skip_columns}
    grid.note(f"Columns {', '.join(file.skip_columns)} skipped", [grid.header_line] * len(skipped))
    taken = {*roles.values(), *skipped}
    if file.layout == "column_per_series":
        columns = {term: index for term in terms if (index := grid.find(term)) is not None}
        taken |= set(columns.values())
    if file.layout != "column_per_date":
        roles["date"] = _date_column(grid, taken)
        taken.add(roles["date"])
        dates = read_dates(grid, [(row, roles["date"]) for row in rows])
    grid.understood.append(f"layout {file.layout}")
    grid.understood += [f"{key} in '{grid.names[index]}'" for key, index in roles.items()]
    if file.layout == "column_per_area":
        across = {index: grid.label((HEADER, index)) for index in _other_columns(grid, taken)}
    else:
        areas = _areas(grid, roles.get("area"), only_area)
    if file.layout == "column_per_series":
        return {
            term: [(areas[row], dates[row], (row, index)) for row in rows]
            for term, index in columns.items()
        }
    if file.layout == "column_per_date":
        days = _date_headings(grid, taken)
    entries: dict[str, list[Entry]] = {}
    for row, term in _series_rows(grid, roles.get("series"), terms):
        term_entries = entries.setdefault(term, [])
        if file.layout == "long":
            term_entries.append((areas[row], dates[row], (row, roles["values"])))
        elif file.layout == "column_per_date":
            term_entries += [(areas[row], date, (row, index)) for index, date in days.items()]
        else:
            term_entries += [(area, dates[row], (row, index)) for index, area in across.items()]
    return entries


def _series_rows(grid: Grid, column: int | None, terms: Sequence[str]) -> list[tuple[int, str]]:
    matches, unused = [], set()
    for row, cells in enumerate(grid.rows):
        name = grid.file.series_name if column is None else text_of(cells[column])
        name = name or grid.label((row, column or 0))
        same = [name] if name in terms else [t for t in terms if area_key(t) == area_key(name)]
        matches += [(row, term) for term in same]
        if not same:
            unused.add(name)
    if unused:
        grid.notes.append(f"No series uses the rows of: {', '.join(sorted(unused)[:25])}.")
    return matches


def _areas(grid: Grid, column: int | None, only_area: str | None) -> list[str]:
    if column is None:
        if not (name := grid.file.area_name or only_area):
            raise ConfigError(
                (*grid.location, "area"),
                f"which area does {grid.file.name} describe? Set 'area' to the column of areas or "
                "'area_name' to its one area, or list exactly one area under 'populations'.",
            )
        return [text_of(name)] * len(grid.rows)
    areas = [grid.label((row, column)) for row in range(len(grid.rows))]
    if len(set(map(area_key, set(areas)))) > limits.MOST_AREAS:
        raise InputError(f"{grid.file.name}: more than {limits.MOST_AREAS:,} areas, the limit.")
    return areas


def _date_column(grid: Grid, taken: set[int]) -> int:
    if grid.file.date:
        return grid.column("date")
    for name in ("day", "date") if grid.file.day_zero else ("date",):
        if (index := grid.find(name)) is not None:
            return index
    sample = grid.rows[:20]
    candidates = [
        index
        for index in range(len(grid.header))
        if index not in taken
        and 2 * sum(bool(readings(row[index], grid)) for row in sample) >= len(sample)
    ]
    if len(candidates) == 1:
        return candidates[0]
    choices = ", ".join([grid.names[index] for index in candidates] or filled(grid.header)[:25])
    how_many = "more than one" if candidates else "no"
    raise ConfigError(
        (*grid.location, "date"),
        f"{grid.at(grid.header_line)} has {how_many} column of dates. "
        f"Set 'date' to one of: {choices}. Dates in the header need 'layout: column_per_date'.",
    )


def _other_columns(grid: Grid, taken: set[int]) -> list[int]:
    return [
        index
        for index, name in enumerate(grid.names)
        if index not in taken and (name or filled([row[index] for row in grid.rows]))
    ]


def _date_headings(grid: Grid, taken: set[int]) -> dict[int, datetime.date]:
    columns = _other_columns(grid, taken)
    names = grid.names
    # A heading with a digit may be a misspelt date, so only the others are passed over.
    dated = [i for i in columns if not names[i] or any(map(str.isdigit, names[i]))]
    if not dated:
        raise InputError(f"{grid.at(grid.header_line)}: no dates. Check 'layout', 'header_line'.")
    if passed := sorted(set(columns) - set(dated)):
        grid.notes.append(f"Not dates, skipped: columns {', '.join(names[i] for i in passed)}.")
    return dict(zip(dated, read_dates(grid, [(HEADER, index) for index in dated]), strict=True))
