"""Words that several figures share."""

from typing import NamedTuple

import pandas as pd

from epiphase.base.tables import Results

_ESTIMATES = ["median", "lower", "upper", "value"]


class AttackRate(NamedTuple):
    """How an attack rate is shown. One of the `unit` is so many `percent` in the tables."""

    title: str
    unit: str
    percent: float

    @classmethod
    def of(cls, results: Results) -> "AttackRate":
        """As a share of the people, unless they can be infected more than once."""
        if results.table("estimate/series")["can_repeat"].any():
            return cls("Infections so far", "Per person", 100)
        return cls("Ever infected", "% of the people", 1)

    def in_unit(self, rows: pd.DataFrame) -> pd.DataFrame:
        return rows.assign(**{key: rows[key] / self.percent for key in _ESTIMATES if key in rows})


def titles(results: Results) -> dict[str, tuple[str, str]]:
    """Each curve's title and unit."""
    series, attack_rate = results.table("estimate/series"), AttackRate.of(results)
    return {
        row.curve: (row.label, "People" if row.kind == "stock" else "People a week")
        for row in series.itertuples()
    } | {"attack_rate_percent": (attack_rate.title, attack_rate.unit)}
