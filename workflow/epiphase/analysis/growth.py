"""R0 beside the effective R, the growth rate, the day of introduction, and derived quantities."""

import math
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from epiphase.base.arrays import Array
from epiphase.base.errors import InputError
from epiphase.base.tables import Tables
from epiphase.inference.derived import GROWTH_RATES, DerivedQuantities
from epiphase.inference.epidemic import Run
from epiphase.inference.fitted import Fitted
from epiphase.inference.quantities import INTERVAL, R0, basic_reproduction, interval, summarise
from epiphase.model.reproduction import effective_number, growth_rate
from epiphase.parameters.unknowns import indices

MOMENTS = ("initial", "latest")
# An eigenvalue costs the cube of the infected states. Beyond this many operations, the growth rate
# is taken from evenly spaced draws, but from no fewer than so many.
MOST_OPERATIONS, FEWEST_DRAWS = 5e7, 200


def describe_growth(fitted: Fitted, summary: pd.DataFrame) -> Tables:
    """Return the tables `growth` and `introduction`, and the `summary` with further rows."""
    study, epidemic, derived = (
        fitted.study,
        fitted.posterior.epidemic,
        DerivedQuantities(fitted.study),
    )

    def read(run: Run) -> dict[str, Array]:
        numbers = {
            "": effective_number(study.model, *_moments(run)),
            R0: np.full(len(run.draws), np.nan),
        }
        # Without its infected and immune, a group may be empty, and a model then has no R0.
        with suppress(InputError):
            numbers[R0] = basic_reproduction(run)
        return numbers | derived(run)

    quantities = epidemic.collect(read, fitted.points)
    numbers, basic = quantities.pop(""), quantities.pop(R0)
    infected = sum(len(study.model.stages[name]) for name in study.model.infected)
    affordable = fitted.thinned(max(int(MOST_OPERATIONS / infected**3), FEWEST_DRAWS))
    rates = epidemic.by_day(lambda run: growth_rate(study.model, *_moments(run)), affordable)
    rows = summarise({R0: basic} | dict(zip(GROWTH_RATES, rates.T, strict=True)) | quantities)
    rows = rows[~rows["quantity"].isin(summary["quantity"])].dropna()
    growth = pd.DataFrame(
        {"moment": moment, "date": day} | _prefixed(R0, interval(basic)) | _growth(*draws)
        for moment, day, *draws in zip(
            MOMENTS, study.days[[0, -1]], numbers.T, rates.T, strict=True
        )
    )
    return {
        "summary": pd.concat([summary, rows], ignore_index=True),
        "growth": growth,
        "introduction": _introduction(fitted),
    }


def doubling_days(rates: Array) -> dict[str, float]:
    """The median and interval of log 2 / rate, which is infinite in a draw that does not grow."""
    ends = interval(rates)
    mirrored = {"median": ends["median"], "lower": ends["upper"], "upper": ends["lower"]}
    return {
        end: math.log(2) / float(rate) if rate > 0 else math.inf for end, rate in mirrored.items()
    }


def _moments(run: Run) -> tuple[Array, Array, Array]:
    """The states, parameters and times of `r_initial` and `r_latest`."""
    timeline = run.epidemic.timeline
    days = np.array([timeline.first_day, timeline.days - 1])
    parameters = run.parameters(days)
    if timeline.date_sd:
        first = run.epidemic.parameters_on(run.draws, [timeline.first_day])
        parameters[:, 0] = first[:, 0, : parameters.shape[-1]]
    return run.states[:, days], parameters, days


def _growth(numbers: Array, rates: Array) -> dict[str, Any]:
    return (
        _prefixed("r", interval(numbers))
        | {"chance_above_one": (numbers > 1).mean()}
        | _prefixed("growth_rate", interval(rates))
        | _prefixed("doubling_days", doubling_days(rates))
        | _prefixed("halving_days", doubling_days(-rates))
    )


def _prefixed(prefix: str, ends: dict[str, Any]) -> dict[str, float]:
    return {f"{prefix}_{end}": float(value) for end, value in ends.items()}


def _introduction(fitted: Fitted) -> pd.DataFrame:
    """The day on which the first cases arrived, beside the first and last that its prior allows."""
    epidemic, prior = fitted.posterior.epidemic, fitted.study.introduction
    columns = [*INTERVAL, "earliest", "latest"]
    if not prior:
        return pd.DataFrame(columns=columns)
    days = len(INTERVAL) * [prior.ends[0]]
    if unknown := indices(epidemic.unknowns, "introduction"):
        times = interval(epidemic.values(fitted.points)[unknown[0]]).values()
        days = [epidemic.timeline.date_of(math.floor(time)) for time in times]
    return pd.DataFrame([map(pd.Timestamp, [*days, *prior.ends])], columns=columns)
