"""What a series' unit means for the result tables."""

import pandas as pd

from epiphase.base.arrays import Array
from epiphase.base.units import COUNT, Unit
from epiphase.inference.quantities import interval, outcome_name
from epiphase.inference.study import Study
from epiphase.settings.series import Series
from epiphase.settings.units import is_level


def curve_unit(study: Study, name: str) -> Unit:
    """Curves that are no series, such as the infections, are rounded as counts are."""
    return study.readings[name].unit if name in study.readings else COUNT


def rounded_band(study: Study, name: str, draws: Array, decimals: int) -> pd.DataFrame:
    """Return a curve's median and interval by day. Only counts are cut to so many `decimals`."""
    unit = curve_unit(study, name)
    return pd.DataFrame({key: unit.rounded(end, decimals) for key, end in interval(draws).items()})


def outcome_of(name: str, series: Series) -> str:
    """Return the quantity under which tables give a series' total, or else its peak."""
    return outcome_name(name, "stock" if is_level(series) else series.kind)


def shows_level(study: Study, name: str) -> bool:
    """Whether a series says how many are infected, as counts and shares of the population do.

    Any other share or concentration has a factor that the level of infections can trade against, or
    does not depend on that level at all.
    """
    reading = study.readings[name]
    reads_everyone = reading.states_read[study.model.first_states].any()
    has_factor = any(formula.parameters for formula, _ in reading.formulas)
    return reading.unit.adds_up or bool(reads_everyone and not has_factor)
