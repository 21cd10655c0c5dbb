"""Select the warnings that stand above the findings."""

from dataclasses import dataclass
from functools import cached_property

from epiphase.report.study import Section
from epiphase.report.values import Record

MOST_DATA_WARNINGS = 5
MOST_POOR_FITS = 3


@dataclass(frozen=True)
class OddData:
    """Warnings about the counts. `reasons` has the areas of each one that is shown."""

    areas: list[str]
    reasons: dict[str, list[str]]
    has_more: bool
    concerns_lead: bool


@dataclass(frozen=True)
class PoorFits:
    areas: list[str]
    examples: list[Record]


class Alerts(Section):
    @property
    def failures(self) -> list[Record]:
        return self.study.rows("provenance/failures")

    @property
    def failed_areas(self) -> list[str]:
        return list(self.table("provenance/failures")["area"].unique())

    @property
    def backtest_falls_short(self) -> bool:
        return self.study.has_rows("forecast/backtest_warnings")

    @property
    def missing_sources(self) -> list[Record]:
        if not self.study.results.has("data/sources"):
            return []
        return self.study.rows("data/sources", available=False)

    @cached_property
    def odd_data(self) -> OddData | None:
        """The warnings about the counts, with those of the lead area first."""
        flags, lead = self.study.rows("estimate/flags", flag="odd data"), self.study.lead
        if not flags:
            return None
        reasons: dict[str, list[str]] = {}
        for flag in sorted(flags, key=lambda flag: (flag["area"] != lead, flag["area"])):
            reasons.setdefault(flag["reason"], []).append(flag["area"])
        areas = list(dict.fromkeys(flag["area"] for flag in flags))
        return OddData(
            areas=areas,
            reasons=dict(list(reasons.items())[:MOST_DATA_WARNINGS]),
            has_more=len(reasons) > MOST_DATA_WARNINGS,
            concerns_lead=lead in areas,
        )

    @cached_property
    def poor_fits(self) -> PoorFits | None:
        flags = self.study.rows("estimate/flags", flag="poor fit")
        if not flags:
            return None
        return PoorFits(list(dict.fromkeys(flag["area"] for flag in flags)), flags[:MOST_POOR_FITS])
