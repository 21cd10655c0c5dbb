"""Name the curves that several figures draw."""

from epiphase.base.tables import Results
from epiphase.base.units import UNITS
from epiphase.report.attack_rate import AttackRate


def titles(results: Results) -> dict[str, tuple[str, str]]:
    """Return each curve's title and unit."""
    series, attack_rate = results.table("estimate/series"), AttackRate.of(results)
    return {
        row["curve"]: (row["label"], UNITS[row["unit"]].axis_label(row["kind"] == "stock"))
        for row in series.to_dict("records")
    } | {"attack_rate_percent": (attack_rate.title, attack_rate.unit)}
