"""The days of a run, and all that is to be estimated about its epidemic."""

import math
from dataclasses import dataclass, field
from datetime import date, timedelta
from typing import Literal

import numpy as np

from epiphase.base.arrays import Array
from epiphase.inference.marginals import NORMAL_95, Marginal
from epiphase.settings.priors import WEEK, Priors, Walk

# 95 % of the weekdays' effects lie within this factor.
WEEKDAY_FACTOR = 4


@dataclass(frozen=True)
class Timeline:
    """Day 0 follows the end of `eve`, and the study begins on `first_day`.

    Later phases begin on the days `changes`, which are estimated if they have a `date_sd`.
    """

    eve: date
    first_day: int
    days: int
    changes: tuple[float, ...] = ()
    date_sd: float | None = None
    inputs: dict[str, Array] = field(default_factory=dict)

    def date_of(self, day: int) -> date:
        return self.eve + timedelta(days=day + 1)

    def progress(self, walk: Walk) -> Array:
        """How many steps a walk has taken by each day. Each is spread evenly over its days."""
        return np.maximum(np.arange(self.days) - self.first_day, 0) / walk.days


@dataclass(frozen=True)
class Unknown:
    """A logarithm, a logit, a change of one, a coefficient or a day, as a function of its `z`.

    `part` is a phase, a walk's step, an input, or a contrast of weekdays. Nothing depends on the
    unknown before `day`.
    """

    kind: Literal["initial", "level", "effect", "weekday", "date", "change", "walk"]
    name: str
    prior: Marginal
    part: int | str = 1
    day: int = 0


def list_unknowns(priors: Priors, timeline: Timeline, by_weekday: list[str]) -> list[Unknown]:
    """Roughly in the order in which they begin to matter, which spares forward derivatives work."""
    unknowns = [
        Unknown(kind, name, Marginal.of(prior))  # type: ignore[arg-type]
        for kind, given in (("initial", priors.initial), ("level", priors.parameters))
        for name, prior in given.items()
        if prior.is_free
    ]
    unknowns += [
        Unknown("effect", name, Marginal.between(*effect.range), series)
        for name, prior in priors.parameters.items()
        for series, effect in prior.effects.items()
    ]
    unknowns += [
        Unknown("weekday", name, _within(WEEKDAY_FACTOR), contrast)
        for name in by_weekday
        for contrast in range(WEEK - 1)
    ]
    for phase, day in enumerate(timeline.changes, start=2):
        if timeline.date_sd:
            unknowns.append(Unknown("date", "date", Marginal(day, timeline.date_sd), phase))
        unknowns += [
            Unknown(
                "change", name, _within(prior.change), phase, 0 if timeline.date_sd else int(day)
            )
            for name, prior in priors.parameters.items()
            if prior.change
        ]
    for name, prior in priors.parameters.items():
        if walk := prior.random_walk:
            # The steps' sd is a scale of the posterior. Its prior median is merely their unit.
            step = Marginal(0, np.exp(Marginal.of(walk.sd_prior).mean))
            unknowns += [
                Unknown("walk", name, step, number + 1, timeline.first_day + number * walk.days)
                for number in range(math.ceil(timeline.progress(walk)[-1]))
            ]
    return unknowns


def indices(unknowns: list[Unknown], kind: str, name: str | None = None) -> list[int]:
    return [
        index
        for index, unknown in enumerate(unknowns)
        if unknown.kind == kind and name in (None, unknown.name)
    ]


def _within(factor: float) -> Marginal:
    return Marginal(0, np.log(factor) / NORMAL_95)
