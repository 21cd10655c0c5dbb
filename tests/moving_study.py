"""An invented study that uses every part of a parameter's course, and every likelihood."""

import numpy as np
import pandas as pd

from studies import assemble

MODEL = """
compartments: {S: {}, E: {infected: true, stages: 2}, I: {infected: true}, H: {}, R: {}}
parameters: {beta: {}, severe: {}, stay: {}, latent: {value: 3}}
inputs: {doses: {}}
flows:
  - {from: S, to: E, rate: "beta * (1 + 0.1 * sin(t / 9)) * I / N"}
  - {from: S, to: R, rate: doses / N}
  - {from: E, to: I, rate: 1 / latent, counts: [cases]}
  - {from: I, to: H, rate: severe / 4, counts: [admissions]}
  - {from: I, to: R, rate: (1 - severe) / 4}
  - {from: H, to: R, rate: 1 / stay}
"""
SETTINGS = {
    "observed": {
        "cases": {
            "model": "rho * (tests / 100)^0.5 * cases + admissions",
            "kind": "daily",
            "likelihood": "negative_binomial",
            "weekday": True,
        },
        "admitted": {
            "model": "admissions",
            "kind": "daily",
            "likelihood": "poisson",
            "pool_days": 3,
        },
        "ward": {"model": "2 * rho * H", "kind": "stock", "weekday": True},
        "weekly": {"model": "cases", "kind": "daily"},
    },
    "inputs": {"doses": {"kind": "level"}, "tests": {"mean_days": 3}, "heat": {"lag_days": 2}},
    "priors": {
        "beta": {
            "gamma": [8, 20],
            "change": 2,
            "walk": {"sd": {"exponential": 8}},
            "effects": {"heat": {"range": [-0.03, 0.01], "reference": 10}},
        },
        "severe": {"beta": [2, 30], "change": 2},
        "stay": {"normal": [8, 3]},
        "rho": {"range": [0.2, 0.6], "share": True, "walk": {"days": 20}},
    },
    "initial": {"E": {"range": [20, 500]}, "R": {"uniform": [0, 5000]}},
    "phases": [
        {"name": "Before", "start": "2021-03-01", "end": "2021-03-24"},
        {"name": "After", "start": "2021-03-25", "end": "2021-04-29"},
    ],
    "estimate": {"lead_days": 5},
}
POPULATION = 1e5
# The same series with every kind of expression and lag, with and without an effect of the weekday.
NONLINEAR = {
    name: SETTINGS["observed"][name] | keys
    for name, keys in {
        "cases": {
            "model": "rho * cases / (1 + cases / (capacity + tests)) + sqrt(admissions)",
            "lag": {"mean_days": 3, "sd_days": 2},
        },
        "admitted": {"model": "rho * admissions + 0.1 * cases", "lag": [0.2, 0, 0.8]},
        "ward": {"model": "2 * H", "lag": 2},
        "weekly": {"model": "max(cases, 2 * admissions) ^ (1 - rho / 4) + 3"},
    }.items()
}
NONLINEAR_PRIORS = {"capacity": {"range": [20, 400], "change": 2}}


def table():
    """Noise with gaps, from which nothing is to be learnt."""
    random, dates = np.random.default_rng(0), pd.date_range("2021-02-20", "2021-05-20")
    columns = [*SETTINGS["observed"], *SETTINGS["inputs"]]
    means = [60, 8, 30, 100, 200, 100, 12]
    counts = pd.DataFrame(random.poisson(means, (len(dates), 7)), dates, columns, dtype=float)
    counts.iloc[20:23, 0] = 0
    return counts.mask(random.random(counts.shape) < 0.08)


def study(declare, **changes):
    return assemble(declare(MODEL), SETTINGS | changes, None)
