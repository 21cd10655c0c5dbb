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
# These lengths in days decide whether a gap is worth a warning, and whether it counts as long.
NOTABLE_GAP, LONG_GAP = 14, 20
# An empty gap is suspect if ODD_EVENTS were expected in it, and beyond chance if IMPOSSIBLE_EVENTS
# were.
ODD_EVENTS, IMPOSSIBLE_EVENTS = 8, 25
FEW_EVENTS = 3

# Such a function returns the number of events on a day.
CountEvents = Callable[[int], float]


class Verdict(Enum):
    SUSPECT = "suspect"
    STRAY = "stray"


@dataclass(frozen=True)
class Gap:
    """A gap between the `inner` dates and a few `outer` ones. Both lists are in rising order."""

    inner: Sequence[int]
    outer: Sequence[int]

    @property
    def days(self) -> int:
        return self.outer[0] - self.inner[-1]

    @property
    def step(self) -> float:
        """Return the median number of days between the recent dates before the gap."""
        return median(self._distances)

    @property
    def is_widest(self) -> bool:
        return self.days > max(self._distances)

    @property
    def breaks_a_rhythm(self) -> bool:
        """Return whether the gap is at least twice the second widest of the recent gaps before it.

        The widest is passed over, since a mistyped row leaves a gap where it belongs.
        """
        return self.days >= 2 * sorted(self._distances)[-2]

    @property
    def is_scattered(self) -> bool:
        """Return whether all outer dates lie more than a step apart, unlike resumed reporting."""
        return all(later - earlier > self.step for earlier, later in pairwise(self.outer))

    @property
    def is_long(self) -> bool:
        return self.days >= max(LONG_GAP, 3 * self.step)

    @property
    def _distances(self) -> list[int]:
        # The date at the other end may be a stray one too.
        return [later - earlier for earlier, later in pairwise(self.inner[1:][-COMPARED_DATES:])]


def outer_gaps(dates: Sequence[int]) -> Iterator[Gap]:
    """Yield the unusually wide gaps near the end of the sorted `dates`, innermost first."""
    for number in range(min(MOST_STRAY_DATES, len(dates) - FEWEST_OTHER_DATES), 0, -1):
        if dates[-number] - dates[-number - 1] >= SHORTEST_GAP and len(dates) > 3 * number:
            gap = Gap(dates[:-number], dates[-number:])
            if gap.days >= 2 * gap.step and gap.is_widest:
                yield gap


def events_due(dates: Sequence[int], events_on: CountEvents, days: float, step: float = 1) -> float:
    """Return a cautious estimate of the events expected in the `days` after the sorted `dates`.

    The events of the last two weeks are compared. The lower number sets the level, and a fall from
    one week to the next continues at the same rate. Few events are therefore expected after an
    outbreak that is dying out.
    """
    window = max(WEEK, step)
    last, before, earlier = (
        sum(events_on(date) for date in dates[-4 * WEEK :] if 0 <= end - date < window)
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


def judge_events(gap: Gap, events_on: CountEvents) -> Verdict | None:
    """Judge a gap in a file where a date without a row had no events, by the events it lacks."""
    due = events_due(gap.inner, events_on, gap.days - gap.step, gap.step)
    usual = mean(map(events_on, gap.inner[-WEEK:]))
    are_few = sum(map(events_on, gap.outer)) <= max(FEW_EVENTS, usual / 10)
    if due >= IMPOSSIBLE_EVENTS and (are_few or (gap.is_long and gap.is_scattered)):
        return Verdict.STRAY
    return Verdict.SUSPECT if due >= ODD_EVENTS and gap.days >= NOTABLE_GAP else None


def judge_rows(gap: Gap) -> Verdict | None:
    """Judge a gap in a file where a date without a row is unknown, by the spacing of the dates."""
    if not (gap.is_scattered and gap.breaks_a_rhythm):
        return None
    if gap.is_long:
        return Verdict.STRAY
    return Verdict.SUSPECT if gap.days >= NOTABLE_GAP and gap.days > 2 * gap.step else None
