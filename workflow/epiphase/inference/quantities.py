"""What is read off an epidemic, for many draws at once."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

from epiphase.base.arrays import Array
from epiphase.inference.epidemic import Epidemic, Run
from epiphase.inference.study import Study
from epiphase.model.infection import INFECTIONS
from epiphase.model.reproduction import effective_number, transmission
from epiphase.model.susceptibility import before_any_infection
from epiphase.parameters.unknowns import Timeline
from epiphase.settings.priors import WEEK

R0 = "r0"
# The values of curves that are in memory at once, over their draws and days.
MOST_CURVE_ENTRIES = 10_000_000
INTERVAL = {"median": 0.5, "lower": 0.025, "upper": 0.975}


def interval(draws: Array) -> dict[str, Array]:
    """The median and 95 % credible interval over the first axis."""
    # NumPy sorts with vector instructions, which is quicker than its search for several quantiles.
    ordered = np.sort(draws, axis=0)
    values = np.quantile(ordered, list(INTERVAL.values()), axis=0, overwrite_input=True)
    return dict(zip(INTERVAL, values, strict=True))


def summarise(quantities: dict[str, Array]) -> pd.DataFrame:
    return pd.DataFrame({"quantity": name, **interval(draws)} for name, draws in quantities.items())


def curve_names(study: Study) -> list[str]:
    return [*study.observed, *study.unobserved, "new_infections", "attack_rate_percent"]


def curve(name: str, run: Run) -> Array:
    """A series by [draw, day]: a level as it is, and events as the sum of the past week."""
    if name == "attack_rate_percent":
        return 100 * run.infections / run.epidemic.population
    if name == "new_infections":
        return last_week(run.ever_infected)
    series, reading = run.series[name], run.epidemic.readings[name]
    return np.minimum(series, reading.unit.largest) if reading.is_stock else last_week(series)


def curves(epidemic: Epidemic, names: list[str], draws: Array) -> Iterator[tuple[str, Array]]:
    """Yield each name's `curve`. The draws are solved once for as many as fit the memory."""

    def read(some: list[str], run: Run) -> dict[str, Array]:
        return {name: curve(name, run) for name in some}

    size = max(MOST_CURVE_ENTRIES // (len(draws) * (epidemic.timeline.days + 1)), 1)
    for first in range(0, len(names), size):
        yield from epidemic.collect(partial(read, names[first : first + size]), draws).items()


def outcomes(run: Run) -> dict[str, Array]:
    """Infections by the last day; and within the phases, each stock's peak and events' number."""
    epidemic, infected = run.epidemic, run.infections[:, -1]
    amounts = {"attack_rate_percent": 100 * infected / epidemic.population, INFECTIONS: infected}
    for group, people in epidemic.group_sizes.items():
        amounts[f"attack_rate_percent_{group}"] = 100 * run.infections_in(group)[:, -1] / people
    return amounts | series_outcomes(epidemic, run.series)


def series_outcomes(epidemic: Epidemic, by_name: dict[str, Array]) -> dict[str, Array]:
    amounts = {}
    for name, series in by_name.items():
        values = series[:, epidemic.timeline.first_day :]
        if epidemic.readings[name].is_stock:
            largest = epidemic.readings[name].unit.largest
            amounts[outcome_name(name, "stock")] = values[:, 1:].max(axis=1).clip(max=largest)
        else:
            amounts[name] = values[:, -1] - values[:, 0]
    return amounts


def outcome_name(series: str, kind: str) -> str:
    return f"peak_{series}" if kind == "stock" else series


def daily_reproduction(run: Run) -> Array:
    """R under each day's rates, among those who are still susceptible as that day begins.

    It is by [draw, day], from the study's first day.
    """
    timeline = run.epidemic.timeline
    return reproduction_on(np.arange(timeline.first_day, timeline.days), run)


def reproduction_on(days: Array, run: Run) -> Array:
    """`daily_reproduction` on some days of a run alone."""
    return effective_number(run.epidemic.model, run.states[:, days], run.parameters(days), days)


def basic_reproduction(run: Run) -> Array:
    """R0 by [draw], under the rates of the introduction if it has a day, or of the first day."""
    epidemic, draws = run.epidemic, np.arange(len(run.draws))
    times = np.full(len(draws), float(epidemic.timeline.first_day))
    if epidemic.arrival:
        times = run.parameter_values[epidemic.arrival.row]
    parameters = run.parameter_values[run.layout.daily_indices[times.astype(int)], draws[:, None]]
    if epidemic.timeline.date_sd and not epidemic.arrival:
        first = epidemic.parameters_on(run.draws, [epidemic.timeline.first_day])
        parameters = first[:, 0, : parameters.shape[1]]
    states = run.states[:, 0] @ before_any_infection(epidemic.model).T
    # Strains and places count by their part in the epidemic, once its first cases are there.
    days = np.minimum(times.astype(int) + (2 if epidemic.arrival else 0), epidemic.timeline.days)
    present, naive = (
        transmission(epidemic.model, each, parameters, times)
        for each in (run.states[draws, days], states)
    )
    return present.mean(naive.numbers, present.infectors)


def headlines(study: Study, epidemic: Epidemic, draws: Array) -> dict[str, Array]:
    return epidemic.collect(partial(_headlines, study), draws)


def _headlines(study: Study, run: Run) -> dict[str, Array]:
    model, timeline, named = (
        study.model,
        run.epidemic.timeline,
        _named_days(study, run.epidemic.timeline),
    )
    days = [*named.values(), timeline.days - 1]
    on_days = run.epidemic.parameters_on(run.draws, days[:-1])[..., : len(model.parameters)]
    parameters = np.concatenate([on_days, run.parameters(np.array(days[-1:]))], axis=1)
    *firsts, latest = effective_number(model, run.states[:, days], parameters, np.array(days)).T
    numbers = dict(zip(named, firsts, strict=True))
    return outcomes(run) | numbers | {"r_latest": numbers.get("r_latest", latest)}


def _named_days(study: Study, timeline: Timeline) -> dict[str, int]:
    """The days whose R is a headline. In a study without phases, each measure begins one."""
    phases, measures = dict(enumerate(timeline.phase_days, start=1)), timeline.measure_days
    tagged = {study.phases[number - 1].tag: day for number, day in phases.items()}
    tagged |= {study.measures[index].tag: day for index, day in measures.items()}
    if len(phases) == 1:
        phases |= {index + 2: day for index, day in sorted(measures.items())}
    return {
        "r_initial": phases[1],
        **{f"r_{tag}": day for tag, day in tagged.items() if tag},
        **{f"r_phase_{number}": day for number, day in phases.items()},
    }


def last_week(totals: Array) -> Array:
    week_before = np.maximum(np.arange(totals.shape[1]) - WEEK, 0)
    return totals - totals[:, week_before]
