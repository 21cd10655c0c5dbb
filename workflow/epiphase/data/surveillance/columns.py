"""The columns that may stand beside a series in the table of observations."""

import pandas as pd

# The interval of a suppressed count, whose middle the series holds.
LOWER, UPPER = "lower", "upper"
# How much of a recent count is taken to be reported, and the coefficient of variation of that.
# A count whose share is 0 is left out of the fit.
SHARE, SHARE_CV = "reported_share", "reported_share_cv"
# This is 1 where a count covers a declared holiday or backlog, or straddles a change of reporting.
LEFT_OUT = "left_out"
# On the first count that a declared change of reporting touches: its factor, or else TO_ESTIMATE.
CHANGE, TO_ESTIMATE = "reporting_change", 0.0


def beside(series: str, what: str) -> str:
    """No series has a dot in its name."""
    return f"{series}.{what}"


def is_series(column: str) -> bool:
    return "." not in column and column not in ("area", "date")


def column_beside(table: pd.DataFrame, series: str, what: str, default: object) -> pd.Series:
    return table.reindex(columns=[beside(series, what)]).iloc[:, 0].astype(float).fillna(default)
