"""Find what each series adds, by fitting the study without it, and to it alone."""

from collections.abc import Collection, Iterator

import numpy as np
import pandas as pd

from epiphase.base.arrays import Array
from epiphase.base.tables import Tables, labelled, stack
from epiphase.inference.epidemic import Run
from epiphase.inference.fitted import Fitted, fit
from epiphase.inference.quantities import curve, daily_reproduction, interval
from epiphase.inference.sampling.convergence import has_converged

ALL, WITHOUT, ALONE = "all", "without", "alone"


def compare_series(fitted: Fitted, random: np.random.Generator) -> Tables:
    """Return the tables `summary` and `reproduction`, by `series` and by the kind of `fit`.

    The parts of a whole, such as the age groups of one series, are left out together.
    """
    whole = _describe(fitted)
    parts = [{name: labelled(table, series="", fit=ALL) for name, table in whole.items()}]
    for series, kind, left_out in _trials(fitted):
        table = fitted.table.assign(**dict.fromkeys(left_out, np.nan))
        tables = _describe(fit(fitted.study, table, fitted.population, random))
        parts.append({n: labelled(each, series=series, fit=kind) for n, each in tables.items()})
    tables = stack(parts)
    summary = tables["summary"]
    ratios = summary["r_width"] / whole["summary"]["r_width"].item()
    shifts = [
        np.abs(part["reproduction"]["median"] - whole["reproduction"]["median"]).max()
        for part in parts
    ]
    return tables | {"summary": summary.assign(r_width_ratio=ratios, r_largest_shift=shifts)}


def _trials(fitted: Fitted) -> Iterator[tuple[str, str, Collection[str]]]:
    """Yield a series, a kind of fit, and the names of the counts that this fit leaves out."""
    members: dict[str, set[str]] = {}
    for name in fitted.posterior.series:
        members.setdefault(fitted.study.observed[name].part_of or name, set()).add(name)
    for series, own in members.items():
        if len(members) > 1:
            yield series, WITHOUT, own
        # Of two series, the fit to one alone is the fit without the other.
        if len(members) > 2:
            yield series, ALONE, fitted.posterior.series.keys() - own


def _describe(fitted: Fitted) -> Tables:
    def read(run: Run) -> dict[str, Array]:
        daily = np.diff(run.ever_infected)[:, run.epidemic.timeline.first_day :]
        return {
            "r": daily_reproduction(run),
            "peak day": daily.argmax(axis=1),
            "attack rate": curve("attack_rate_percent", run)[:, -1],
        }

    days, draws = fitted.study.days, fitted.posterior.epidemic.collect(read, fitted.points)
    band = interval(draws["r"])
    row = {
        "r_width": np.mean(band["upper"] - band["lower"]),
        **{f"r_latest_{end}": values[-1] for end, values in band.items()},
        **{
            f"peak_{end}": days[int(day.round())]
            for end, day in interval(draws["peak day"]).items()
        },
        **{f"attack_rate_{end}": value for end, value in interval(draws["attack rate"]).items()},
        "has_converged": has_converged(fitted.draws.diagnostics),
    }
    return {
        "summary": pd.DataFrame([row]),
        "reproduction": labelled(pd.DataFrame(band), date=days),
    }
