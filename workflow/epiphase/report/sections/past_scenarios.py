"""Select the outcomes of the study's own scenarios of the past."""

from dataclasses import dataclass

import pandas as pd

from epiphase.report.attack_rate import ATTACK_RATE
from epiphase.report.study import Outcome, Section
from epiphase.report.values import Interval, indexed


@dataclass(frozen=True)
class PastScenario:
    """The baseline comes first, and has no `difference`.

    `begun_percent` is given if a change waits for its threshold in vain in some draws, and
    `triggered` holds the median, the lower and the upper day on which it came in the others.
    """

    name: str
    attack_rate: Interval
    events: Interval
    difference: Interval | None
    peaks: list[Interval]
    begun_percent: float | None
    triggered: list[pd.Timestamp]


class PastScenarios(Section):
    @property
    def exist(self) -> bool:
        return self.study.has_rows("estimate/past_scenarios")

    @property
    def peaks(self) -> list[Outcome]:
        return [outcome for outcome in self.study.outcomes(leads=True) if outcome.is_stock]

    def scenarios(self, area: str) -> list[PastScenario]:
        table = self.table("estimate/past_scenarios", area=area)
        scenarios: list[PastScenario] = []
        for name, rows in table.groupby("name", sort=False):
            found = indexed(rows, "quantity")
            events, is_baseline = found[self.study.counted.quantity], not scenarios
            is_uncertain = not is_baseline and events["begun_percent"] < 100
            days = [events[f"triggered_{end}"] for end in ("median", "lower", "upper")]
            scenarios.append(
                PastScenario(
                    name=str(name),
                    attack_rate=self.study.attack_rate.interval(found[ATTACK_RATE]),
                    events=Interval.of(events),
                    difference=None if is_baseline else Interval.of(events, "averted_"),
                    peaks=[Interval.of(found[peak.quantity]) for peak in self.peaks],
                    begun_percent=events["begun_percent"] if is_uncertain else None,
                    triggered=[pd.Timestamp(day) for day in days if pd.notna(day)],
                )
            )
        return scenarios
