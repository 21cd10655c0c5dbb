"""Select the quantities that are pooled over the areas."""

from dataclasses import dataclass

from epiphase.report.study import Section
from epiphase.report.values import Interval, Record


@dataclass(frozen=True)
class Pooled:
    """A parameter's level, a measure's factor on it, or an input's coefficient.

    Attributes:
        kind: "level" or "factor"; any other is a coefficient.
        parameter: The parameter's name.
        name: The parameter's label for a level, and otherwise the measure or the input.
        value: The common value.
        digits: The significant digits to show it with.
        between_areas: The standard deviation between areas, unless they share one value.
    """

    kind: str
    parameter: str
    name: str
    value: Interval
    digits: int
    between_areas: Interval | None


class Pooling(Section):
    @property
    def area_count(self) -> int:
        return int(self.table("pooling/common")["areas"].iloc[0])

    @property
    def learners(self) -> list[str]:
        """The areas that learn from the pooled ones without being among them."""
        pooled = set(self.table("pooling/foreseen")["area"])
        return [area for area in self.study.areas if area not in pooled]

    @property
    def quantities(self) -> list[Pooled]:
        return [self._pooled(row) for row in self.study.rows("pooling/common")]

    def _pooled(self, row: Record) -> Pooled:
        is_level = row["kind"] == "level"
        # Two digits would round a share such as a test's specificity to 1.
        is_high_share = is_level and row["lower"] > 0.5 and row["upper"] < 1
        return Pooled(
            kind=row["kind"],
            parameter=row["parameter"],
            name=self.study.priors[row["parameter"]]["label"] if is_level else row["name"],
            value=Interval.of(row),
            digits=3 if is_high_share else 2,
            between_areas=None if row["shared"] else Interval.of(row, "sd_"),
        )
