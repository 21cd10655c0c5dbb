"""Select what each series adds to the estimate."""

from dataclasses import dataclass

import pandas as pd

from epiphase.report.study import Section
from epiphase.report.values import Interval

ENDS = ("median", "lower", "upper")


@dataclass(frozen=True)
class Trial:
    """One fit: to `all` the series, `without` the one that has this `label`, or to it `alone`."""

    fit: str
    label: str
    r_width: float
    r_width_ratio: float
    r_largest_shift: float
    last_r: Interval
    attack_rate: Interval
    peak: list[pd.Timestamp]
    has_converged: bool


class SeriesComparison(Section):
    @property
    def areas(self) -> list[str]:
        """The areas that have counts of two series or more."""
        return list(self.table("series_comparison/summary", fit="without")["area"].unique())

    def trials(self, area: str) -> list[Trial]:
        labels = self.table("estimate/series").set_index("series")["label"]
        return [
            Trial(
                fit=row["fit"],
                label=labels.get(row["series"], ""),
                r_width=row["r_width"],
                r_width_ratio=row["r_width_ratio"],
                r_largest_shift=row["r_largest_shift"],
                last_r=Interval.of(row, "r_latest_"),
                attack_rate=self.study.attack_rate.interval(
                    {end: row[f"attack_rate_{end}"] for end in ENDS}
                ),
                peak=[pd.Timestamp(row[f"peak_{end}"]) for end in ENDS],
                has_converged=row["has_converged"],
            )
            for fit in ("all", "without", "alone")
            for row in self.study.rows("series_comparison/summary", area=area, fit=fit)
        ]

    def left_out(self, area: str) -> list[Trial]:
        """The fits that lack one series, beginning with the one that is least certain of R."""
        trials = [trial for trial in self.trials(area) if trial.fit == "without"]
        return sorted(trials, key=lambda trial: -trial.r_width_ratio)
