"""Read the weekly plague deaths of Bombay, as the R package fitode keeps them."""

from pathlib import Path

import pandas as pd
import rdata


def read_bombay(path: Path) -> pd.DataFrame:
    """Return the deaths in the week that ends on each `day`, counted from 17 December 1905."""
    weeks = rdata.read_rda(path)["bombay"]
    return pd.DataFrame(
        {"day": 7 * weeks["week"].to_numpy(int), "deaths": weeks["mort"].to_numpy(int)}
    )
