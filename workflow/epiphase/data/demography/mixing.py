"""Regroup contact matrices to a study's ages, and make them reciprocal.

A matrix holds the contacts that one person of a row's age has with people of a column's.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from epiphase.base.ages import Band, bands_from, is_single_age, read_bands
from epiphase.base.arrays import Array
from epiphase.base.errors import InputError
from epiphase.data.demography.pyramids import Pyramid, unbroken
from epiphase.settings.data import ALL_SETTINGS, REST

# Published matrices are rounded, so their parts may exceed their total by this share of a row.
ROUNDING = 0.005
# Surveys find 2 to 30 contacts for a person in a day. These limits leave room for other units.
FEWEST_CONTACTS, MOST_CONTACTS = 0.2, 1000
# Surveys are out of balance by a few per cent whichever way they are read.
NOTABLE_IMBALANCE = 0.05
# No cell of a table of contacts is larger, even if it holds a whole country's meetings in a year.
LARGEST_CELL = 1e15


@dataclass(frozen=True)
class Matrix:
    """A matrix of `contacts` by [own band, contacted band], whose last band is open-ended.

    If it is `per_capita`, a cell holds the contacts with each single person of the column's age.
    """

    contacts: Array
    bands: list[Band]
    per_capita: bool = False

    @classmethod
    def of(
        cls,
        contacts: Array,
        labels: list[str],
        bands: list[int] | int | None,
        column_labels: Sequence[str] = (),
        per_capita: bool = False,
    ) -> Self:
        """Build a matrix whose ages come from its `labels`, or `bands`: a width, or first ages.

        The labels may come in any order. If only the rows or only the columns are labelled, their
        labels serve for both.
        """
        by_row, by_column = _named_firsts(labels), _named_firsts(column_labels)
        by_row, by_column = by_row or by_column, by_column or by_row
        size, named = len(contacts), sorted(by_row)
        if named != sorted(by_column):
            raise InputError("the rows and the columns are of different ages.")
        if named:
            contacts = contacts[np.ix_(np.argsort(by_row), np.argsort(by_column))]
        firsts = list(range(0, size * bands, bands)) if isinstance(bands, int) else bands or named
        if not firsts:
            raise InputError(
                f"nothing says which ages its {size} rows stand for. Set 'bands' to their width, "
                "as in 'bands: 5', or to their first ages, as in 'bands: [0, 20, 65]'."
            )
        if len(firsts) != size or firsts[0] or firsts != sorted(set(firsts)):
            raise InputError(f"it needs {size} first ages that rise from 0, not {firsts}.")
        if named and named != firsts:
            raise InputError(f"its labels begin at the ages {named}, which 'bands' contradicts.")
        return cls(contacts, bands_from(firsts), per_capita)

    def among(self, pyramid: Pyramid) -> Array:
        """Return one person's contacts with all people of a band, by [own band, band met]."""
        sizes = [pyramid.between(band) for band in self.bands] if self.per_capita else 1
        return self.contacts * np.array(sizes)

    def regrouped(self, pyramid: Pyramid, groups: Mapping[str, Band]) -> Array:
        """Return the contacts by [own group, contacted group].

        Rows are averaged, weighted by population, and columns are added. Everyone within a band is
        taken to have the same contacts.
        """
        parts = [[group.shared_with(band) for band in self.bands] for group in groups.values()]
        people = np.array([[pyramid.between(part) if part else 0 for part in row] for row in parts])
        shares = people / np.where(people.any(axis=0), people.sum(axis=0), 1)
        return people @ self.among(pyramid) @ shares.T / people.sum(axis=1)[:, None]

    def imbalances(self, pyramid: Pyramid) -> tuple[float, float]:
        """Return the `imbalance` of the matrix as it is, and that of its transpose."""
        sizes = np.array([pyramid.between(band) for band in self.bands])
        swapped = replace(self, contacts=self.contacts.T)
        return imbalance(self.among(pyramid), sizes), imbalance(swapped.among(pyramid), sizes)


def seems_transposed(as_read: float, transposed: float) -> bool:
    """Return whether a matrix is notably unbalanced, and over twice as much so as its transpose."""
    return as_read > max(NOTABLE_IMBALANCE, 2 * transposed)


def warning_about_scale(by_setting: Mapping[str, Array]) -> str | None:
    """Return a warning if the matrices cannot be the contacts that one person has in a day."""
    most = sum(disjoint(by_setting).values(), np.zeros((1, 1))).sum(axis=1).max()
    if most < FEWEST_CONTACTS:
        return (
            f"no age group has more than {most:.3g} contacts a day. If a cell is the rate at which "
            "one pair of people meet, the groups mix wrongly: set 'per_capita' to true, which "
            "multiplies each column by its population"
        )
    if most > MOST_CONTACTS:
        return (
            f"an age group has {most:.3g} contacts a day for each person. Look for a mistyped "
            "cell, and check 'per_capita'. If the cells are totals of whole groups, divide each "
            "row by its population"
        )
    return None


def group_sizes(pyramid: Pyramid, groups: Mapping[str, Band]) -> Array:
    sizes = np.array([pyramid.between(band) for band in groups.values()])
    for (name, band), size in zip(groups.items(), sizes, strict=True):
        if not size > 0:
            raise InputError(f"nobody is aged {band}. Join the group '{name}' to a neighbour.")
    return sizes


def reciprocal(contacts: Array, sizes: Array) -> Array:
    """Return the matrix made reciprocal: c'ᵢⱼ = (Nᵢ cᵢⱼ + Nⱼ cⱼᵢ) / (2 Nᵢ), where N is `sizes`.

    Two groups report the same meetings, so both get the mean of their two totals.
    """
    meetings = sizes[:, None] * contacts
    return (meetings + meetings.T) / 2 / sizes[:, None]


def imbalance(contacts: Array, sizes: Array) -> float:
    """Return the share of all contacts that `reciprocal` moves across the diagonal."""
    meetings = sizes[:, None] * contacts
    return float(np.abs(meetings - meetings.T).sum() / 4 / (meetings.sum() or 1))


def disjoint(by_setting: Mapping[str, Array]) -> dict[str, Array]:
    """Return matrices that do not overlap, by replacing that of all settings with the rest."""
    parts = {name: contacts for name, contacts in by_setting.items() if name != ALL_SETTINGS}
    if not any(contacts.any() for contacts in by_setting.values()):
        raise InputError("nobody has any contacts.")
    if not parts or ALL_SETTINGS not in by_setting:
        return dict(by_setting)
    whole = by_setting[ALL_SETTINGS]
    rest = whole - sum(parts.values())
    if (rest < -ROUNDING * whole.sum(axis=1, keepdims=True)).any():
        raise InputError(
            f"'{ALL_SETTINGS}' has fewer contacts than {' and '.join(parts)}, which are part of it."
        )
    return parts | {REST: rest.clip(min=0)}


def _named_firsts(labels: Sequence[str]) -> list[int]:
    """Return each label's first age, or [] if the labels are no ages or only number the rows."""
    bands = read_bands(labels)
    firsts = [band.first for band in bands.values()]
    is_numbering = all(map(is_single_age, labels)) and (np.diff(sorted(firsts)) == 1).all()
    if not labels or is_numbering or len(bands) < len(labels):
        return []
    return [band.first for band in unbroken(bands).values()]
