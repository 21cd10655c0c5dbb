"""Allow for the changes of reporting that a study declares."""

import numpy as np
import pandas as pd

from epiphase.data.surveillance.columns import TO_ESTIMATE
from epiphase.data.surveillance.slips.steps import Steps, measure_steps

# A factor is estimated from at most this many reports on each side of its change.
REPORTS_ON_EACH_SIDE = 42
# The factor's standard error is added to the CV of the counts within this many days of the last
# count before the change.
UNCERTAIN_DAYS = 14


def allow_for_changes(reports: pd.DataFrame, changes: pd.Series) -> pd.DataFrame:
    """Scale each `share` by its `level` of reporting, which is 1 after the last change.

    `changes` has each factor under the day of the first report that it touches. The model thus
    describes the counts as they are reported now, which is what a forecast must continue.
    """
    levels, cvs = np.ones(len(reports)), reports["cv"].to_numpy(copy=True)
    is_kept = (reports["left_out"] == "").to_numpy()
    for number, (day, factor) in enumerate(changes.items()):
        is_before = reports.index < day
        if factor == TO_ESTIMATE:
            if not (step := measure_change(reports[is_kept], changes.index, number)):
                continue
            factor = np.exp(step.log_factors[0])
            ages = (reports.index[is_kept & is_before][-1] - reports.index).days
            is_uncertain = is_before & (ages < UNCERTAIN_DAYS)
            cvs[is_uncertain] = np.hypot(cvs[is_uncertain], step.standard_errors[0])
        levels[is_before] /= factor
    return reports.assign(level=levels, share=reports["share"] * levels, cv=cvs)


def measure_change(reports: pd.DataFrame, changes: pd.DatetimeIndex, number: int) -> Steps | None:
    """Measure the step at change `number`, from the reports between the changes on either side.

    The result is None unless there is a report on each side of the step.
    """
    periods = changes.searchsorted(reports.index, "right")
    before = np.flatnonzero(periods == number)[-REPORTS_ON_EACH_SIDE:]
    after = np.flatnonzero(periods == number + 1)[:REPORTS_ON_EACH_SIDE]
    if not (len(before) and len(after)):
        return None
    rows = np.append(before, after)
    return measure_steps(reports.iloc[rows], (rows >= after[0])[:, None].astype(float))
