"""Select the outcomes of each rollout of the doses."""

from dataclasses import dataclass

from epiphase.report.attack_rate import ATTACK_RATE
from epiphase.report.study import Section
from epiphase.report.values import Interval, indexed, percent


@dataclass(frozen=True)
class Rollout:
    """The rollout that was given comes first, and has no `difference`."""

    name: str
    attack_rate: Interval
    events: Interval
    difference: Interval | None


class Vaccination(Section):
    @property
    def coverage_percent(self) -> float:
        return percent(self.settings["vaccination"]["coverage"])

    def rollouts(self, area: str) -> list[Rollout]:
        table = self.table("estimate/vaccination", area=area)
        rollouts: list[Rollout] = []
        for name, rows in table.groupby("name", sort=False):
            found = indexed(rows, "quantity")
            events = found[self.study.counted.quantity]
            attack_rate = self.study.attack_rate.interval(found[ATTACK_RATE])
            difference = Interval.of(events, "averted_") if rollouts else None
            rollouts.append(Rollout(str(name), attack_rate, Interval.of(events), difference))
        return rollouts
