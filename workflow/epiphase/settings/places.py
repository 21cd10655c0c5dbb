"""Areas that are fitted together as places, and the series that each of them has."""

import re
import unicodedata
from collections.abc import Collection, Mapping, Sequence
from functools import cached_property
from typing import Literal, TypeVar

from pydantic import ConfigDict, Field

from epiphase.base.documents import Document
from epiphase.base.names import area_key
from epiphase.settings.estimate import Input, Observed

# The parameter that multiplies the people on every route.
TRAVEL = "travel"
EVERYTHING = "all"
# This stands between a series' label and its place.
IN_PLACE = ", in "
LONGEST_LABEL, LONGEST_NAME = 12, 40
Entry = TypeVar("Entry", Observed, Input)


class Places(Document):
    """The coupling of the study's areas, which are then fitted together.

    Attributes:
        name: The area under which the results of all places together appear.
        coupling: With `travel`, people move to the other place and stay there. With `commuting`,
            they keep their home and spend a part of their time in the other place.
        time_away: The share of a commuter's contacts that are made at the destination.
        travellers: The compartments whose people take the routes. By default they are the
            susceptible, the infected and `R`.
        shared: The parameters that are the same in all places. The name of a series here makes the
            size of its errors the same in all places. `all` shares everything.
        areas: Internal. The areas take their place here once the config has been read.
    """

    model_config = ConfigDict(coerce_numbers_to_str=True)

    name: str = Field("All places", min_length=1, max_length=100)
    coupling: Literal["travel", "commuting"] = "travel"
    time_away: float = Field(1 / 3, gt=0, le=1)
    travellers: list[str] | None = Field(None, min_length=1)
    shared: list[str] | Literal["all"] = []
    areas: list[str] = []

    @cached_property
    def labels(self) -> dict[str, str]:
        """What each place adds to the model's names, such as `Xian` for "Xi'an"."""
        labels: dict[str, str] = {}
        taken: set[str] = set()
        for area in self.areas:
            letters = unicodedata.normalize("NFKD", area).encode("ascii", "ignore").decode()
            label = stem = re.sub(r"[^A-Za-z0-9]", "", letters)[:LONGEST_LABEL] or "place"
            number = 1
            while label in taken:
                number += 1
                label = f"{stem[: LONGEST_LABEL - len(str(number))]}{number}"
            labels[area] = label
            taken.add(label)
        return labels

    @cached_property
    def _by_key(self) -> dict[str, str]:
        return {area_key(area): area for area in self.areas}

    def spelt(self, area: str) -> str | None:
        """Return a place's name as the study spells it, or None if it is none of them."""
        return self._by_key.get(area_key(area))

    def shares(self, name: str) -> bool:
        return self.shared == EVERYTHING or name in self.shared

    def parts_of(self, names: Sequence[str], wholes: Collection[str]) -> list[str]:
        """Return some names, with each place's own in place of those that are among `wholes`."""
        return [
            part
            for name in names
            for part in (
                [f"{name}_{each}" for each in self.labels.values()] if name in wholes else [name]
            )
        ]


def split_by_place(entries: Mapping[str, Entry], places: Places) -> dict[str, Entry]:
    """Give each place its own copy of every series. A copy of counts is `part_of` their sum."""
    split = {}
    for name, entry in entries.items():
        adds_up = isinstance(entry, Input) or entry.is_count
        keys = {"part_of": entry.part_of or (name if adds_up else None)}
        keys |= {"column": name} if entry.column is None else {}
        for area, label in places.labels.items():
            own = {"place": area, "label": f"{entry.label or name}{IN_PLACE}{area}"}
            split[f"{name}_{label}"] = entry.model_copy(update=keys | own)
    return split


def local_name(name: str) -> str:
    """Return the name of a place's series without the place."""
    return name.rpartition("_")[0]


def in_one_place(entries: Mapping[str, Entry], places: Places) -> dict[str, Entry]:
    """Undo `split_by_place`. Entries that are of all places together are left out."""
    local = {}
    for name, entry in entries.items():
        if entry.place == places.areas[0]:
            whole = local_name(name)
            label = entry.label.removesuffix(f"{IN_PLACE}{entry.place}")
            keys = {"place": None, "part_of": None if entry.part_of == whole else entry.part_of}
            local[whole] = entry.model_copy(
                update=keys | {"label": "" if label == whole else label}
            )
    return local
