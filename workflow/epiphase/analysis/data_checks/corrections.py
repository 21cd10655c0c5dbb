"""List what the fit does about slips of reporting, so that no count is set aside unseen."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from epiphase.data.surveillance.reports import (
    DECLARED,
    REVISION,
    first_days,
    runs_left_out,
    screen_reports,
)
from epiphase.settings.series import Series

SLIP_COLUMNS = ["slip", "date", "last_date", "left_out", "factor"]
CHANGE_OF_REPORTING = "change of reporting"
_NAMES = {DECLARED: "declared slip", REVISION: "downward revision"}


def list_slips(
    table: pd.DataFrame, name: str, series: Series, since: pd.Timestamp
) -> Iterator[tuple[object, ...]]:
    """Yield a row of SLIP_COLUMNS for each run of days left out, and each change of reporting.

    `left_out` counts the events of a run, and `factor` is the size of a change.
    """
    reports = screen_reports(table, name, series, since)
    reports = reports.assign(first=first_days(reports))
    for reason, run in runs_left_out(reports):
        events = np.nan if series.kind == "stock" or not series.is_count else run["value"].sum()
        yield _NAMES.get(reason, reason), run["first"].iloc[0], run.index[-1], events, np.nan
    factors = (reports["level"] / reports["level"].shift()).dropna()
    for day, factor in factors[factors != 1].items():
        yield CHANGE_OF_REPORTING, reports["first"][day], reports.index[-1], np.nan, factor
