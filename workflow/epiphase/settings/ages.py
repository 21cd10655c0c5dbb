"""Age groups, and the series that are given for some of them."""

import re
from collections.abc import Mapping
from itertools import pairwise
from typing import Annotated, Any, Self, TypeVar

from pydantic import ConfigDict, Field, ValidationInfo, field_validator, model_validator

from epiphase.base.ages import OLDEST, Band, bands_from, read_band
from epiphase.base.documents import Document, PlacedError
from epiphase.settings.estimate import Input, Observed
from epiphase.settings.priors import Name

MOST_AGE_GROUPS = 20
# This stands between a series' label and its ages.
AGED = ", aged "
Entry = TypeVar("Entry", Observed, Input)


class Ages(Document):
    """The age groups into which a model is split.

    Attributes:
        groups: The first age of each group, from 0. Give a list such as `[0, 25, 65]`, or name the
            groups as in `{young: 0, old: 65}`.
        separate: The parameters of which each group has a copy of its own.
    """

    model_config = ConfigDict(coerce_numbers_to_str=True)

    groups: dict[str, Annotated[int, Field(ge=0, lt=OLDEST)]] = Field(
        min_length=2, max_length=MOST_AGE_GROUPS
    )
    separate: list[str] = []

    @property
    def bands(self) -> dict[str, Band]:
        return dict(zip(self.groups, bands_from(list(self.groups.values())), strict=True))

    def within(self, ages: str | None) -> list[str]:
        """Return the groups that make up a band of ages, or all groups if none is given."""
        band = read_band(ages or "0+")
        return [name for name, own in self.bands.items() if band and band.holds(own)]

    @field_validator("groups", mode="before")
    @classmethod
    def _name_groups(cls, given: Any) -> Any:
        if not isinstance(given, list | tuple):
            return given
        if not (given and all(re.fullmatch(r"[0-9]{1,3}", str(first)) for first in given)):
            raise ValueError(
                "give each group's first age, as in [0, 20, 65] or {young: 0, old: 65}."
            )
        firsts = [int(first) for first in given]
        _check_rising(firsts)
        return {band.name: band.first for band in bands_from(firsts)}

    @model_validator(mode="after")
    def _check(self) -> Self:
        for name in self.groups:
            if not re.fullmatch(r"[A-Za-z0-9]{1,12}", name):
                raise PlacedError(("groups", name), "a group's name is 1 to 12 letters or digits.")
        _check_rising(list(self.groups.values()), "groups")
        return self


def split_by_age(entries: Mapping[str, Entry], ages: Ages | None) -> dict[str, Entry]:
    """An entry with several bands of age becomes one for each, which is `part_of` the whole."""
    split: dict[str, Entry] = {}
    for name, entry in entries.items():
        if not (entry.ages or entry.age_column):
            split[name] = entry
            continue
        if ages is None:
            key = "ages" if entry.ages else "age_column"
            raise PlacedError((name, key), "this needs groups, as in 'ages: {groups: [0, 65]}'.")
        if isinstance(entry.ages, str):
            _whole_groups(name, entry.ages, ages)
            split[name] = entry
            continue
        if not entry.age_column:
            raise PlacedError((name, "ages"), "several bands need the 'age_column' that has them.")
        bands = [_whole_groups(name, text, ages) for text in entry.ages or []]
        for one, other in pairwise(sorted(bands)):
            if one.shared_with(other):
                raise PlacedError((name, "ages"), f"{one} and {other} overlap.")
        names = {band: group for group, band in ages.bands.items()}
        for band in bands or names:
            if (part := f"{name}_{names.get(band, band.name)}") in entries:
                raise PlacedError((part,), f"this name is taken by a part of '{name}'.")
            column = name if entry.column is None else entry.column
            keys = {"column": column, "ages": str(band), "part_of": name}
            split[part] = entry.model_copy(
                update=keys | {"label": f"{entry.label or name}{AGED}{band}"}
            )
    for name, entry in split.items():
        if entry.part_of in split:
            raise PlacedError((name, "part_of"), "name a sum that is no series itself.")
    return split


class ByAge(Document):
    """The part of a study that its ages bear on. Its series are split as they are read.

    Attributes:
        ages: Splits the model by age.
    """

    ages: Ages | None = None
    observed: dict[Name, Observed] = Field(min_length=1)
    inputs: dict[Name, Input] = {}

    @field_validator("observed", "inputs")
    @classmethod
    def _split_by_age(cls, entries: Any, earlier: ValidationInfo) -> Any:
        # Faulty ages are missing here, and have a message of their own.
        return split_by_age(entries, earlier.data["ages"]) if "ages" in earlier.data else entries


def _whole_groups(name: str, text: str, ages: Ages) -> Band:
    band, groups = read_band(text), ages.bands.values()
    if not (band and band.first in ages.groups.values() and band.end in [g.end for g in groups]):
        listed = ", ".join(map(str, groups))
        raise PlacedError((name, "ages"), f"'{text}' is not made of whole groups: {listed}.")
    return band


def _check_rising(firsts: list[int], *place: str) -> None:
    if firsts[0] != 0 or any(one >= other for one, other in pairwise(firsts)):
        raise PlacedError(place, "the first ages must begin with 0, and rise.")
