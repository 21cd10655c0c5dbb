"""Tabulate each area's age groups and their contacts."""

from collections.abc import Mapping, Sequence
from itertools import product

import numpy as np
import pandas as pd

from epiphase.base.ages import Band
from epiphase.base.arrays import Array
from epiphase.base.errors import suggest
from epiphase.base.names import area_key
from epiphase.base.origins import ConfigError, Location, blamed_on
from epiphase.base.tables import Tables
from epiphase.data.demography.contacts import ContactSource
from epiphase.data.demography.mixing import (
    disjoint,
    group_sizes,
    imbalance,
    reciprocal,
    seems_transposed,
    warning_about_scale,
)
from epiphase.data.demography.pyramids import Pyramid
from epiphase.settings.data import ALL_SETTINGS

AGE_COLUMNS = ["area", "group", "label", "population"]
CONTACT_COLUMNS = ["area", "setting", "group", "contacted", "contacts", "as_reported"]


def tabulate_ages(
    groups: Mapping[str, Band], pyramids: Mapping[str, Pyramid], sources: Sequence[ContactSource]
) -> Tables:
    """Return the tables of age groups and of contacts, and add notes to the contact files' grids.

    `pyramids` is keyed by the name of the area.
    """
    ages, contacts = [], []
    # Each file gets three imbalances for each area: once regrouped, as it was read, and if
    # transposed.
    imbalances: dict[Location, list[Array]] = {source.grid.location: [] for source in sources}
    for source in sources:
        if (name := source.file.area_name) and area_key(name) not in map(area_key, pyramids):
            message = f"no such area has a population. {suggest(name, pyramids)}"
            raise ConfigError((*source.grid.location, "area_name"), message)
    for area, pyramid in pyramids.items():
        with blamed_on(("ages", "groups"), f"in {area}"):
            sizes = group_sizes(pyramid, groups)
        ages += [
            (area, name, str(band), size)
            for (name, band), size in zip(groups.items(), sizes, strict=True)
        ]
        reported, own_sources = {}, _sources_for(area, sources)
        for source in own_sources:
            place = source.grid.location
            with blamed_on(place, f"{source.file.name} cannot be regrouped for {area}, as"):
                reported[source.file.setting] = regrouped = source.matrix.regrouped(pyramid, groups)
                own = np.array([imbalance(regrouped, sizes), *source.matrix.imbalances(pyramid)])
            imbalances[place].append(own)
        if reported:
            contacts += _contact_rows(area, list(groups), sizes, reported)
            if warning := warning_about_scale(reported):
                own_sources[0].grid.warn(warning, area_key(area))
    for source in sources:
        _explain(source, sources, len(groups), imbalances[source.grid.location])
    return {
        "ages": pd.DataFrame(ages, columns=AGE_COLUMNS),
        "contacts": pd.DataFrame(contacts, columns=CONTACT_COLUMNS),
    }


def _sources_for(area: str, sources: Sequence[ContactSource]) -> list[ContactSource]:
    """Return an area's matrix for each setting, preferring its own to the general one.

    An area must have a matrix for every setting, or for none.
    """
    chosen = {
        source.file.setting: source
        for source in sorted(sources, key=lambda source: bool(source.file.area_name))
        if area_key(source.file.area_name or area) == area_key(area)
    }
    wanted = dict.fromkeys(source.file.setting for source in sources)
    if chosen and (lacking := [setting for setting in wanted if setting not in chosen]):
        raise ConfigError(("data", "contact_files"), f"{area} has no matrix for '{lacking[0]}'.")
    return [chosen[setting] for setting in wanted if chosen]


def _contact_rows(
    area: str, groups: list[str], sizes: Array, reported: Mapping[str, Array]
) -> list[tuple[object, ...]]:
    with blamed_on(("data", "contact_files"), f"in {area}"):
        parts = disjoint(reported)
    return [
        (area, setting, *pair, *numbers)
        for setting, matrix in parts.items()
        for pair, *numbers in zip(
            product(groups, groups), reciprocal(matrix, sizes).flat, matrix.flat, strict=True
        )
    ]


def _explain(
    source: ContactSource, sources: Sequence[ContactSource], groups: int, imbalances: list[Array]
) -> None:
    file, grid, contacts = source.file, source.grid, source.matrix.contacts
    if not imbalances:
        grid.notes.append("No area uses this file.")
        return
    (least, as_read, transposed), most = np.min(imbalances, axis=0), np.max(imbalances, axis=0)[0]
    if seems_transposed(as_read, transposed):
        grid.warn(
            "the contacts would be far nearer to reciprocal with rows and columns swapped; "
            "check 'transposed'"
        )
    percent = " to ".join(dict.fromkeys(f"{100 * share:.1f}" for share in (least, most)))
    grid.notes.append(
        f"Regrouped from {len(contacts)} bands to {groups} groups, weighted by the population. "
        f"Making it reciprocal moved {percent} % of its contacts."
    )
    others = [s for s in sources if s is not source and s.file.area_name == file.area_name]
    names = " and ".join(f"'{other.file.setting}'" for other in others)
    if others and file.setting == ALL_SETTINGS:
        grid.notes.append(f"What it has besides {names} is the setting 'rest'.")
    elif others and all(
        other.file.setting != ALL_SETTINGS
        and other.matrix.bands == source.matrix.bands
        and (contacts >= other.matrix.contacts).all()
        for other in others
    ):
        grid.warn(
            f"no cell is smaller than that of {names}; if it holds those contacts too, they are "
            f"counted twice unless its 'setting' is '{ALL_SETTINGS}'"
        )
