"""Select each area's attack rate and reproduction numbers, and the causes of the fall in R."""

from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from epiphase.report.attack_rate import ATTACK_RATE
from epiphase.report.study import Outcome, Section
from epiphase.report.values import Interval, indexed, records


@dataclass(frozen=True)
class AreaEstimate:
    """`reproduction` follows the columns. It has None where a measure never came in the area."""

    area: str
    is_flagged: bool
    attack_rate: Interval
    reproduction: list[Interval | None]


@dataclass(frozen=True)
class Cause:
    label: str
    factor: Interval
    share: Interval | None


@dataclass(frozen=True)
class Fall:
    """The causes of the change in R from its first value to its lowest, which was on `date`."""

    date: pd.Timestamp
    causes: list[Cause]


@dataclass(frozen=True)
class Duration:
    """A series' "lag" or "stay", as its `key` says. `words` end a sentence about it."""

    label: str
    key: str
    words: str


class Estimate(Section):
    @property
    def durations(self) -> list[Duration]:
        return [
            Duration(row["label"], key, row[key])
            for row in self.study.rows("estimate/series")
            for key in ("lag", "stay")
            if pd.notna(row[key])
        ]

    @property
    def unobserved(self) -> list[Outcome]:
        return self.study.outcomes(is_unobserved=True)

    @property
    def has_courses(self) -> bool:
        return self.study.has_rows("estimate/courses")

    @cached_property
    def reproduction_columns(self) -> dict[str, str]:
        """The headings of the reproduction numbers, by their quantity in the summary."""
        study = self.study
        columns = {"r_phase_1": "R on the first day"}
        if study.has_phases:
            columns = {f"r_phase_{phase}": f"R in phase {phase}" for phase in study.phases["phase"]}
        if study.lists_measures:
            tagged = study.measures.dropna(subset="tag").drop_duplicates("tag")
            columns |= {f"r_{row['tag']}": f"R at “{row['name']}”" for row in records(tagged)}
        return columns | {"r_latest": "R on the last day"}

    @property
    def estimates(self) -> list[AreaEstimate]:
        return [self._estimate(area) for area in self.study.areas]

    def _estimate(self, area: str) -> AreaEstimate:
        summary = indexed(self.table("estimate/summary", area=area), "quantity")
        return AreaEstimate(
            area=area,
            is_flagged=self.study.has_rows("estimate/flags", area=area),
            attack_rate=self.study.attack_rate.interval(summary[ATTACK_RATE]),
            reproduction=[
                Interval.of(summary[name]) if name in summary else None
                for name in self.reproduction_columns
            ],
        )

    @property
    def has_falls(self) -> bool:
        return self.study.has_rows("estimate/attribution")

    def fall(self, area: str) -> Fall | None:
        rows = self.table("estimate/attribution", area=area)
        if rows.empty:
            return None
        parts, causes = indexed(rows, "part"), []
        for part, label in self._cause_labels.items():
            if row := parts.get(part):
                has_share = part != "all" and pd.notna(row["share_median"])
                share = Interval.of(row, "share_") if has_share else None
                causes.append(Cause(label, Interval.of(row), share))
        return Fall(rows["date"].iloc[0], causes)

    @property
    def _cause_labels(self) -> dict[str, str]:
        only_inputs = self.settings["inputs"] and not self.study.has_phases
        return {
            "measures": f"{self.study.measure_word.capitalize()}s",
            "walk": "The walk: gradual change",
            "other": "Inputs, and any term in time" if only_inputs else "Other changes",
            "immunity": "Immunity",
            "all": "All together",
        }
