"""The data of the study's areas and days: what there is, what is missing, and what is odd."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from epiphase.base.names import SIMULATED_AREA
from epiphase.base.origins import ConfigError
from epiphase.base.tables import Tables, labelled
from epiphase.data.areas import Area, area_key, select_area
from epiphase.inference.likelihood import read_counts
from epiphase.settings.estimate import WEEK, Observed
from epiphase.settings.phases import Phase


def summarise_data(
    data: Tables, names: list[str], phases: list[Phase], observed: Mapping[str, Observed]
) -> Tables:
    observations = data["observations"]
    if set(observations["area"]) == {SIMULATED_AREA}:
        names = [SIMULATED_AREA]
    observed = {name: series for name, series in observed.items() if name in observations}
    totals = [name for name, series in observed.items() if series.kind == "total"]
    increments = observations.groupby("area")[totals].diff().add_prefix("new_")
    observations = observations.assign(**{n: v for n, v in increments.items() if n not in observed})
    areas = [select_area(observations, data["populations"], name, phases) for name in names]
    for area in areas:
        check_counts(area, observed)
    oddities = data["oddities"]
    first, last = (pd.Timestamp(day) for day in (phases[0].start, phases[-1].end))
    oddities = oddities[
        (oddities["date"] <= last) & (pd.to_datetime(oddities["last_date"]) >= first)
    ]
    return {
        "areas": pd.DataFrame(
            {"area": area.name, "population": area.population, "days": len(area.observations)}
            for area in areas
        ),
        "series": pd.DataFrame(_gaps(area, name) for area in areas for name in observed),
        "counts": pd.concat(labelled(a.observations.reset_index(), area=a.name) for a in areas),
        "per_100000": pd.concat(
            labelled((1e5 * a.observations / a.population).round(3).reset_index(), area=a.name)
            for a in areas
        ),
        "oddities": oddities.assign(
            in_study=oddities["area"].map(area_key).isin(map(area_key, names))
        ),
    }


def check_counts(area: Area, observed: Mapping[str, Observed]) -> None:
    """Refuse what no fit could make sense of."""
    usable = 0
    for name, observation in observed.items():
        if not observation.model:
            continue
        series = area.observations[name]
        if observation.kind == "stock" and series.max() > area.population:
            raise ConfigError(
                ("observed", name),
                f"{area.name} has {series.max():,.0f} on {series.idxmax().date()}, which is more "
                f"than its population of {area.population:,.0f}.",
            )
        close = series.dropna().index.diff() < pd.Timedelta(days=WEEK)
        if observation.kind == "weekly" and close.any():
            raise ConfigError(
                ("observed", name, "kind"),
                f"{area.name} has weekly counts less than a week apart, as on "
                f"{series.dropna().index[close][0].date()}. Are they 'daily'?",
            )
        # A week's count on the first day needs the days before it.
        padded = np.concatenate([np.full(WEEK, np.nan), series])
        usable += len(read_counts(padded, observation).values)
    if usable < 3:
        raise ConfigError(
            ("areas",), f"{area.name} has fewer than 3 counts to fit within the phases."
        )


def describe_phases(phases: list[Phase]) -> pd.DataFrame:
    table = pd.DataFrame([phase.plain() | {"days": phase.days} for phase in phases])
    return labelled(table, phase=table.index + 1)


def _gaps(area: Area, name: str) -> dict[str, object]:
    present = area.observations[name].notna()
    days = present.index[present]
    # With a count imagined on either side, a gap at an end is measured like any other.
    counted_days = np.flatnonzero([True, *present, True])
    return {
        "area": area.name,
        "series": name,
        "first": days.min(),
        "last": days.max(),
        "counts": len(days),
        "missing_days": len(present) - len(days),
        "longest_gap": np.diff(counted_days).max() - 1,
    }
