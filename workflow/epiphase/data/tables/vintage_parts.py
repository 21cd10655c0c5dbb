"""Find the columns by which a row of one vintage is known again in the next.

Rows that are added up are parts, such as age bands, and a later row replaces the earlier one of
its own part. If a column such as `status` were taken to name parts, no row would be replaced.
"""

from collections.abc import Sequence

from epiphase.data.formats.grid import Grid

# A history holds the rows of each vintage of one area and date, in the order of time.
History = Sequence[Sequence[int]]
# A column that tells rows apart in no more than this share of the vintages may name no parts.
RARELY_NEEDED = 0.2


def lasting_parts(grid: Grid, histories: Sequence[History], values: set[int]) -> list[int]:
    """Return the columns that tell the rows of each vintage apart, with none that can be spared.

    Of two columns that do so equally well, the one is kept whose labels last from one vintage to
    the next. The columns of `values` are never among them.
    """
    vintages = [rows for history in histories for rows in history if len(rows) > 1]
    keys = {
        column: {row: grid.key(row, column) for each in histories for rows in each for row in rows}
        for column in range(len(grid.header))
        if column not in values
        and any(len({grid.rows[row][column] for row in rows}) > 1 for rows in vintages)
    }

    def count_parts(columns: Sequence[int]) -> list[int]:
        return [len({tuple(keys[c][row] for c in columns) for row in rows}) for rows in vintages]

    changes = {column: _count_changes(histories, keys[column]) for column in keys}
    chosen, parts = list(keys), count_parts(list(keys))
    for column in sorted(keys, key=lambda column: (changes[column], column), reverse=True):
        others = [other for other in chosen if other != column]
        needed = sum(fewer < own for fewer, own in zip(count_parts(others), parts, strict=True))
        if not needed:
            chosen = others
        elif needed <= RARELY_NEEDED * len(vintages) and changes[column] > len(histories) / 2:
            grid.warn(
                f"the column '{grid.names[column]}' changes from one vintage to the next, and "
                f"alone tells rows apart in {needed:,} vintage(s) of a date. So it is taken to "
                "name parts, and earlier rows are added to later ones. If a later row replaces an "
                "earlier one, remove the rows that repeat within a vintage"
            )
    return chosen


def _count_changes(histories: Sequence[History], labels: dict[int, str]) -> int:
    """Return how many labels first appear in a later vintage of their area and date."""
    return sum(
        len({labels[row] for rows in later for row in rows} - {labels[row] for row in first})
        for first, *later in histories
    )
