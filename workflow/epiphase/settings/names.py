"""Refuse the names that a study's series may not have, because a result would be overwritten."""

import re
from collections.abc import Iterable, Mapping

from epiphase.base.documents import PlacedError
from epiphase.settings.ages import Ages
from epiphase.settings.estimate import Input, Observed
from epiphase.settings.measures import Measure
from epiphase.settings.phases import Phase
from epiphase.settings.units import is_level

# These columns stand beside the series in the table of observations.
KEY_COLUMNS = {"area", "date"}
# These curves are tabulated beside those of the series.
CURVES = ("new_infections", "attack_rate_percent")
# A summary has these quantities, and a row for each series of events under its own name.
QUANTITIES = r"infections|r_initial|r_latest|r_phase_\d+|survey_percent(_\d+)?"
TAKEN_BY_RESULT = "this name is taken by a result; choose another."


def check_names(
    observed: Mapping[str, Observed],
    inputs: Mapping[str, Input],
    ages: Ages | None,
    tagged: Iterable[Phase | Measure],
) -> None:
    """Refuse a series or an input whose name a result already has.

    A sum that series are `part_of` counts as a series too. A stock's row in a summary is called
    `peak_NAME`.
    """
    quantities = {f"r_{each.tag}" for each in tagged if each.tag}
    quantities |= {f"attack_rate_percent_{group}" for group in (ages.groups if ages else [])}
    fitted = [
        (name, series)
        for own, series in observed.items()
        for name in (series.part_of, own)
        if name and series.model
    ]
    quantities |= {f"peak_{name}" for name, series in fitted if is_level(series)}
    for name, series in fitted:
        is_quantity = name in quantities or re.fullmatch(QUANTITIES, name)
        if name in CURVES or (is_quantity and not is_level(series)):
            raise PlacedError(("observed", name), TAKEN_BY_RESULT)
    for name in sorted(KEY_COLUMNS & observed.keys()):
        raise PlacedError(("observed", name), TAKEN_BY_RESULT)
    for name in sorted(KEY_COLUMNS & inputs.keys()):
        raise PlacedError(("inputs", name), "this name is taken by a series; choose another.")
