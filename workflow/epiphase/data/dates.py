"""Read dates, taking the order of day and month from the file as a whole."""

import datetime
import re
from collections.abc import Sequence
from contextlib import suppress

from epiphase.data.grid import Cell, Grid, Place, text_of

_MONTHS = (
    *("january", "february", "march", "april", "may", "june", "july"),
    *("august", "september", "october", "november", "december"),
)
_TIME = re.compile(
    r"(?:t|,? )\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)? ?(?:[ap]m)? ?(?:z|utc|gmt|[+-]\d\d(?::?\d\d)?)?$",
    re.IGNORECASE,
)
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_PART = r"(\d{1,4}|[a-z]{3,9})(?:st|nd|rd|th)?"
_THREE_PARTS = re.compile(rf"{_PART}[-/., ]+{_PART}[-/., ]+(\d{{1,4}})\.?", re.ASCII)
_COMPACT = re.compile(r"(\d{4})(\d\d)(\d\d)", re.ASCII)
_ORDERS = {"day, month, year": (2, 1, 0), "month, day, year": (2, 0, 1), "year first": (0, 1, 2)}
# The reading of a date that no order can change.
_PLAIN = "plain"


def readings(cell: Cell, grid: Grid) -> dict[str, datetime.date]:
    """Every date that the cell may mean, by the order of its parts."""
    if isinstance(cell, datetime.date):
        return {} if grid.file.day_zero else {_PLAIN: cell}
    text = text_of(cell)
    if grid.file.day_zero:
        with suppress(OverflowError):
            if whole := re.fullmatch(r"(-?\d{1,7})(?:[.,]0{1,2})?", text):
                return {_PLAIN: grid.file.day_zero + datetime.timedelta(int(whole[1]))}
        return {}
    if grid.file.date_format:
        for spelling in (text, _TIME.sub("", text)):
            with suppress(ValueError, re.error):
                return {_PLAIN: datetime.datetime.strptime(spelling, grid.file.date_format).date()}
        return {}
    text = _WEEKDAY.sub("", _TIME.sub("", text).lower())
    match = _COMPACT.fullmatch(text) or _THREE_PARTS.fullmatch(text)
    if not match:
        return {}
    by_format = {}
    for order, positions in _ORDERS.items():
        year, month, day = (match[position + 1] for position in positions)
        named = month.isalpha()
        if len(year) not in (2, 4) or len(day) > 2:
            continue
        if named and len(year) == 2 and order == "year first":
            continue
        with suppress(ValueError):
            number = (
                [name.startswith(month) for name in _MONTHS].index(True) + 1 if named else month
            )
            century = 0 if len(year) == 4 else 2000 if int(year) < 69 else 1900
            plain = named or (order == "year first" and len(year) == 4)
            date = datetime.date(century + int(year), int(number), int(day))
            by_format[_PLAIN if plain else order] = date
    return by_format


def read_dates(grid: Grid, places: Sequence[Place]) -> list[datetime.date]:
    first: dict[Cell, Place] = {}
    for place in places:
        first.setdefault(grid.cell(place), place)
    options = {cell: readings(cell, grid) for cell in first}
    typed = any(isinstance(cell, datetime.date) for cell in first)
    orders = list(_ORDERS)
    for cell, candidates in options.items():
        if not candidates:
            raise grid.fault(first[cell], _not_a_date(grid))
        if _PLAIN in candidates:
            continue
        if typed:
            raise grid.fault(
                first[cell],
                "is text among date cells, so the spreadsheet may have swapped day and month "
                "in those. Check them, then set 'date_format'.",
            )
        if not candidates.keys() & orders:
            raise grid.fault(
                first[cell],
                f"does not follow the order of the earlier dates ({orders[0]}). "
                "Correct it, or set 'date_format'.",
            )
        orders = [order for order in orders if order in candidates]
    dates = {}
    for cell, candidates in options.items():
        meanings = sorted({candidates[order] for order in (_PLAIN, *orders) if order in candidates})
        if len(meanings) > 1:
            formats = " or ".join(f"'{_format(text_of(cell), order)}'" for order in orders)
            message = f"may be {' or '.join(map(str, meanings))}. Set 'date_format' to {formats}."
            raise grid.fault(first[cell], message)
        dates[cell] = meanings[0]
    if grid.file.day_zero:
        grid.understood.append(f"days counted from {grid.file.day_zero}")
    else:
        example = next(iter(dates))
        order = "" if len(orders) == len(_ORDERS) else f" ({orders[0]})"
        grid.understood.append(f"dates such as '{text_of(example)}' for {dates[example]}{order}")
    return [dates[grid.cell(place)] for place in places]


def _format(text: str, order: str) -> str:
    text = _TIME.sub("", text)
    codes = ("%Y" if re.search(r"\d{4}", text) else "%y", "%m", "%d")
    ordered = (code for _, code in sorted(zip(_ORDERS[order], codes, strict=True)))
    return re.sub(r"\d+", lambda _: next(ordered), text, count=3)


def _not_a_date(grid: Grid) -> str:
    if grid.file.day_zero:
        return "is not a whole number of days, as 'day_zero' asks. Correct it, or set 'skip_lines'."
    if grid.file.date_format:
        return f"is not a date with 'date_format: {grid.file.date_format}'. Correct one of them."
    skip = "skip_columns" if grid.file.layout == "column_per_date" else "skip_lines"
    return (
        f"is not a date. Correct it, or set 'date_format', '{skip}', or 'day_zero' for day "
        "numbers (1899-12-30 for those of a spreadsheet)."
    )
