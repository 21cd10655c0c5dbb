"""An area's age groups: how large each is, and whom its people meet."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from epiphase.base.arrays import Array
from epiphase.settings.data import ALL_SETTINGS


@dataclass(frozen=True, eq=False)
class Mixing:
    """`contacts` are by setting, and by [group, contacted group]. `shares` are of all people."""

    groups: list[str]
    shares: Array
    contacts: dict[str, Array]

    @classmethod
    def even(
        cls, groups: Iterable[str], sizes: Array, settings: Sequence[str] = (ALL_SETTINGS,)
    ) -> Self:
        """Return the mixing in which everyone meets each group in proportion to its size."""
        shares = sizes / sizes.sum()
        return cls(list(groups), shares, dict.fromkeys(settings, np.tile(shares, (len(shares), 1))))

    @cached_property
    def weights(self) -> dict[str, Array]:
        """The contacts, scaled so that their sum has the spectral radius 1. This keeps R0."""
        radius = np.abs(np.linalg.eigvals(np.sum([*self.contacts.values()], axis=0))).max()
        return {setting: matrix / radius for setting, matrix in self.contacts.items()}

    def share_of(self, group: str) -> float:
        return float(self.shares[self.groups.index(group)])


# For a model that is split by vaccination alone. Its one group adds nothing to a name.
NO_AGES = Mixing.even([""], np.ones(1))


def read_mixing(
    groups: Iterable[str], ages: pd.DataFrame, contacts: pd.DataFrame
) -> dict[str, Mixing]:
    """Return each area's mixing. An area without a matrix is left out if others have one."""
    by_area, mixing = dict(iter(contacts.groupby("area"))), {}
    for area, rows in ages.groupby("area", sort=False):
        even = Mixing.even(groups, rows["population"].to_numpy(float))
        if area in by_area:
            matrices = {
                str(setting): pairs["contacts"].to_numpy(float).reshape(len(rows), len(rows))
                for setting, pairs in by_area[area].groupby("setting", sort=False)
            }
            mixing[str(area)] = replace(even, contacts=matrices)
        elif not by_area:
            mixing[str(area)] = even
    return mixing
