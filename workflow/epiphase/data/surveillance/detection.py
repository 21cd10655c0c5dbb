"""Turn the concentrations below a limit of detection into intervals."""

import pandas as pd

from epiphase.data.tables.joining import Term


def censored(name: str, term: Term, values: pd.DataFrame, limits: pd.Series) -> pd.DataFrame:
    """Return the `values`, with the interval from 0 to the limit for each one that lies below it.

    A cell that names a limit of its own, such as `<500`, keeps it.
    """
    grid, limits = term.files[0].grid, limits.where(limits > 0).reindex(values.index)
    is_exact = values["margin"] == 0
    is_below = is_exact & (values["value"] < limits)
    if count := is_below.sum():
        grid.notes.append(f"'{name}' lies below its limit of detection {count:,} time(s).")
    is_unknown = is_exact & (values["value"] == 0) & limits.isna()
    for area, own in is_unknown[is_unknown].groupby("area"):
        grid.warn(
            f"'{name}' was not detected on {len(own):,} date(s) that have no limit of detection, "
            f"such as {own.index[-1][1].date()}. These are left out, so the lowest values are "
            "lacking. Fill in their limits",
            str(area),
        )
    halves = {what: values[what].mask(is_below, limits / 2) for what in ("value", "margin")}
    return values.assign(**halves).mask(is_unknown)
