"""List what the fit does about slips of reporting, so that no count is set aside unseen."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from epiphase.analysis.scrutiny.recent_steps import first_days
from epiphase.data.reports import BACKLOG, DECLARED, STANDSTILL, screen_reports
from epiphase.settings.series import Series

SLIP_COLUMNS = ["slip", "date", "last_date", "left_out", "factor"]
CHANGE_OF_REPORTING = "change of reporting"
_NAMES = {DECLARED: "declared slip", BACKLOG: "backlog", STANDSTILL: "standstill"}


def list_slips(table: pd.DataFrame, name: str, series: Series) -> Iterator[tuple[object, ...]]:
    """Each run of days whose events are `left_out`, and each change with its `factor`."""
    reports = screen_reports(table, name, series)
    reports = reports.assign(first=first_days(reports))
    runs = (reports["left_out"] != reports["left_out"].shift()).cumsum()
    for _, run in reports.groupby(runs):
        if reason := run["left_out"].iloc[0]:
            events = np.nan if series.kind == "stock" else run["value"].sum()
            yield _NAMES[reason], run["first"].iloc[0], run.index[-1], events, np.nan
    factors = (reports["level"] / reports["level"].shift()).dropna()
    for day, factor in factors[factors != 1].items():
        yield CHANGE_OF_REPORTING, reports["first"][day], reports.index[-1], np.nan, factor
