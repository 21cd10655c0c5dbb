"""Simulated counts whose reporting delay drifts and depends on the day of the week."""

import numpy as np
import pandas as pd

DAYS = pd.date_range("2021-03-01", periods=98)
LONGEST = 14
# Little is reported at the weekend, and much on Monday.
WEEKDAYS = np.array([1.5, 1.1, 1.1, 1.1, 1.1, 0.6, 0.2])


def reported_shares(first=0.2, last=0.2, weekdays=WEEKDAYS, noise=0.0, random=None):
    """The shares by [vintage, date]. The daily hazard of report moves from `first` to `last`."""
    days = len(DAYS)
    hazards = np.geomspace(first, last, days) * weekdays[DAYS.day_of_week]
    if noise:
        hazards *= random.lognormal(0, noise, days)
    delays = np.arange(days)[:, None] - np.arange(days)
    shares = -np.expm1(-(hazards[:, None] * (delays >= 0)).cumsum(axis=0))
    return np.where(delays >= LONGEST, 1, shares)


def simulate(rates, shares, random):
    """The counts by [vintage, date], and their final values."""
    arrivals = random.poisson(rates * np.diff(shares, axis=0, prepend=0, append=1).clip(0))
    counts = np.where(np.tri(len(DAYS), dtype=bool), arrivals.cumsum(axis=0)[:-1], np.nan)
    return pd.DataFrame(counts, DAYS, DAYS), pd.Series(arrivals.sum(axis=0), DAYS)


def in_rows(vintages):
    """The table that `as_of` reads, with a row for each count that is new or has changed."""
    changed = vintages.where(vintages != vintages.shift())
    return (
        changed.rename_axis(index="as_of", columns="date")
        .stack()
        .dropna()
        .reset_index(name="cases")
    )
