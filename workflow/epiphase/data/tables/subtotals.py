"""Before rows are added up, look for some that already hold the others."""

import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations

import numpy as np
import pandas as pd

from epiphase.base.ages import read_band
from epiphase.base.arrays import Array
from epiphase.base.names import area_key
from epiphase.base.origins import ConfigError, Location
from epiphase.data.formats.grid import Grid, text_of

TOTAL = re.compile(
    r"\b(all|alle|total|totale|totaal|overall|both|tous|gesamt|insgesamt)\b|^0+\+$", re.IGNORECASE
)
MOST_LABELS = 200
# Rows are taken to be equal if they are so in the share MOST_GROUPS of the groups, given at least
# FEWEST_GROUPS groups and FEWEST_EVENTS events.
MOST_GROUPS, FEWEST_GROUPS, FEWEST_EVENTS = 0.9, 5, 30
# Two sources of the same events differ by a few per cent, and by less than two independent Poisson
# counts would.
NEAR, NEAR_POISSON_SDS = 0.05, 0.25
# A row that is called a total may miss the sum of the others by this share, since it may also hold
# events of no known part.
NEAR_A_NAMED_TOTAL = 0.2
# Published populations are rounded, so that a total may miss the sum of its parts by this share.
NEAR_A_TOTAL_POPULATION = 0.002
_NAMES_A_YEAR = re.compile(r"(19|20)\d\d(?!\d).*|.*[./ ](19|20)\d\d")
_NAMES_BIRTH = re.compile(r"birth|born|cohort|geburt|naissance|nascita|nacimiento", re.IGNORECASE)

Group = Sequence[tuple[int, float]]


def parts_columns(grid: Grid, groups: Sequence[Sequence[int]], values: set[int]) -> list[int]:
    """Return a few columns, such as age and sex, that together tell each group's rows apart.

    The columns of `values` are never among them.
    """
    members = [(number, grid.rows[row]) for number, rows in enumerate(groups) for row in rows]
    varying = [
        column
        for column in range(len(grid.header))
        if column not in values and len({(n, cells[column]) for n, cells in members}) > len(groups)
    ]
    chosen, identities = list[int](), [number for number, _ in members]
    for column in sorted(varying, key=lambda column: _label_rank(grid, column)):
        pairs = [(own, cells[column]) for own, (_, cells) in zip(identities, members, strict=True)]
        numbers = {pair: number for number, pair in enumerate(set(pairs))}
        if len(numbers) > len(set(identities)):
            chosen, identities = [*chosen, column], [numbers[pair] for pair in pairs]
    return chosen


def check_sum(
    grid: Grid,
    groups: Sequence[Group],
    values: set[int],
    selected: Mapping[str, object],
    denominator: Location | None = None,
) -> None:
    """Refuse a sum that includes its own total, and warn of rows that may count events twice.

    `groups` holds the rows that are added up, with their values. `selected` is the `where` that
    chose them. If the sum is a `denominator`, that is its place in the config.
    """
    for name, table in _sums_by_label(grid, groups, values):
        sums = table.sum(axis=1).to_numpy()
        is_chosen = area_key(name) in map(area_key, selected)
        totals = [label for label in table if _is_total(label, table, sums)]
        if totals and not is_chosen:
            raise ConfigError(
                (*(denominator or grid.location), "where"),
                f"in {grid.file.name}, the rows whose '{name}' is '{totals[0]}' are the total of "
                f"the others, so a sum counts twice. Set 'where: {{{name}: {totals[0]}}}', "
                "or list the others there.",
            )
        for label in totals or [each for each in table if TOTAL.search(each)]:
            grid.warn(
                f"the rows whose '{name}' is '{label}' look like a total, but are added to the "
                "others; 'where' can leave them out"
            )
        # Two variants are nearly equal while one replaces the other.
        for one, other in () if denominator else combinations(table.sum().nlargest(4).index, 2):
            if _agree(table[one].to_numpy(), table[other].to_numpy()):
                grid.warn(
                    f"the rows whose '{name}' is '{one}' and '{other}' are nearly equal, and are "
                    "added up; if they report the same events, choose one with 'where'"
                )


def check_population_sum(grid: Grid, areas: Sequence[Group], values: set[int]) -> None:
    """Warn of rows that count the same people again, which shows even in a single area."""
    for name, table in _sums_by_label(grid, areas, values):
        if all(map(read_band, table)):
            continue
        halves = table.sum(axis=1) / 2
        totals = [n for n in table if np.allclose(table[n], halves, rtol=NEAR_A_TOTAL_POPULATION)]
        if all(map(_NAMES_A_YEAR.fullmatch, table)) and not _NAMES_BIRTH.search(name):
            grid.warn(
                f"the populations of {table.shape[1]} times in '{name}' are added up, so people "
                f"count more than once. Choose one, as in 'where: {{{name}: {max(table)}}}'"
            )
        elif len(totals) == 1 and not TOTAL.search(totals[0]):
            grid.warn(
                f"the rows whose '{name}' is '{totals[0]}' hold as many people as all the others, "
                "and are added to them. If they are the total, set "
                f"'where: {{{name}: {totals[0]}}}'"
            )


def _sums_by_label(
    grid: Grid, groups: Sequence[Group], values: set[int]
) -> Iterator[tuple[str, pd.DataFrame]]:
    """Yield each column that tells a group's rows apart: its name, and sums by [group, label]."""
    for column in parts_columns(grid, [[row for row, _ in group] for group in groups], values):
        cells = [
            (number, text_of(grid.rows[row][column])[:60], value)
            for number, group in enumerate(groups)
            for row, value in group
        ]
        if len({label for _, label, _ in cells}) <= MOST_LABELS:
            sums = pd.DataFrame(cells).groupby([0, 1])[2].sum()
            yield grid.names[column], sums.unstack(fill_value=0)


def _label_rank(grid: Grid, column: int) -> tuple[bool, int]:
    """Return a sort key that puts likely labels first: columns of text with few values."""
    texts = [text_of(cell) for cell in {row[column] for row in grid.rows}]
    return all(re.fullmatch(r"[-\d.,]*|NA", text) for text in texts), len(texts)


def _is_total(label: str, table: pd.DataFrame, sums: Array) -> bool:
    own = table[label].to_numpy()
    others = sums - own
    own, others = own[own > 0], others[own > 0]
    if not len(own) or own.sum() < sums.sum() / 3:
        return False
    if TOTAL.search(label):
        return bool(np.abs(own - others).sum() <= NEAR_A_NAMED_TOTAL * own.sum())
    is_enough = len(own) >= FEWEST_GROUPS and own.sum() >= FEWEST_EVENTS
    return table.shape[1] > 2 and is_enough and np.isclose(own, others).mean() >= MOST_GROUPS


def _agree(one: Array, other: Array) -> bool:
    both = (one > 0) & (other > 0)
    sums, gaps = (one + other)[both], np.abs(one - other)[both]
    if both.sum() < FEWEST_GROUPS or np.median(sums) < FEWEST_EVENTS / 3:
        return False
    return bool(np.median(gaps / np.minimum(NEAR * sums, NEAR_POISSON_SDS * np.sqrt(sums))) < 1)
