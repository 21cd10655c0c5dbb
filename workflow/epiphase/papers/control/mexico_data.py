"""Read the confirmed cases of H1N1 in all of Mexico, 2009."""

from pathlib import Path

import pandas as pd


def read_mexico(path: Path) -> pd.DataFrame:
    """Return the new `cases` by `date`, and by `day` counted from 0 at the file's first case."""
    rows = pd.read_csv(path)
    dates = pd.to_datetime(rows["fecha"], format="%d/%m/%Y")
    return pd.DataFrame({"date": dates, "day": (dates - dates.min()).dt.days, "cases": rows["I"]})
