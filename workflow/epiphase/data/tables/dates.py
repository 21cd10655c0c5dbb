"""Read dates, taking the order of day and month from the file as a whole."""

import datetime
import re
from collections.abc import Sequence
from contextlib import suppress

from epiphase.data.formats.grid import Cell, Grid, Place, text_of
from epiphase.data.tables import periods

_TIME = re.compile(
    r"(?:t|,? )\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)? ?(?:[ap]m)? ?(?:z|utc|gmt|[+-]\d\d(?::?\d\d)?)?$",
    re.IGNORECASE,
)
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_PART = r"(\d{1,4}|[a-z]{3,9})(?:st|nd|rd|th)?"
_THREE_PARTS = re.compile(rf"{_PART}[-/., ]+{_PART}[-/., ]+(\d{{1,4}})\.?", re.ASCII)
_COMPACT = re.compile(r"(\d{4})(\d\d)(\d\d)", re.ASCII)
_ORDERS = {"day, month, year": (2, 1, 0), "month, day, year": (2, 0, 1), "year first": (0, 1, 2)}
# This key marks a date that is the same in every order of day and month.
_PLAIN = "plain"


def readings(cell: Cell, grid: Grid) -> dict[str, datetime.date]:
    """Return every date that the cell may mean, keyed by the order of day, month and year."""
    if isinstance(cell, datetime.date):
        return {} if grid.file.day_zero else {_PLAIN: cell}
    text = text_of(cell)
    if grid.file.day_zero:
        with suppress(OverflowError):
            if whole := re.fullmatch(r"(-?\d{1,7})(?:[.,]0{1,2})?", text):
                return {_PLAIN: grid.file.day_zero + datetime.timedelta(int(whole[1]))}
        return {}
    if week := _week(text, grid):
        end = periods.week_end(*week, grid.file.weeks)
        return {_PLAIN: end} if end else {}
    if grid.file.date_format:
        for spelling in (text, _TIME.sub("", text)):
            with suppress(ValueError, re.error):
                return {_PLAIN: periods.parse(spelling, grid.file.date_format)}
        return {}
    if end := periods.month_end(text):
        return {_PLAIN: end}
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
                [name.startswith(month) for name in periods.MONTHS].index(True) + 1
                if named
                else month
            )
            century = 0 if len(year) == 4 else 2000 if int(year) < 69 else 1900
            plain = named or (order == "year first" and len(year) == 4)
            date = datetime.date(century + int(year), int(number), int(day))
            by_format[_PLAIN if plain else order] = date
    return by_format


def period_of(cell: Cell, grid: Grid) -> str:
    """Return whether a date cell names a "day", a "week" or a "month"."""
    text, date_format = text_of(cell), grid.file.date_format
    if _week(text, grid) or periods.week_code(date_format or ""):
        return "week"
    return "month" if periods.month_end(text) and not date_format else "day"


def joined(grid: Grid, row: int, columns: Sequence[int]) -> Cell:
    """Return a row's date as one cell, joining its parts if it spans several columns."""
    cells = [grid.cell((row, column)) for column in columns]
    parts = (text_of(cell).removesuffix(".0") for cell in cells)
    return " ".join(parts) if len(cells) > 1 else cells[0]


def read_dates(
    grid: Grid, places: Sequence[Place], cells: Sequence[Cell] = ()
) -> tuple[list[datetime.date], str]:
    """Return the date at each place, and a phrase that says how the dates were understood.

    If `cells` are given, they are read instead of the cells at the `places`.
    """
    cells = cells or list(map(grid.cell, places))
    first: dict[Cell, Place] = {}
    for cell, place in zip(cells, places, strict=True):
        first.setdefault(cell, place)
    options = {cell: readings(cell, grid) for cell in first}
    typed = any(isinstance(cell, datetime.date) for cell in first)
    orders = list(_ORDERS)
    for cell, candidates in options.items():
        if not candidates:
            raise grid.fault(first[cell], _not_a_date(text_of(cell), grid))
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
    example = next(iter(dates))
    order = "" if len(orders) == len(_ORDERS) else f" ({orders[0]})"
    period = period_of(example, grid)
    meaning = "" if period == "day" else f"the {period} that ends on "
    understood = f"dates such as '{text_of(example)}' for {meaning}{dates[example]}{order}"
    if grid.file.day_zero:
        understood = f"days counted from {grid.file.day_zero}"
    return [dates[cell] for cell in cells], understood


def _week(text: str, grid: Grid) -> tuple[int, int] | None:
    is_formatted = grid.file.date_format and not grid.file.weeks
    return None if is_formatted else periods.year_and_week(text, grid.file.weeks)


def _format(text: str, order: str) -> str:
    """Return the `date_format` that reads this text in this order of day, month and year."""
    text = _TIME.sub("", text)
    codes = ("%Y" if re.search(r"\d{4}", text) else "%y", "%m", "%d")
    ordered = (code for _, code in sorted(zip(_ORDERS[order], codes, strict=True)))
    return re.sub(r"\d+", lambda _: next(ordered), text, count=3)


def _not_a_date(text: str, grid: Grid) -> str:
    """Return the message for a text that could not be read as a date."""
    if week := _week(text, grid):
        system = (grid.file.weeks or "iso").upper()
        advice = "Check 'weeks' (iso or mmwr)."
        if week[1] == 53 and periods.week_end(week[0] - 1, 53, grid.file.weeks):
            advice += f" The first days of January {week[0]} are in week 53 of {week[0] - 1}."
        return f"is no week: {week[0]} has no {system} week {week[1]}. {advice}"
    if grid.file.weeks:
        return "is not a year and a week, as 'weeks' asks. Correct it, or set 'skip_lines'."
    if grid.file.day_zero:
        return "is not a whole number of days, as 'day_zero' asks. Correct it, or set 'skip_lines'."
    if grid.file.date_format:
        return f"is not a date with 'date_format: {grid.file.date_format}'. Correct one of them."
    if periods.year_and_number(text):
        return "is not a date. If it is a year and a week, set 'weeks' to iso or mmwr."
    if re.fullmatch(r"\d\d?|\d{4}", text):
        return (
            "is not a date. For a year and a week, set 'date: [YEAR, WEEK]' and 'weeks' (iso or "
            "mmwr). For day numbers, set 'day_zero'."
        )
    skip = "skip_columns" if grid.file.layout == "column_per_date" else "skip_lines"
    return (
        f"is not a date. Correct it, or set 'date_format', '{skip}', or 'day_zero' for day "
        "numbers (1899-12-30 for those of a spreadsheet)."
    )
