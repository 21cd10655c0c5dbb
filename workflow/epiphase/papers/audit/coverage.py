"""Read where each numbered table, figure and example of the papers is in the report."""

import re
from collections.abc import Iterable
from pathlib import Path

import pandas as pd

from epiphase.base.errors import InputError
from epiphase.base.tables import read_table


def read_coverage(paths: Iterable[Path]) -> pd.DataFrame:
    """Return all entries, by paper and in the order of their numbers."""
    rows = []
    for path in paths:
        for line, row in enumerate(read_table(path, as_text=True).to_dict("records"), start=2):
            if not row["anchor"] and not row["reason"]:
                raise InputError(f"{path}, line {line}: give an anchor, or a reason for none.")
            rows.append(row)
    return pd.DataFrame(sorted(rows, key=_order))


def _order(row: dict[str, str]) -> tuple[str, str]:
    return row["source"], re.sub(r"\d+", lambda number: number[0].zfill(3), row["item"])
