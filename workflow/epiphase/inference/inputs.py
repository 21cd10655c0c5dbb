"""An input's value on every day of a run, from a series that may have gaps."""

import numpy as np
import pandas as pd

from epiphase.base.arrays import Array
from epiphase.base.origins import ConfigError
from epiphase.settings.estimate import Input
from epiphase.settings.priors import WEEK

# Enough for a monthly series. Over a longer gap, a straight line would be an invention.
LONGEST_GAP = 31


def daily_values(series: pd.Series, settings: Input, dates: pd.DatetimeIndex) -> Array:
    """Gaps are bridged by straight lines, and beyond its ends a series keeps its nearest value."""
    known = series.dropna()
    reach = settings.lag_days + settings.mean_days - 1
    days = np.arange(-reach, len(dates) - settings.lag_days)
    filled = np.interp(days, (known.index - dates[0]).days, known)
    return np.convolve(filled, np.ones(settings.mean_days), "valid") / settings.mean_days


def check_cover(
    name: str, series: pd.Series, settings: Input, days: pd.DatetimeIndex, area: str
) -> None:
    """Refuse an input that would have to be made up for much of the study's `days`."""
    place, dates = ("inputs", name), series.dropna().index
    if dates.empty:
        raise ConfigError(place, f"{area} has no value of it. Do the files spell the area alike?")
    last = days[-1] - pd.Timedelta(days=settings.lag_days)
    gaps = (dates[1:] - dates[:-1]).days.to_numpy()
    slack = min(max(WEEK, np.median(gaps) if len(gaps) else 0), LONGEST_GAP)
    if (dates[0] - days[0]).days > slack or (last - dates[-1]).days > slack:
        raise ConfigError(
            place,
            f"in {area} it runs from {dates[0].date()} to {dates[-1].date()}, but is needed from "
            f"{days[0].date()} to {last.date()}. Add values, or fit fewer days.",
        )
    first = days[0] - pd.Timedelta(days=settings.lag_days)
    for gap in np.flatnonzero((gaps > LONGEST_GAP) & (dates[1:] > first) & (dates[:-1] < last)):
        raise ConfigError(
            place,
            f"{area} has no value between {dates[gap].date()} and {dates[gap + 1].date()}. "
            f"At most {LONGEST_GAP} days are bridged.",
        )
