"""Read bands of age as files and configs spell them."""

import math
import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

OLDEST = 125
SPELLINGS = "such as 0-4, 5 to 9, 37 or 85+"
_NOISE = re.compile(
    r"years?(?: old| of age)?|yrs?|aged?s?|jahren?|jaar|años|anni|ans\b|y\.?o\b\.?"
    r"|^y(?=[\d_])|\b[ay](?=\d)|(?<=\d)y\b|(?<=\d)\.0+(?!\d)|\s"
)
_CLOSED = re.compile(r"([\[(]?)(\d{1,3})(?:[-–—−_,]|to|bis|\.\.)(\d{1,3})([)\]]?)", re.ASCII)
_OPEN = re.compile(
    r"(?:>=|=>|≥|ge|\+)(\d{1,3})|\[?(\d{1,3})_?(?:\+|plus|[-–]|,inf[)\]]"
    r"|(?:and|or|&)_?(?:over|older|more|above|up)|etplus|und(?:älter|mehr)|[yo]más|eoltre)",
    re.ASCII,
)
_ABOVE = re.compile(
    r"(?:>|gt|over|above|über|(?:older|more|greater)than)_?(\d{1,3})|\((\d{1,3}),inf[)\]]", re.ASCII
)
_BELOW = re.compile(r"(?:<|lt|under|unter|below|(?:younger|less)than)_?(\d{1,3})", re.ASCII)
_AT_MOST = re.compile(
    r"(?:<=|=<|≤|le)(\d{1,3})|(\d{1,3})(?:and|or|&)(?:under|younger|below|less)", re.ASCII
)
_SINGLE = re.compile(r"\d{1,3}", re.ASCII)


class Band(NamedTuple):
    """The ages from birthday `first` up to birthday `end`, which is infinite if open-ended."""

    first: int
    end: float

    def __str__(self) -> str:
        return f"{self.first}+" if self.is_open else f"{self.first}–{self.end - 1:.0f}"

    @property
    def name(self) -> str:
        """Return the band as it is written in a parameter's name, such as 5to9 or 85plus."""
        return str(self).replace("+", "plus").replace("–", "to")

    @property
    def is_open(self) -> bool:
        return math.isinf(self.end)

    def holds(self, other: "Band") -> bool:
        return self.first <= other.first and other.end <= self.end

    def shared_with(self, other: "Band") -> "Band | None":
        first, end = max(self.first, other.first), min(self.end, other.end)
        return Band(first, end) if first < end else None


def bands_from(firsts: Sequence[int]) -> list[Band]:
    return [Band(*ends) for ends in zip(firsts, [*firsts[1:], math.inf], strict=True)]


def is_single_age(label: str) -> bool:
    return bool(_SINGLE.fullmatch(_bare(label)))


def read_band(label: str) -> Band | None:
    """Return the band that a label names, or None if it is no age, such as NA or Total."""
    text, band = _bare(label), None
    if _SINGLE.fullmatch(text):
        band = Band(int(text), int(text) + 1)
    elif match := _CLOSED.fullmatch(text):
        # pandas writes (0, 4] for a first band, although it is meant to hold the newborn.
        first = int(match[2]) + (match[1] + match[4] == "(]" and int(match[2]) > 0)
        band = Band(first, int(match[3]) + (match[4] != ")" or match[1] == "("))
    elif match := _OPEN.fullmatch(text):
        band = Band(int(match[1] or match[2]), math.inf)
    elif match := _ABOVE.fullmatch(text):
        band = Band(int(match[1] or match[2]) + 1, math.inf)
    elif match := _BELOW.fullmatch(text):
        band = Band(0, int(match[1]))
    elif match := _AT_MOST.fullmatch(text):
        band = Band(0, int(match[1] or match[2]) + 1)
    if band is None or not band.first < min(band.end, OLDEST):
        return None
    return band if band.end < OLDEST else Band(band.first, math.inf)


def read_bands(labels: Iterable[str]) -> dict[str, Band]:
    """Return the band of each label that is an age, reading each in the light of the others."""
    bands = {label: band for label in labels if (band := read_band(label))}
    above = {label: band for label, band in bands.items() if _ABOVE.fullmatch(_bare(label))}
    others = _without_shared_ends({n: band for n, band in bands.items() if n not in above})
    return bands | others | {label: _joined_to(others, band) for label, band in above.items()}


def _without_shared_ends(bands: dict[str, Band]) -> dict[str, Band]:
    """Shorten ranges that share their ends: beside 5-10, the label 0-5 means 0 to 4."""
    spans = {label: band for label, band in bands.items() if band.end - band.first > 1}
    firsts = {band.first for band in spans.values()}
    last_end = max((band.end for band in spans.values()), default=0)
    # The label <5 says by itself where it ends.
    ranges = {label: band for label, band in spans.items() if not _BELOW.fullmatch(_bare(label))}
    ends = {band.end for band in ranges.values()} - {last_end}
    if ends and all(end - 1 in firsts and end not in firsts for end in ends):
        return bands | {label: Band(band.first, band.end - 1) for label, band in ranges.items()}
    return bands


def _joined_to(others: dict[str, Band], above: Band) -> Band:
    """Return the band of a label such as >80: from 81 beside 71-80, but from 80 beside 70-79."""
    age = above.first - 1
    closed = {band for band in others.values() if not band.is_open}
    if any(band.first <= age < band.end for band in closed):
        return above
    follows_a_span = any(band.end == age > band.first + 1 for band in closed)
    follows_every_year = all(Band(year, year + 1) in closed for year in range(age))
    return Band(age, math.inf) if age and (follows_a_span or follows_every_year) else above


def _bare(label: str) -> str:
    return _NOISE.sub("", label.casefold()).strip("_")
