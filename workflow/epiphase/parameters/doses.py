"""From doses a day to the rate at which each group's unvaccinated become protected.

Doses go to a group's unvaccinated whatever their state, so some are spent on the immune. As a rate
for each person, they can take no compartment below zero. Arrays are by [group or day, ..., draw].
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from epiphase.base.arrays import Array
from epiphase.model.doses import UPTAKE
from epiphase.model.stratification import joined
from epiphase.model.system import Model
from epiphase.parameters.inputs import check_dose_kind, check_dose_total, running_total
from epiphase.settings.estimate import Input
from epiphase.settings.vaccination import Order, Vaccination, turns_of

# One solver step a day can follow this rate for each person. The doses held back come later.
FASTEST_UPTAKE = 1.0
NOBODY = 1e-12


@dataclass(frozen=True)
class Rollout:
    """`turns` says to which groups each series of doses goes, and in which order.

    `earlier` are the doses of each that had taken effect before the run began.
    """

    groups: list[str]
    sizes: Array
    turns: dict[str, list[list[str]]]
    earlier: dict[str, float]
    coverage: float

    @property
    def rate_names(self) -> list[str]:
        return [joined(UPTAKE, group) for group in self.groups]

    @property
    def first_shares(self) -> Array:
        """The share of each group that is vaccinated as the run begins."""
        given = np.zeros((len(self.groups), 1))
        for name, doses in self.earlier.items():
            self._give(given, np.array([doses]), self.turns[name])
        return given[:, 0] / self.sizes

    def shares(
        self, doses: Mapping[str, Array], orders: Sequence[tuple[Order, Array]] = ()
    ) -> Array:
        """Return the share vaccinated by [group, day, draw], given the `doses` by [day, draw].

        On the days on which one of the `orders` is in force, all doses follow the last such.
        """
        total = np.sum(list(doses.values()), axis=0)
        streams, is_free = [], np.ones(total.shape, bool)
        for order, is_on in reversed(orders):
            streams.append((total * (is_free & is_on), every_turn(order, self.groups)))
            is_free &= ~is_on
        streams += [(own * is_free, self.turns[name]) for name, own in doses.items()]
        given = np.outer(self.first_shares * self.sizes, np.ones(total.shape[1]))
        course = [given.copy()]
        for day in range(len(total)):
            for amounts, turns in streams:
                self._give(given, amounts[day].clip(min=0), turns)
            course.append(given.copy())
        return np.stack(course, axis=1) / self.sizes[:, None, None]

    def rates(
        self, doses: Mapping[str, Array], orders: Sequence[tuple[Order, Array]] = ()
    ) -> dict[str, Array]:
        """Return each group's rate of uptake by [day, draw], under the name of its input."""
        unvaccinated = np.log((1 - self.shares(doses, orders)).clip(min=NOBODY))
        limit = FASTEST_UPTAKE * np.arange(unvaccinated.shape[1])[:, None]
        followed = np.maximum.accumulate(unvaccinated + limit, axis=1) - limit
        # Rounded, so that a day without doses has none and days in a row share one value.
        rates = (-np.diff(followed, axis=1)).round(12).clip(min=0)
        return dict(zip(self.rate_names, rates, strict=True))

    def _give(self, given: Array, doses: Array, turns: list[list[str]]) -> None:
        """Once every turn has reached the coverage, they come round again for the rest."""
        for ceiling in (self.coverage, 1):
            for turn in turns:
                if not doses.any():
                    return
                rows = [self.groups.index(group) for group in turn]
                room = (ceiling * self.sizes[rows, None] - given[rows]).clip(min=0)
                taken = np.minimum(doses, room.sum(axis=0))
                given[rows] += room * taken / room.sum(axis=0).clip(min=NOBODY)
                doses = doses - taken


def every_turn(order: Order, groups: list[str]) -> list[list[str]]:
    """The groups that an order leaves out share the last turn."""
    turns = turns_of(order)
    others = [group for group in groups if not any(group in turn for turn in turns)]
    return [*turns, others] if others else turns


def with_dose_delay(
    inputs: Mapping[str, Input], vaccination: Vaccination | None
) -> dict[str, Input]:
    """Return the inputs, with the days that a dose needs to take effect added to its lag."""
    delayed = dict(inputs)
    if vaccination:
        for name in vaccination.series_among(inputs):
            lag = inputs[name].lag_days + vaccination.delay_days
            delayed[name] = inputs[name].model_copy(update={"lag_days": lag})
    return delayed


def rollout_of(
    model: Model, inputs: Mapping[str, Input], earlier: dict[str, float], population: float
) -> Rollout | None:
    if not (vaccination := model.vaccination):
        return None
    mixing = model.mixing
    turns = {
        name: [model.ages.within(str(ages))]
        if (ages := inputs[name].ages) and model.ages
        else every_turn(vaccination.order, mixing.groups)
        for name in vaccination.series_among(inputs)
    }
    return Rollout(mixing.groups, population * mixing.shares, turns, earlier, vaccination.coverage)


def check_doses(
    model: Model,
    inputs: Mapping[str, Input],
    table: pd.DataFrame,
    population: float,
    days: pd.DatetimeIndex,
    area: str,
) -> None:
    """Refuse doses that cannot be of their kind, or that far outnumber the people."""
    if model.vaccination and (rollout := rollout_of(model, inputs, {}, population)):
        sizes = dict(zip(rollout.groups, rollout.sizes, strict=True))
        for name, turns in rollout.turns.items():
            check_dose_kind(name, table[name], inputs[name], days, area)
            people = sum(sizes[group] for turn in turns for group in turn)
            doses = running_total(table[name], inputs[name], days)[-1]
            is_capped = model.vaccination.cap_at_population
            check_dose_total(name, inputs[name], doses, people, area, is_capped=is_capped)
