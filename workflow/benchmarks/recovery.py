"""How well a moving R is recovered: python workflow/benchmarks/recovery.py [OUTBREAKS]

The outbreaks owe nothing to epiphase. SciPy solves them, R follows a set shape and no random walk,
and the fit is not told the shape, the weekdays' factors or the overdispersion.
"""

import sys
from collections.abc import Callable

import numpy as np
import pandas as pd
from scipy.integrate import solve_ivp

import epiphase
from epiphase.base.arrays import Array

DAYS, POPULATION, FIRST_CASES = 182, 2e6, 800
LATENT_DAYS, INFECTIOUS_DAYS, REPORTED, SIZE = 3, 4, 0.3, 30
WEEKDAYS = np.array([1.2, 1.15, 1.1, 1.1, 1.05, 0.8, 0.6])
# R among the susceptible, by day.
SHAPES: dict[str, Callable[[Array], Array]] = {
    "constant": lambda days: 1.15 + 0 * days,
    "waves": lambda days: 1.08 * np.exp(0.35 * np.cos(2 * np.pi * days / 80)),
    "lockdown and easing": lambda days: np.where(
        days < 38, 1.7, np.interp(days, [75, 150], [0.7, 1.3])
    ),
}


def simulate(shape: str, random: np.random.Generator) -> pd.DataFrame:
    """Daily reported cases, and the true R."""

    def slopes(time: float, people: Array) -> list[float]:
        susceptible, latent, infectious = people
        infections = SHAPES[shape](np.array(time)) / INFECTIOUS_DAYS * infectious * susceptible
        infections, onsets = infections / POPULATION, latent / LATENT_DAYS
        return [-infections, infections - onsets, onsets - infectious / INFECTIOUS_DAYS]

    start, days = [POPULATION - FIRST_CASES, FIRST_CASES, 0], np.arange(DAYS + 1)
    people = solve_ivp(slopes, (0, DAYS), start, t_eval=days, rtol=1e-8, max_step=0.5).y
    dates = pd.date_range("2021-03-01", periods=DAYS, name="date")
    means = -REPORTED * np.diff(people[:2].sum(axis=0)) * WEEKDAYS[dates.day_of_week]
    cases = random.negative_binomial(SIZE, SIZE / (SIZE + means))
    truth = SHAPES[shape](days[:-1] + 0.5) * people[0, :-1] / POPULATION
    return pd.DataFrame({"cases": cases, "truth": truth}, dates)


def recover(shape: str, seed: int) -> dict[str, float]:
    outbreak = simulate(shape, np.random.default_rng(seed))
    model = epiphase.load_model("seir")
    onsets = [flow for flow in model.declaration.flows if flow.source == "E"]
    cases = {"model": "rho * cases", "kind": "daily", "likelihood": "negative_binomial"}
    result = epiphase.fit(
        model.counting("cases", onsets),
        outbreak,
        observed={"cases": cases | {"weekday": True}},
        population=POPULATION,
        priors={
            "beta": {"range": [0.15, 0.8], "walk": True},
            "kappa": {"value": 1 / LATENT_DAYS},
            "alpha": {"value": 1 / INFECTIOUS_DAYS},
            "rho": {"range": [0.2, 0.42], "share": True},
        },
        lead_days=0,
        seed=seed,
    )
    band, truth = result.reproduction.set_index("date"), outbreak["truth"]
    return {
        "coverage": truth.between(band["lower"], band["upper"]).mean(),
        "mean_error": (band["median"] - truth).abs().mean(),
        "mean_width": (band["upper"] - band["lower"]).mean(),
        "flagged": len(result.flags) > 0,
    }


if __name__ == "__main__":
    seeds = range(int(sys.argv[1]) if sys.argv[1:] else 10)
    scores = {shape: pd.DataFrame([recover(shape, s) for s in seeds]).mean() for shape in SHAPES}
    print(pd.DataFrame(scores).T.round(3))
