"""Find the series whose `model` should give a share but can exceed 1, or the other way round."""

import numpy as np
import pandas as pd

from epiphase.base.arrays import Array
from epiphase.base.origins import ConfigError
from epiphase.inference.epidemic import Epidemic, Run
from epiphase.inference.soundness import MOST_OVERDRAWN_SHARE
from epiphase.inference.study import Study
from epiphase.model.expressions import numeric
from epiphase.observations.stages import ELAPSED_DAYS, Formula

# An expression is no share if so many people or events make it this many times a whole.
PROBE_PEOPLE, ABSURD_SHARE = 1000, 90
# A fitted share may exceed a whole by this much through rounding, or a weekday's factor.
HARMLESS_EXCESS = 0.01
# An expression that stays within 1 for all these crowds cannot give more than so many events a day.
CROWDS, ABSURD_COUNT = (1.0, 1e4, 1e8), 5


def check_shares(study: Study, run: Run) -> None:
    """Refuse a share whose expression is plainly a number of people, a percentage or odds.

    `run` is that at the priors' centre.
    """
    for name, observed in study.observed.items():
        reading = study.readings[name]
        for formula, _ in reading.formulas:
            if _largest_probe(formula, run) >= ABSURD_SHARE * reading.unit.largest:
                even = ", even for a series in percent" if reading.unit.factor > 1 else ""
                raise ConfigError(
                    ("observed", observed.entry(name), "model"),
                    f"{observed.model} can be far above 1, but it must give a share between 0 and "
                    f"1{even}. Divide by the whole, as in 'I / N' or 'c2 / (c1 + c2)'. If the "
                    "whole is not in the model, write 'k * cases' and give k a prior, as in 'k: "
                    "{range: [1e-8, 1e-4]}'.",
                )


def excessive_shares(epidemic: Epidemic, draws: Array) -> list[str]:
    """Warn of the shares that exceed 1 in fitted `draws`."""

    def read(run: Run) -> dict[str, Array]:
        return {
            name: run.series[name][:, epidemic.timeline.first_day + 1 :].max(axis=1)
            > (1 + HARMLESS_EXCESS) * reading.unit.largest
            for name, reading in epidemic.readings.items()
        }

    return [
        f"the model's share for “{name}” exceeds 1, and is shown as a whole there; write it so "
        "that it cannot, as in x / (1 + x)"
        for name, is_excessive in epidemic.collect(read, draws).items()
        if is_excessive.mean() > MOST_OVERDRAWN_SHARE
    ]


def _largest_probe(formula: Formula, run: Run) -> float:
    """The most that a formula gives with `PROBE_PEOPLE` in one state, and one in each other.

    A counter's events are set against the real compartments. A parameter may be what keeps a ratio
    small, so a formula with parameters is judged only if it is linear.
    """
    expression, names, epidemic = formula.expression, list(formula.arguments), run.epidemic
    is_linear = not any(expression.diff(name).has(*names) for name in names)
    is_driven = any(name.name in epidemic.timeline.inputs for name in formula.parameters)
    if not names or is_driven or expression.has(ELAPSED_DAYS):
        return 0.0
    if formula.parameters and not is_linear:
        return 0.0
    holds = np.array([formula.arguments[name] for name in names])
    is_level = np.array([name in formula.levels for name in names])
    states = np.flatnonzero(formula.states_read)
    probes = np.where(holds[:, states] > 0, PROBE_PEOPLE, 1.0)
    is_counter = ~holds[is_level][:, states].any(axis=0)
    probes[np.ix_(is_level, is_counter)] = (holds[is_level] @ run.states[0, 0])[:, None].clip(1)
    parameters = [run.course(name.name)[0, 0] for name in formula.parameters]
    with np.errstate(all="ignore"):
        values = numeric((*names, *formula.parameters), [expression])(*probes, *parameters)[0]
    return float(np.where(np.isfinite(values), values, 0).max())


def check_counts_are_no_shares(study: Study, run: Run, table: pd.DataFrame) -> None:
    """Refuse counts whose expression is a share, as when `out_of` has been forgotten."""
    for name, observed in study.observed.items():
        reading = study.readings[name]
        if not observed.is_count or reading.terms or len(reading.formulas) != 1:
            continue
        ((formula, reporting),) = reading.formulas
        is_driven = any(each.name in run.epidemic.timeline.inputs for each in formula.parameters)
        if is_driven or reporting.stay or not formula.arguments or observed.kind == "total":
            continue
        parameters = [run.course(each.name)[0, 0] for each in formula.parameters]
        time = [1.0] * formula.expression.has(ELAPSED_DAYS)
        function = numeric(formula.symbols, [formula.expression])
        with np.errstate(all="ignore"):
            most = max(
                function(*np.full(len(formula.arguments), people), *parameters, *time)[0]
                for people in CROWDS
            )
        largest = table.reindex(study.days, columns=[name])[name].max()
        if 0 < most <= 1 and largest > ABSURD_COUNT * (observed.days or 1):
            raise ConfigError(
                ("observed", observed.entry(name)),
                f"this counts up to {largest:,.0f} people, but {observed.model} gives a share. If "
                "they are positives, name the number tested under 'out_of'.",
            )
