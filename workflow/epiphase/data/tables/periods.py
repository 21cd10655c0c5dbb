"""Read dates that name a whole week or month. Each is read as its last day."""

import calendar
import datetime
import re

from epiweeks import Week

MONTHS = (
    *("january", "february", "march", "april", "may", "june", "july"),
    *("august", "september", "october", "november", "december"),
)
_MARKED_WEEK = re.compile(r"(\d{4})[-/_ ]*(?:w|kw|week ?)(\d\d?)", re.ASCII | re.IGNORECASE)
_YEAR_AND_NUMBER = re.compile(r"(\d{4})[-/_. ]?(\d\d)|(\d{4})[-/_. ](\d)", re.ASCII)
_NUMBER_AND_YEAR = re.compile(r"(\d\d?)[-/](\d{4})", re.ASCII)
_NAMED_MONTH = re.compile(r"([a-z]{3,9})\.?[- ](\d{4})", re.ASCII | re.IGNORECASE)
# strptime ignores a week without a day, so each code for a week is given that week's last day.
_LAST_DAYS = {"%V": ("%u", 7), "%W": ("%w", 0), "%U": ("%w", 6)}


def year_and_number(text: str) -> tuple[int, int] | None:
    """Return the year and the number of a text such as 2021-09, which may be a week or a month."""
    if match := _YEAR_AND_NUMBER.fullmatch(text):
        return int(match[1] or match[3]), int(match[2] or match[4])
    return (int(match[2]), int(match[1])) if (match := _NUMBER_AND_YEAR.fullmatch(text)) else None


def year_and_week(text: str, weeks: str | None) -> tuple[int, int] | None:
    """Return a text's year and week. Without `weeks`, the week must be marked, as in 2021-W09."""
    if match := _MARKED_WEEK.fullmatch(text):
        return int(match[1]), int(match[2])
    return year_and_number(text) if weeks else None


def week_end(year: int, week: int, weeks: str | None) -> datetime.date | None:
    try:
        return Week(year, week, system="cdc" if weeks == "mmwr" else "iso").enddate()
    except (ValueError, OverflowError):
        return None


def across_new_year(date: datetime.date, weeks: str | None) -> datetime.date | None:
    """Return the date that was meant if this date's week was written with the calendar year.

    The result is None where that mistake cannot have happened.
    """
    if not datetime.MINYEAR + 1 < date.year < datetime.MAXYEAR - 1:
        return None
    week = Week.fromdate(date, system="cdc" if weeks == "mmwr" else "iso")
    year = week.year + 1 if week.week == 1 else week.year - 1
    end = week_end(year, week.week, weeks) if week.week in (1, 52, 53) else None
    # Only a week that has days of both years can be given the wrong one.
    if not end or (end - datetime.timedelta(days=6)).year == end.year:
        return None
    return end - (week.enddate() - date)


def month_end(text: str) -> datetime.date | None:
    # Six digits alone are more likely a code, or a date with a short year.
    numbers = None if text.isdigit() or "." in text else year_and_number(text)
    if named := _NAMED_MONTH.fullmatch(text):
        months = [n for n, name in enumerate(MONTHS, start=1) if name.startswith(named[1].lower())]
        numbers = (int(named[2]), months[0]) if months else None
    if not (numbers and numbers[0] and 1 <= numbers[1] <= 12):
        return None
    return datetime.date(*numbers, calendar.monthrange(*numbers)[1])


def week_code(date_format: str) -> str | None:
    """Return the week's code, such as %V, if the format names a week but no day within it."""
    if re.search("%[uwaAdj]", date_format):
        return None
    return next((code for code in _LAST_DAYS if code in date_format), None)


def parse(text: str, date_format: str) -> datetime.date:
    if not (code := week_code(date_format)):
        return datetime.datetime.strptime(text, date_format).date()
    if code == "%V":
        date_format = date_format.replace("%Y", "%G")
    day_code, day = _LAST_DAYS[code]
    date = datetime.datetime.strptime(f"{text} {day}", f"{date_format} {day_code}").date()
    # strptime turns a week 53 that does not exist into week 1.
    if code == "%V" and date.isocalendar().week == 1 and re.search(r"(?<!\d)53|53$", text):
        raise ValueError
    return date
