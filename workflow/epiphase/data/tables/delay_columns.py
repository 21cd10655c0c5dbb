"""Find the columns of a reporting triangle, and the delay that each heading names."""

import datetime
import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from epiphase.base.names import area_key
from epiphase.base.origins import ConfigError
from epiphase.data.formats.grid import HEADER, Grid

_DAYS = {"days": 1, "weeks": 7}
_UNITS = {
    "days": re.compile(r"(?<![a-z])(d|days?)(?![a-z])"),
    "weeks": re.compile(r"(?<![a-z])(w|wks?|weeks?)(?![a-z])"),
}
_HEADING = re.compile(
    r"(?P<stem>[^\d>≥]*)(?P<sign>>=|≥|>)? ?(?P<delay>\d{1,3})"
    r"(?P<rest>[ _]?[a-z]{0,5}\+?|\+[ _]?[a-z]+)",
    re.ASCII,
)


class _Heading(NamedTuple):
    """An open heading, such as `>10w`, has the first `delay` that it includes."""

    delay: int
    is_open: bool
    column: int


@dataclass(frozen=True)
class DelayColumns:
    """The columns' `indices` and their delays in `days`, which rise. The last may be open."""

    indices: list[int]
    days: list[int]
    ends_open: bool

    @property
    def closed(self) -> slice:
        return slice(len(self.indices) - self.ends_open)

    def describe(self, grid: Grid) -> str:
        first, last = (grid.names[self.indices[end]] for end in (0, -1))
        return f"delays from {self.days[0]} days in '{first}' to '{last}'"


def delay_families(grid: Grid, taken: Collection[int] = ()) -> dict[str, list[_Heading]]:
    """Return the headings that may name delays, by the text before their number."""
    families: dict[str, list[_Heading]] = {}
    for column, name in enumerate(grid.names):
        if column not in taken and (match := _HEADING.fullmatch(name.lower())):
            is_open = bool(match["sign"]) or "+" in match["rest"]
            heading = _Heading(int(match["delay"]) + (match["sign"] == ">"), is_open, column)
            families.setdefault(_stem(match["stem"]), []).append(heading)
    return {stem: sorted(own) for stem, own in families.items() if len(own) > 1}


def find_delay_columns(grid: Grid, dates: Iterable[datetime.date]) -> DelayColumns:
    file = grid.file
    named = [*file.date_columns, file.area, file.series, *file.where]
    taken = {index for name in named if name and (index := grid.find(name)) is not None}
    taken |= {grid.column("skip_columns", name) for name in file.skip_columns}
    stem, headings = _choose_family(grid, delay_families(grid, taken))
    indices = [heading.column for heading in headings]
    for column, name in enumerate(grid.names):
        if stem and column not in {*taken, *indices} and re.match(_kin_of(stem), area_key(name)):
            raise grid.fault(
                (HEADER, column),
                "names no delay, unlike the others. Rename it, or list it under 'skip_columns'.",
            )
    _check_steps(grid, headings)
    unit = _DAYS[_unit_of(grid, indices, set(dates))]
    return DelayColumns(indices, [unit * each.delay for each in headings], headings[-1].is_open)


def _stem(text: str) -> str:
    return area_key(text).strip(" _.-")


def _kin_of(stem: str) -> str:
    return rf"{re.escape(stem)}[^a-z]"


def _choose_family(grid: Grid, families: dict[str, list[_Heading]]) -> tuple[str, list[_Heading]]:
    if not families:
        raise ConfigError(
            (*grid.location, "layout"),
            f"{grid.at(grid.header_line)} has no columns of delays, such as 'value_0w' and "
            "'value_1w', 'd0' and 'd1', or '0' and '1'.",
        )
    stems = [stem for stem in families if not grid.file.values or stem == _stem(grid.file.values)]
    if len(stems) != 1:
        raise ConfigError(
            (*grid.location, "values"),
            f"set this to the text that begins the headings of the delays in {grid.file.name}: "
            f"{' or '.join(map(repr, families))}.",
        )
    return stems[0], families[stems[0]]


def _check_steps(grid: Grid, headings: list[_Heading]) -> None:
    step = headings[1].delay - headings[0].delay
    for earlier, later in pairwise(headings):
        place, before = (HEADER, later.column), grid.names[earlier.column]
        if earlier.is_open or earlier.delay == later.delay:
            raise grid.fault(place, f"overlaps the delays of '{before}'. Rename or skip one.")
        is_even = later.delay - earlier.delay == step or later.is_open
        if not (is_even or grid.file.cumulative):
            raise grid.fault(
                place,
                f"follows '{before}' by an uneven step, so the events of a delay are lacking.",
            )


def _unit_of(grid: Grid, indices: list[int], dates: Collection[datetime.date]) -> str:
    names = [grid.names[index].lower() for index in indices]
    spelt = [unit for unit, word in _UNITS.items() if any(map(word.search, names))]
    is_daily = any((later - earlier).days == 1 for earlier, later in pairwise(sorted(dates)))
    # A bare `d`, as in `d3`, may stand for "delay" as well as for "days".
    if spelt == ["days"] and all(re.match(r"d[^a-z]", name) for name in names):
        spelt = []
    place, given = (*grid.location, "delays_in"), grid.file.delays_in
    if len(spelt) > 1 or (given and spelt and spelt != [given]):
        raise ConfigError(place, f"the headings of {grid.file.name} name {' and '.join(spelt)}.")
    if not (unit := given or "".join(spelt) or ("days" if is_daily else "")):
        message = f"the headings of {grid.file.name} name no unit. Set this to days or weeks."
        raise ConfigError(place, message)
    if unit == "weeks" and is_daily:
        raise ConfigError(
            place,
            f"{grid.file.name} has a row for each day but delays in weeks, which do not say on "
            "what day a count was reported. Give weekly counts, or delays in days.",
        )
    return unit
