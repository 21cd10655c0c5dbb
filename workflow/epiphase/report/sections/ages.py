"""Select the outcomes of each age group, and the notes on the contact matrices."""

from dataclasses import dataclass
from functools import cached_property

from epiphase.report.attack_rate import ATTACK_RATE
from epiphase.report.study import Outcome, Section
from epiphase.report.values import Interval, indexed


@dataclass(frozen=True)
class GroupOutcomes:
    """`outcomes` follows the columns, with None for an outcome that the model has not by age."""

    label: str
    population: float
    attack_rate: Interval
    outcomes: list[Interval | None]


@dataclass(frozen=True)
class ContactNotes:
    setting: str
    area: str | None
    notes: list[str]


class Ages(Section):
    @property
    def has_contacts(self) -> bool:
        return self.study.has_rows("data/contacts")

    @cached_property
    def columns(self) -> list[Outcome]:
        """The counts that are no part of another. The attack rate stands for the infections."""
        series = self.table("estimate/series", unit="count")
        wholes = series["series"][series["part_of"].isna()]
        return self.study.outcomes(series=[name for name in wholes if name != "infections"])

    def groups(self, area: str) -> list[GroupOutcomes]:
        groups = []
        for label, rows in self.table("estimate/ages", area=area).groupby("label", sort=False):
            found = indexed(rows, "quantity")
            outcomes = [
                Interval.of(found[column.quantity]) if column.quantity in found else None
                for column in self.columns
            ]
            attack_rate = self.study.attack_rate.interval(found[ATTACK_RATE])
            groups.append(
                GroupOutcomes(str(label), rows["population"].iloc[0], attack_rate, outcomes)
            )
        return groups

    @property
    def contact_notes(self) -> list[ContactNotes]:
        files = self.settings["data"]["contact_files"]
        # The files of contacts are the last ones that were read.
        names = list(self.table("data/files")["file"].tail(len(files)))
        return [
            ContactNotes(file["setting"], file["area_name"], notes)
            for file, name in zip(files, names, strict=True)
            if (notes := list(self.table("data/notes", file=name)["note"].unique()))
        ]
