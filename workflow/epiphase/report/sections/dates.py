"""Set the results under the given dates of the phases beside those under estimated dates."""

from dataclasses import dataclass

from epiphase.report.attack_rate import ATTACK_RATE
from epiphase.report.study import Section
from epiphase.report.values import Record, indexed

# A gain in log evidence above this favours the estimated dates.
DECISIVE_GAIN = 3


@dataclass(frozen=True)
class DateComparison:
    """`first_r` and `attack_rate` hold the value under the given dates, then the estimated ones."""

    area: str
    starts: list[Record]
    first_r: list[float]
    attack_rate: list[float]
    gain: float


class Dates(Section):
    decisive_gain = DECISIVE_GAIN

    @property
    def exist(self) -> bool:
        return self.study.has_rows("estimate/dates")

    @property
    def given_starts(self) -> list[str]:
        return list(self.study.phases["start"])[1:]

    @property
    def areas_favouring_others(self) -> list[str]:
        gains = self.study.rows("estimate/date_fits", quantity="log_evidence_gain")
        return [row["area"] for row in gains if row["value"] > DECISIVE_GAIN]

    @property
    def comparisons(self) -> list[DateComparison]:
        return [self._comparison(area) for area in self.study.areas]

    def _comparison(self, area: str) -> DateComparison:
        fits = indexed(self.table("estimate/date_fits", area=area), "dates", "quantity")

        def both(quantity: str) -> list[float]:
            return [fits[dates, quantity]["value"] for dates in ("fixed", "estimated")]

        return DateComparison(
            area=area,
            starts=self.study.rows("estimate/dates", area=area),
            first_r=both("r_initial"),
            attack_rate=[self.study.attack_rate.value(rate) for rate in both(ATTACK_RATE)],
            gain=fits["estimated", "log_evidence_gain"]["value"],
        )
