"""Set each parameter's posterior beside its prior, and select the test of one prior's weight."""

from dataclasses import dataclass
from functools import cached_property

from epiphase.report.attack_rate import ATTACK_RATE
from epiphase.report.study import Section
from epiphase.report.values import Interval, Record, indexed


@dataclass(frozen=True)
class Parameter:
    name: str
    tex: str
    label: str
    phase: int
    prior: Interval
    posterior: Interval
    contraction_percent: float


@dataclass(frozen=True)
class Refit:
    attack_rate: float
    averted: float


@dataclass(frozen=True)
class Sensitivity:
    """`refits` has each area's results with the prior moved to each of the `centres`."""

    tex: str
    label: str
    contraction_percent: float
    centres: list[float]
    refits: dict[str, list[Refit]]


class Posteriors(Section):
    def parameters(self, area: str) -> list[Parameter]:
        return [self._parameter(row) for row in self.study.rows("estimate/parameters", area=area)]

    def _parameter(self, row: Record) -> Parameter:
        name, priors = row["parameter"], self.study.priors
        # The parts of a parameter, such as f[65+], may share one prior.
        prior = priors.get(name) or priors[name.partition("[")[0]]
        return Parameter(
            name=name,
            tex=prior["tex"],
            label=prior["label"],
            phase=row["phase"],
            prior=Interval.of(row, "prior_"),
            posterior=Interval.of(row),
            contraction_percent=row["learned_percent"],
        )

    @cached_property
    def sensitivity(self) -> Sensitivity | None:
        study, table = self.study, self.table("estimate/sensitivity")
        if table.empty:
            return None
        name, rows = table["parameter"].iloc[0], indexed(table, "area", "factor", "quantity")

        def refit(area: str, factor: float) -> Refit:
            attack_rate = study.attack_rate.value(rows[area, factor, ATTACK_RATE]["value"])
            return Refit(attack_rate, rows[area, factor, study.counted.quantity]["averted"])

        factors = table["factor"].unique()
        return Sensitivity(
            tex=study.priors[name]["tex"],
            label=study.priors[name]["label"],
            contraction_percent=study.results.value(
                "estimate/parameters", "learned_percent", area=study.lead, parameter=name, phase=1
            ),
            centres=list(table["centre"].unique()),
            refits={area: [refit(area, factor) for factor in factors] for area in study.areas},
        )
