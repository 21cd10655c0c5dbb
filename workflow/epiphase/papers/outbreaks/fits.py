"""Run the SIR model on one recorded outbreak, with its printed parameters and refitted."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from epiphase.base.errors import InputError
from epiphase.base.tables import Tables, labelled, stack
from epiphase.model.system import Model
from epiphase.papers.outbreaks.curves import Curves, fit_curves
from epiphase.papers.outbreaks.profiles import profile
from epiphase.papers.outbreaks.settings import Outbreak
from epiphase.solvers.simulation import simulate, slopes

WEEK = 7
# The epidemic is taken to be over after this many times the days that are shown.
LONG_RUN = 30


@dataclass(frozen=True)
class Record:
    """An outbreak's observations by day, with the same meaning as those of `Curves`."""

    observed: pd.DataFrame
    increments: tuple[str, ...] = ()


class Fitter:
    """Fits and profiles an SIR model.

    A profile needs its quantity among the unknowns, so the model is kept in two forms: one with R0
    as a parameter, and one with the rate of infection within a pair of people.
    """

    def __init__(self, model: Model, level: float, euler_steps: int) -> None:
        if not {"S", "I", "R"} <= set(model.compartments):
            raise InputError(f"{model.origin}: the outbreaks need the compartments S, I and R.")
        self.model, self.level, self.euler_steps = model, level, euler_steps
        self.forms = {
            "r0": model.with_definitions(beta="r0 * alpha"),
            "pair_rate": model.with_definitions(beta="pair_rate * N"),
        }

    def analyse(self, outbreak: Outbreak, record: Record | None) -> Tables:
        versions, tables = {"printed": outbreak}, {}
        if record:
            tables = self._refit(outbreak, record)
            best = tables["estimates"].set_index("parameter")["estimate"]
            changes = best.drop("r0").to_dict()
            versions["refitted"] = outbreak.model_copy(update=changes)
        runs = {version: self._run(values, record) for version, values in versions.items()}
        return tables | stack_by("version", runs)

    def euler_gap(self, outbreak: Outbreak) -> float:
        """Return the largest error of Euler's steps in I, in per cent of its peak."""
        model, steps = self.model, self.euler_steps
        exact = simulate(model, outbreak.rates, outbreak.initial, np.arange(outbreak.days + 1))["I"]
        rates = model.parameter_vector(outbreak.rates)
        states = [model.state_vector(outbreak.initial)]
        for step in range(outbreak.days * steps):
            states.append(states[-1] + slopes(model, step / steps, states[-1], rates) / steps)
        rough = np.array(states[::steps]) @ model.totals[model.outputs.index("I")]
        return 100 * np.abs(rough - exact).max() / exact.max()

    def _refit(self, outbreak: Outbreak, record: Record) -> Tables:
        if (most := record.observed.max(axis=None)) > outbreak.population:
            raise InputError(f"the population is smaller than a recorded count of {most:,g}.")
        printed = {
            "pair_rate": outbreak.beta,
            "r0": outbreak.rates["beta"] / outbreak.gamma,
            "alpha": outbreak.gamma,
            "I": outbreak.infectious,
        }
        names = {"pair_rate": "beta", "alpha": "gamma", "I": "infectious", "r0": "r0"}
        shared = ["alpha", "I"] if outbreak.fit_start else ["alpha"]
        estimates, profiles = [], []
        for own, wanted in (("pair_rate", ["pair_rate", *shared]), ("r0", ["r0"])):
            unknowns, guess = [own, *shared], {own: printed[own], "alpha": outbreak.gamma}
            curves, best = fit_curves(
                Curves(
                    self.forms[own],
                    guess,
                    outbreak.initial,
                    record.observed,
                    unknowns,
                    record.increments,
                    outbreak.scale,
                )
            )
            for index, name in enumerate(wanted):
                profiled = profile(curves.residuals, best, index, self.level)
                estimates.append(
                    (names[name], printed[name], best[index], profiled.lower, profiled.upper)
                )
                trace = {
                    "value": profiled.values,
                    "rise": profiled.rises,
                    "cutoff": profiled.cutoff,
                }
                profiles.append(labelled(pd.DataFrame(trace), parameter=names[name]))
        columns = ["parameter", "printed", "estimate", "lower", "upper"]
        table = pd.DataFrame(estimates, columns=columns)
        table["inside"] = table["printed"].between(table["lower"], table["upper"])
        return {"estimates": table, "profiles": pd.concat(profiles)}

    def _run(self, outbreak: Outbreak, record: Record | None) -> Tables:
        def at(times: object) -> pd.DataFrame:
            return simulate(self.model, outbreak.rates, outbreak.initial, times).set_index("time")

        fine = at(np.linspace(0, outbreak.days, 4201))
        fine["removals_a_day"] = outbreak.gamma * fine["I"]
        week_before = np.interp(fine.index - WEEK, fine.index, fine["R"], left=np.nan)
        fine["removals_a_week"] = fine["R"] - week_before
        left = at([0, LONG_RUN * outbreak.days])["S"].iloc[-1]
        outcomes = {
            "r0": outbreak.rates["beta"] / outbreak.gamma,
            "threshold": outbreak.gamma / outbreak.beta,
            "infectious_days": 1 / outbreak.gamma,
            "peak": fine["I"].max(),
            "peak_day": fine["I"].idxmax(),
            "peak_removals_a_day": fine["removals_a_day"].max(),
            "never_infected": left,
            "ever_infected": outbreak.population - left,
        }
        if record:
            observed = record.observed
            model = at(np.union1d(0, observed.index))
            for name in record.increments:
                model[name] = model[name].diff()
            outcomes |= agreement(model.loc[observed.index, observed.columns], observed)
            outcomes["last_susceptible"] = model["S"].iloc[-1]
        return {
            "curves": fine[::20].round(3).rename_axis("day").reset_index(),
            "outcomes": pd.DataFrame([outcomes]),
        }


def agreement(model: pd.DataFrame, observed: pd.DataFrame) -> dict[str, float]:
    """Return the root mean square error, and the share of the variance that is explained."""
    error = np.nanmean((model.to_numpy() - observed.to_numpy()) ** 2)
    variance = np.nanmean((observed - observed.mean()) ** 2)
    return {"error": np.sqrt(error), "explained": 1 - error / variance}


def stack_by(label: str, parts: dict[str, Tables]) -> Tables:
    """Join tables of the same name, with a column that says which part a row came from."""
    return stack(
        {name: labelled(table, **{label: key}) for name, table in tables.items()}
        for key, tables in parts.items()
    )
