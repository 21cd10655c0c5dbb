"""Select one area's observations over the phases of a study."""

from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd

from epiphase.base.errors import suggest
from epiphase.base.names import area_key
from epiphase.base.origins import ConfigError
from epiphase.base.tables import select
from epiphase.data.surveillance.reports import first_covered
from epiphase.settings.phases import Phase, check_within_data
from epiphase.settings.series import Series


@dataclass(frozen=True)
class Area:
    """An area of a study, whose `observations` have a row for each date of the phases."""

    name: str
    population: float
    phases: list[Phase]
    observations: pd.DataFrame

    def during(self, phase: Phase) -> pd.DataFrame:
        return self.observations.loc[pd.Timestamp(phase.start) : pd.Timestamp(phase.end)]


def rows_of(table: pd.DataFrame, area: str) -> pd.DataFrame:
    """Return an area's rows, whatever the letter case and spaces of its name."""
    return select(table, area=[n for n in table["area"].unique() if area_key(n) == area_key(area)])


def by_date(observations: pd.DataFrame, area: str) -> pd.DataFrame:
    rows = rows_of(observations, area).drop(columns="area").set_index("date").sort_index()
    if rows.empty:
        hint = suggest(area, observations["area"].unique())
        raise ConfigError(("areas",), f"the data have no area '{area}'. {hint}")
    return rows


def may_join_late(series: Mapping[str, Series]) -> bool:
    """Running totals begin when an outbreak reaches an area, which may be after a study's start."""
    return {each.kind for each in series.values()} == {"total"}


def select_area(
    observations: pd.DataFrame,
    populations: pd.DataFrame,
    name: str,
    phases: list[Phase],
    series: Mapping[str, Series] | None = None,
) -> Area:
    """Return an area's population and its observations over the phases, which the data must span.

    With `series`, the phases may begin on the first day that one of their counts covers, which may
    be before the first row's date. An area that `may_join_late` needs only another to have begun.
    """
    rows = by_date(observations, name)
    first = first_covered(rows, series or {})
    if may_join_late(series or {}):
        first = min(first, observations["date"].min())
    check_within_data(phases, name, first.date(), rows.index[-1].date())
    days = pd.date_range(phases[0].start, phases[-1].end, name="date")
    people = rows_of(populations, name)["population"]
    if people.empty:
        raise ConfigError(("data", "populations"), f"give the population of '{name}'.")
    return Area(name, float(people.iloc[0]), phases, rows.reindex(days))
