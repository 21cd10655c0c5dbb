"""Say in which unit a series is shown and forecast, which may differ from that of its file."""

from epiphase.base.units import SHARE, UNITS, Unit
from epiphase.settings.series import Series


def unit_of(series: Series) -> Unit:
    """Positives `out_of` a denominator are shown as a share."""
    return SHARE if series.out_of and series.unit == "count" else UNITS[series.unit]


def is_level(series: Series) -> bool:
    """Whether the series has a peak and no total, as a stock and any measurement have."""
    return series.kind == "stock" or not unit_of(series).adds_up
