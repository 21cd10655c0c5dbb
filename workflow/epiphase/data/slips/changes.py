"""Allow for the changes of reporting that a study declares."""

import numpy as np
import pandas as pd

from epiphase.data.columns import TO_ESTIMATE
from epiphase.data.slips.steps import measure_steps

# A factor is estimated from at most so many reports on each side of its change.
REPORTS_ON_EACH_SIDE = 42
# Its standard error is added to the counts of so many days before the change, or to the last count.
DOUBTED_DAYS = 14


def allow_for_changes(reports: pd.DataFrame, changes: pd.Series) -> pd.DataFrame:
    """Scale each `share` by its `level` of reporting, which is 1 after the last change.

    `changes` has each factor under the day of the first report that it touches. The model thus
    describes the counts as they are reported now, which is what a forecast must continue.
    """
    levels, cvs = np.ones(len(reports)), reports["cv"].to_numpy(copy=True)
    is_kept = (reports["left_out"] == "").to_numpy()
    periods = changes.index.searchsorted(reports.index, "right")
    for period, factor in enumerate(changes):
        if factor == TO_ESTIMATE:
            before = np.flatnonzero(is_kept & (periods == period))[-REPORTS_ON_EACH_SIDE:]
            after = np.flatnonzero(is_kept & (periods == period + 1))[:REPORTS_ON_EACH_SIDE]
            if not (len(before) and len(after)):
                continue
            rows = np.append(before, after)
            step = measure_steps(reports.iloc[rows], (rows >= after[0])[:, None].astype(float))
            factor = np.exp(step.log_factors[0])
            ages = (reports.index[before[-1]] - reports.index[before]).days
            doubted = before[ages < DOUBTED_DAYS]
            cvs[doubted] = np.hypot(cvs[doubted], step.standard_errors[0])
        levels[periods <= period] /= factor
    return reports.assign(level=levels, share=reports["share"] * levels, cv=cvs)
