"""Find the columns that are read beside a series: its denominator and its limit of detection."""

from collections.abc import Sequence

from epiphase.base.names import area_key
from epiphase.base.origins import ConfigError, Location
from epiphase.data.formats.grid import Grid
from epiphase.data.tables.age_selection import with_ages_selected
from epiphase.data.tables.formulas import resolve
from epiphase.data.tables.joining import SAME_HEADING, Term
from epiphase.data.tables.layouts import offered
from epiphase.data.tables.subtotals import TOTAL
from epiphase.settings.series import Denominator, Series, Where


def denominator_terms(
    grids: Sequence[Grid], own: Sequence[Term], series: Series, out_of: Denominator
) -> list[Term]:
    """Return the terms of the denominator of the `series`, whose `own` terms are given."""
    place = (*own[0].location, "out_of")
    formula = [(term.sign, term.name) for term in own]
    if out_of.column:
        formula = _resolve(grids, out_of.column, place)
    holders = _holders(grids, formula)
    where, sum_over = _inherited(series.where, holders, place), out_of.sum_over
    if sum_over:
        _check_sum_over(holders, series, sum_over, (*place, "sum_over"))
        where = _without(where, sum_over)
        if _names_series(holders[0], sum_over):
            formula, sum_over = _every_series(holders, out_of, place), None
    for name, values in out_of.where.items():
        if sum_over or not (out_of.sum_over and area_key(name) == area_key(out_of.sum_over)):
            where = _without(where, name) | {name: values}
    if (formula, where) == ([(term.sign, term.name) for term in own], series.where):
        raise ConfigError(place, f"this is the series' own column. {SAME_HEADING}")
    counts = series.model_copy(update={"unit": "count", "out_of": None, "where": where})
    return _terms(grids, formula, counts, place, sum_over)


def limit_terms(grids: Sequence[Grid], own: Sequence[Term], series: Series) -> list[Term]:
    """Return the terms of the column that holds the series' limit of detection."""
    place = (*own[0].location, "detection_limit")
    formula = _resolve(grids, str(series.detection_limit), place)
    where = _inherited(series.where, _holders(grids, formula), place)
    limits = series.model_copy(update={"where": where, "absent": "missing"})
    return _terms(grids, formula, limits, place, None)


def _terms(
    grids: Sequence[Grid],
    formula: Sequence[tuple[int, str]],
    series: Series,
    place: Location,
    sum_over: str | None,
) -> list[Term]:
    selected = with_ages_selected(series, [column for _, column in formula], grids, place[:-1])
    if not selected:
        raise ConfigError(place, f"no row of '{formula[0][1]}' has the ages {series.ages}.")
    return [Term(sign, column, selected, place, sum_over) for sign, column in formula]


def _resolve(grids: Sequence[Grid], column: str, place: Location) -> list[tuple[int, str]]:
    known = [name for grid in grids for name in offered(grid)]
    headers = "; ".join(grid.at(grid.header_line) for grid in grids)
    return resolve(place[:-1], column, known, headers, key=str(place[-1]))


def _holders(grids: Sequence[Grid], formula: Sequence[tuple[int, str]]) -> list[Grid]:
    keys = {area_key(column) for _, column in formula}
    return [grid for grid in grids if not keys.isdisjoint(map(area_key, offered(grid)))]


def _inherited(where: Where, holders: Sequence[Grid], place: Location) -> Where:
    """Keep the conditions that the files can meet. A file of tests may name no pathogen."""
    kept = {n: own for n, own in where.items() if any(g.find(n) is not None for g in holders)}
    for name in where.keys() - kept.keys():
        holders[0].notes.append(
            f"There is no column '{name}', so all rows serve as '{place[-1]}' of '{place[-2]}'."
        )
    return kept


def _without(where: Where, heading: str) -> Where:
    return {name: own for name, own in where.items() if area_key(name) != area_key(heading)}


def _names_series(grid: Grid, heading: str) -> bool:
    return area_key(grid.file.series or "") == area_key(heading)


def _check_sum_over(holders: Sequence[Grid], series: Series, heading: str, place: Location) -> None:
    for grid in holders:
        if grid.find(heading) is None:
            raise ConfigError(place, f"{grid.at(grid.header_line)} has no column '{heading}'.")
        if area_key(heading) in map(area_key, (grid.file.area or "", series.age_column or "")):
            raise ConfigError(place, "a denominator has the area and the ages of its series.")
        chosen = {area_key(name): own for name, own in grid.file.where.items()}
        if isinstance(own := chosen.get(area_key(heading)), str) or (own and len(own) == 1):
            raise ConfigError(
                place,
                f"the 'where' of {grid.file.name} leaves one value of '{heading}', so there is "
                "nothing to add up. Move that condition to the series' own 'where'.",
            )


def _every_series(
    holders: Sequence[Grid], out_of: Denominator, place: Location
) -> list[tuple[int, str]]:
    """Return the sum of the series that a column names, or of those that `where` lists."""
    for name, values in out_of.where.items():
        if area_key(name) == area_key(str(out_of.sum_over)):
            listed = [values] if isinstance(values, str) else values
            return [term for value in listed for term in _resolve(holders, value, place)]
    names = {area_key(name): name for grid in holders for name in offered(grid)}
    for total in filter(TOTAL.fullmatch, names.values()):
        message = f"the rows of '{total}' seem to hold all the others. Set 'out_of: {total}'."
        raise ConfigError(place, message)
    return [(1, name) for name in names.values()]
