"""Judge whether the last few dates of a file belong to the dates before them.

Dates are day numbers here. The first dates of a file are judged by negating the numbers.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from enum import Enum
from itertools import pairwise
from statistics import mean, median

from epiphase.settings.priors import WEEK

MOST_STRAY_DATES, FEWEST_OTHER_DATES, COMPARED_DATES = 5, 4, 12
# No shorter gap is judged, since a long weekend leaves one of three days.
SHORTEST_GAP = 4
NOTABLE_GAP, LONG_GAP = 14, 20
# An empty gap in which so many events were due is odd, or is beyond chance.
ODD_EVENTS, IMPOSSIBLE_EVENTS = 8, 25
FEW_EVENTS = 3

Weigh = Callable[[int], float]


class Verdict(Enum):
    DOUBTFUL = "doubtful"
    STRAY = "stray"


@dataclass(frozen=True)
class Gap:
    """The `outer` dates lie beyond the gap. Both lists are in rising order."""

    inner: Sequence[int]
    outer: Sequence[int]

    @property
    def days(self) -> int:
        return self.outer[0] - self.inner[-1]

    @property
    def step(self) -> float:
        """The usual distance between the dates before the gap."""
        return median(self._distances)

    @property
    def is_widest(self) -> bool:
        return self.days > max(self._distances)

    @property
    def breaks_a_rhythm(self) -> bool:
        """One earlier gap is passed over, as a mistyped row leaves one where it belongs."""
        return self.days >= 2 * sorted(self._distances)[-2]

    @property
    def is_scattered(self) -> bool:
        """Whether no two outer dates follow one another, as they do when reporting resumes."""
        return all(later - earlier > self.step for earlier, later in pairwise(self.outer))

    @property
    def is_long(self) -> bool:
        return self.days >= max(LONG_GAP, 3 * self.step)

    @property
    def _distances(self) -> list[int]:
        # The date at the other end may be a stray one too.
        return [later - earlier for earlier, later in pairwise(self.inner[1:][-COMPARED_DATES:])]


def outer_gaps(dates: Sequence[int]) -> Iterator[Gap]:
    """The unusually wide gaps that only a few of the sorted `dates` follow, innermost first."""
    for number in range(min(MOST_STRAY_DATES, len(dates) - FEWEST_OTHER_DATES), 0, -1):
        if dates[-number] - dates[-number - 1] >= SHORTEST_GAP and len(dates) > 3 * number:
            gap = Gap(dates[:-number], dates[-number:])
            if gap.days >= 2 * gap.step and gap.is_widest:
                yield gap


def events_due(dates: Sequence[int], weigh: Weigh, days: float, step: float = 1) -> float:
    """The events expected in so many `days` after the sorted `dates`, on a cautious estimate.

    The events of the last two weeks are compared. The lower number sets the level, and a fall from
    one week to the next goes on at its rate. So few are due after an outbreak that is dying out.
    """
    window = max(WEEK, step)
    last, before, earlier = (
        sum(weigh(date) for date in dates[-4 * WEEK :] if 0 <= end - date < window)
        for end in (dates[-1], dates[-1] - window, dates[-1] - 2 * window)
    )
    if step >= WEEK:
        # A week without a row may be the one whose date is mistyped.
        before = before or earlier
    if not (last and before):
        return 0
    if last >= before:
        return before * days / window
    fall = last / before
    return last * fall * (1 - fall ** (days / window)) / (1 - fall)


def judge_events(gap: Gap, weigh: Weigh) -> Verdict | None:
    """For a file in which a date without a row had no events, so that the gap reads as a fall."""
    due = events_due(gap.inner, weigh, gap.days - gap.step, gap.step)
    usual = mean(map(weigh, gap.inner[-WEEK:]))
    are_few = sum(map(weigh, gap.outer)) <= max(FEW_EVENTS, usual / 10)
    if due >= IMPOSSIBLE_EVENTS and (are_few or (gap.is_long and gap.is_scattered)):
        return Verdict.STRAY
    return Verdict.DOUBTFUL if due >= ODD_EVENTS and gap.days >= NOTABLE_GAP else None


def judge_rows(gap: Gap) -> Verdict | None:
    """For a file in which a date without a row is unknown, so that only its regularity tells."""
    if not (gap.is_scattered and gap.breaks_a_rhythm):
        return None
    if gap.is_long:
        return Verdict.STRAY
    return Verdict.DOUBTFUL if gap.days >= NOTABLE_GAP and gap.days > 2 * gap.step else None
