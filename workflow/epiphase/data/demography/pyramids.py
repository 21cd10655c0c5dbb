"""Hold an area's people by age."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import Self

from epiphase.base.ages import SPELLINGS, Band, is_single_age, read_bands
from epiphase.base.errors import InputError

# Few people are older than this, so a last band that reaches it may as well be closed.
NEARLY_OLDEST = 90


@dataclass(frozen=True)
class Pyramid:
    people: dict[Band, float]
    last_label: str = ""

    @classmethod
    def of(cls, by_label: Mapping[str, float]) -> Self:
        bands, people = read_bands(by_label), dict[Band, float]()
        for label in by_label or [""]:
            if label not in bands:
                raise InputError(f"'{label}' is no age, {SPELLINGS}.")
        for label, band in unbroken(bands).items():
            people[band] = people.get(band, 0) + by_label[label]
        return cls(people, max(bands, key=lambda label: bands[label]))

    def warning_about_oldest(self) -> str | None:
        """Return a warning if the ages stop so early that the oldest people seem to be missing."""
        *younger, last = sorted(self.people)
        end = last.end
        if is_single_age(self.last_label) and younger:
            # A lone number stands for all who are older too, if it holds enough people for that.
            width = last.first - younger[-1].first
            if width == 1 and self.people[last] <= self.people[younger[-1]]:
                end = last.first + 1
        if end >= NEARLY_OLDEST:
            return None
        return (
            f"the population's ages end with '{self.last_label}', so nobody aged {end:.0f} or more "
            f"is counted. Add the older people, or write '{last.first}+' if that band holds them"
        )

    def between(self, ages: Band) -> float:
        """Return the people of these ages, spreading any band that is cut evenly by year."""
        total = 0.0
        for band, people in self.people.items():
            if ages.holds(band):
                total += people
            elif part := ages.shared_with(band):
                if band.is_open:
                    cut = part.first if part.first > band.first else part.end
                    raise InputError(
                        f"the population's last band is {band}, which cannot be cut at {cut:.0f}."
                    )
                total += people * (part.end - part.first) / (band.end - band.first)
        return total

    def cut_by(self, groups: Mapping[str, Band]) -> list[Band]:
        """Return the bands that do not lie wholly within one of the groups."""
        return [band for band in self.people if not any(g.holds(band) for g in groups.values())]


def unbroken(bands: Mapping[str, Band]) -> dict[str, Band]:
    """Check that the bands follow one another from birth, and return them.

    The band of a lone number is widened to reach the next band.
    """
    firsts = sorted({band.first for band in bands.values()})
    following = dict(zip(firsts, [*firsts[1:], float("inf")], strict=True))
    bands = {
        label: Band(band.first, following[band.first]) if is_single_age(label) else band
        for label, band in bands.items()
    }
    ordered = sorted(set(bands.values()))
    if ordered[0].first:
        raise InputError(f"the ages begin at {ordered[0].first}, and not at 0.")
    for one, other in pairwise(ordered):
        if one.end != other.first:
            fault = "overlap" if one.end > other.first else "leave a gap"
            raise InputError(f"the ages {one} and {other} {fault}.")
    return bands
