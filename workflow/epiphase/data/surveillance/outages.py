"""Find zeros that are a break in reporting, since no epidemic stops from one week to the next."""

from itertools import groupby

import numpy as np

from epiphase.base.arrays import Array
from epiphase.settings.priors import WEEK

# An outage follows a count of at least NEVER_VANISH, and lasts from a week to LONGEST_OUTAGE days.
# A longer run of zeros is taken as lasting.
NEVER_VANISH, LONGEST_OUTAGE = 30, 2 * WEEK


def is_outage(values: Array, days: Array) -> Array:
    """Return whether each count is part of an outage. They are in order, and cover `days` each."""
    marks = np.zeros(len(values), bool)
    for is_zero, run in groupby(range(1, len(values)), lambda index: values[index] == 0):
        rows = list(run)
        is_sudden = is_zero and values[rows[0] - 1] >= NEVER_VANISH
        marks[rows] = is_sudden and WEEK <= days[rows].sum() <= LONGEST_OUTAGE
    return marks
