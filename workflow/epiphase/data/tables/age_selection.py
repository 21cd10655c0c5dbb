"""Select the rows that belong to a series' band of ages."""

import math
import re
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from itertools import pairwise

from epiphase.base.ages import SPELLINGS, Band, is_single_age, read_band, read_bands
from epiphase.base.errors import suggest
from epiphase.base.names import area_key
from epiphase.base.origins import ConfigError, Location
from epiphase.data.formats.grid import Grid, text_of
from epiphase.data.tables.layouts import Entry, offered
from epiphase.data.tables.line_lists import events_of
from epiphase.data.tables.subtotals import TOTAL
from epiphase.settings.series import Series

# An area gets a warning if more than this share of its events have no age.
MOST_WITHOUT_AGE = 0.05
# If two ages each have this many rows, it is not by chance that the ages between them have none.
COMMON_ROWS, FEWEST_ROWS = 10, 3
_FRACTION = re.compile(r"(\d{1,3})(?:\.\d+|,0)", re.ASCII)
# Agencies write an unknown age as a number that no age can be, such as -1 or 999.
_CODE = re.compile(r"-?[\d.]+")


def with_ages_selected(
    series: Series, columns: Sequence[str], grids: Sequence[Grid], place: Location
) -> Series | None:
    """Return the series with its ages' labels added to `where`, or None if no row has them."""
    heading, wanted = series.age_column, read_band(str(series.ages))
    if not (heading and wanted):
        return series
    keys, chosen = set(map(area_key, columns)), []
    for grid in grids:
        if not keys.isdisjoint(map(area_key, offered(grid))):
            chosen += _labels_within(grid, heading, wanted, (*place, "age_column"))
    return series.model_copy(update={"where": series.where | {heading: chosen}}) if chosen else None


def warn_of_missing_ages(grid: Grid, heading: str, name: str, entries: Sequence[Entry]) -> None:
    """Warn each area in which some ages cannot be read, or many events have no age."""
    column = grid.column("age_column", heading)
    labels = {row: text_of(grid.rows[row][column]) for _, _, (row, _) in entries}
    bands = _bands(Counter(labels.values()))
    by_area: dict[str, dict[str, float]] = {}
    for area, _, place in entries:
        events, label = by_area.setdefault(area_key(area), {}), labels[place[0]]
        events[label] = events.get(label, 0) + events_of(grid, place)
    for area, events in by_area.items():
        events = {n: own for n, own in events.items() if n in bands or not TOTAL.search(n)}
        lost = {label: own for label, own in events.items() if own and label not in bands}
        unread = [n for n in lost if any(map(str.isdigit, n)) and not _CODE.fullmatch(n)]
        share = sum(lost.values()) / (sum(events.values()) or 1)
        if unread:
            grid.warn(
                f"the ages {_quoted(unread)} could not be read, so the series by age lack those "
                f"events of '{name}'. Spell them as ages, {SPELLINGS}",
                area,
            )
        if share > MOST_WITHOUT_AGE and len(lost) > len(unread):
            grid.warn(
                f"{100 * share:.0f} % of the events of '{name}' have no age that could be read "
                f"({_quoted(lost)}), so the series by age are too low",
                area,
            )


def _labels_within(grid: Grid, heading: str, wanted: Band, place: Location) -> list[str]:
    """Return the labels of age that lie within the `wanted` band, refusing any that straddle it."""
    if (column := grid.find(heading)) is None:
        hint = suggest(heading, filter(None, grid.names))
        raise ConfigError(place, f"{grid.at(grid.header_line)} has no column '{heading}'. {hint}")
    labels = {row: text_of(grid.rows[row][column]) for row in grid.selected}
    rows = Counter(labels.values())
    if not (bands := _bands(rows)) and not any(map(read_band, rows)):
        raise grid.fault((grid.selected[0], column), f"is no age, {SPELLINGS}.")
    ageless = [label for label in rows if label not in bands]
    grid.note(
        f"Left out of series by age, as '{heading}' is {_quoted(ageless)}",
        (grid.line(row) for row, label in labels.items() if label not in bands),
    )
    chosen = {label: band for label, band in bands.items() if band.shared_with(wanted)}
    for label, band in chosen.items():
        if not wanted.holds(band):
            meaning = f", taken as {band}," if is_single_age(label) else ""
            raise ConfigError(
                place,
                f"in {grid.file.name}, the ages '{label}'{meaning} reach beyond {wanted}. Move "
                "the groups' limits, or list wider bands of whole groups under this series' "
                "'ages'.",
            )
        for other, own in chosen.items():
            if own != band and own.shared_with(band):
                raise ConfigError(
                    place,
                    f"in {grid.file.name}, the ages '{label}' and '{other}' overlap, so a sum "
                    "counts twice. Leave one out with the file's 'where'.",
                )
    return list(chosen)


def _bands(rows: Mapping[str, int]) -> dict[str, Band]:
    """Return the band of each label that names ages. `rows` counts the rows of each label."""
    # An age such as 75.3 counts in completed years.
    spelt = {n: match[1] if (match := _FRACTION.fullmatch(n)) else n for n in rows}
    bands = {n: band for n, band in read_bands(spelt.values()).items() if band != Band(0, math.inf)}
    rows_by_first: Counter[int] = Counter()
    for label, text in spelt.items():
        if text in bands:
            rows_by_first[bands[text].first] += rows[label]
    singles = {text: band.first for text, band in bands.items() if is_single_age(text)}
    ends = _ends_of_lone_ages(set(singles.values()), rows_by_first)
    bands |= {text: Band(first, ends[first]) for text, first in singles.items()}
    return {label: bands[text] for label, text in spelt.items() if text in bands}


def _ends_of_lone_ages(ages: set[int], rows_by_first: Mapping[int, int]) -> dict[int, int]:
    """Return the age at which the band of each lone number ends.

    A lone number is either a single year or the first age of a band, as in 0, 5, 15 and 65.
    """
    width = math.gcd(*ages) if len(ages) > 2 else 1
    ends = {age: age + width for age in ages}
    neighbours = list(pairwise(sorted(rows_by_first)))
    are_years = 2 * sum(later - first == 1 for first, later in neighbours) >= len(neighbours)
    common = max(min(COMMON_ROWS, max(rows_by_first.values(), default=0)), FEWEST_ROWS)
    for first, later in neighbours:
        are_common = min(rows_by_first[first], rows_by_first[later]) >= common
        if first in ages and are_common and not are_years:
            ends[first] = later
    return ends


def _quoted(labels: Collection[str]) -> str:
    return ", ".join(f"'{label[:20]}'" for label in list(labels)[:5])
