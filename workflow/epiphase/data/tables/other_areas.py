"""Keep a fault in the rows of an area that is not studied from stopping the study.

Other areas are read where they can be, since the trend of a forecast learns from all areas.
"""

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from typing import TypeVar

from epiphase.base.errors import InputError
from epiphase.base.names import area_key
from epiphase.base.origins import ConfigError
from epiphase.data.formats.grid import Grid
from epiphase.data.tables.joint_headings import split_headings
from epiphase.data.tables.selection import rows_of_kept_areas
from epiphase.settings.data import Data

# The search for the faulty areas reads the files about this many times at most.
MOST_ATTEMPTS = 30
Result = TypeVar("Result")


def other_areas(data: Data, grids: Sequence[Grid], studied: Collection[str]) -> list[str]:
    """Return the keys of the areas in the files or the config that are not `studied`."""
    names = [file.area_name or "" for file in data.files]
    # Beside a file of populations, a misspelt name would silently fail to override it.
    names += [] if data.population_file else data.populations
    keys = set(map(area_key, names))
    for grid in grids:
        if grid.file.area and (column := grid.find(grid.file.area)) is not None:
            keys |= {grid.key(row, column) for row in grid.selected}
        elif grid.file.headings:
            keys |= {area_key(area) for area, _ in split_headings(grid).values()}
        elif grid.file.layout == "column_per_area":
            keys |= set(map(area_key, grid.names))
    return sorted(keys - {"", *map(area_key, studied)}) if studied else []


def without_areas(grids: Sequence[Grid], left_out: frozenset[str]) -> list[Grid]:
    """Return copies of the grids without the rows of the areas that are `left_out`.

    A grid that has no row left is dropped.
    """
    copies = [
        replace(grid.copy(), left_out=left_out)
        for grid in grids
        if area_key(grid.file.area_name or "") not in left_out
    ]
    for grid in copies:
        grid.selected = rows_of_kept_areas(grid)
    if not (kept := [grid for grid in copies if grid.selected]):
        raise ConfigError(("areas",), "the data have none of these areas. Check their spelling.")
    return kept


def despite_faults(
    read: Callable[[frozenset[str]], Result], others: Sequence[str]
) -> tuple[Result, dict[tuple[str, ...], InputError]]:
    """Call `read`, leaving out as few of the `others` as it takes to avoid an InputError.

    `read` takes the keys of the areas to leave out. The faulty areas are found by bisection. This
    returns the result of `read`, and the fault for which each set of areas was left out.
    """
    try:
        return read(frozenset()), {}
    except InputError as error:
        if not others:
            raise
        suspects = [(tuple(others), error)]
    # A fault that remains without the other areas is the study's own.
    read(frozenset(others))
    faults = {}
    for _ in range(MOST_ATTEMPTS // 2):
        if not suspects:
            break
        areas, fault = suspects.pop()
        halves = [areas[: len(areas) // 2], areas[len(areas) // 2 :]] if len(areas) > 1 else []
        found = [(half, own) for half in halves if (own := _fault(read, set(others) - set(half)))]
        if found:
            suspects += found
        else:
            faults[areas] = fault
    faults |= dict(suspects)
    try:
        return read(frozenset(area for areas in faults for area in areas)), faults
    except InputError as error:
        return read(frozenset(others)), {tuple(others): error}


def _fault(read: Callable[[frozenset[str]], object], left_out: set[str]) -> InputError | None:
    try:
        read(frozenset(left_out))
    except InputError as error:
        return error
    return None
