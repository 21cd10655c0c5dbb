"""The units in which a model may count its time, and the calendar that its expressions may read."""

from datetime import date

DAYS_A_YEAR = 365.25
_DAYS_IN = {
    **dict.fromkeys(["second", "sec"], 1 / 86_400),
    **dict.fromkeys(["minute", "min"], 1 / 1440),
    **dict.fromkeys(["hour", "hourly", "hr", "h"], 1 / 24),
    **dict.fromkeys(["day", "daily", "d"], 1),
    **dict.fromkeys(["week", "weekly", "wk", "w"], 7),
    **dict.fromkeys(["fortnight", "fortnightly"], 14),
    **dict.fromkeys(["month", "monthly", "mo"], DAYS_A_YEAR / 12),
    **dict.fromkeys(["year", "yearly", "yr", "y"], DAYS_A_YEAR),
}
# The calendar time that expressions may use, and the parameter that holds its value at t = 0.
CALENDAR_YEAR, START_YEAR = "calendar_year", "start_year"
# The time since the first cases arrived, and the parameter that holds the value of t as they do.
SINCE_INTRODUCTION, INTRODUCTION_TIME = "since_introduction", "introduction_time"
EPOCH = date(2000, 1, 1)


def days_in(unit: str) -> float | None:
    """Return the days in a unit such as "week" or "Years", or None if it is not known."""
    return _DAYS_IN.get(unit.strip().lower().removesuffix("s"))


def calendar_year(day: date) -> float:
    """Return the time at which a day begins. Years are equally long, so a season has no jump."""
    return EPOCH.year + (day - EPOCH).days / DAYS_A_YEAR
