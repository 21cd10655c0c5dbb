"""Simulate the range of outbreaks that chance alone makes of one set of SIR parameters."""

import math

import numpy as np
import pandas as pd

from epiphase.base.tables import Tables
from epiphase.model.system import Model
from epiphase.papers.outbreaks.settings import Chance, Outbreak
from epiphase.solvers.stochastic import simulate_runs
from epiphase.theory.branching import simulated_share, well_mixed_extinction

BINS = 40


def study_chance(
    model: Model,
    outbreak: Outbreak,
    infectious: pd.Series,
    chance: Chance,
    level: float,
    random: np.random.Generator,
) -> Tables:
    """Return the band of simulated runs, their chance of dying out, and their final sizes.

    `infectious` holds the recorded counts by day. The band is that of the runs that took off.
    """
    days = np.union1d(np.linspace(0, outbreak.days, 61), infectious.index)
    times = np.append(days, np.inf)
    runs = simulate_runs(model, outbreak.rates, outbreak.initial, times, chance.runs, random)
    paths = runs[:, :-1, model.outputs.index("I")]
    sizes = outbreak.population - runs[:, -1, model.outputs.index("S")]
    minor = sizes - outbreak.infectious < chance.minor_share * outbreak.population
    shown = paths if minor.all() else paths[~minor]
    limits = np.quantile(shown, [(1 - level) / 2, 0.5, (1 + level) / 2], axis=0)
    band = pd.DataFrame(limits.T, index=days, columns=["lower", "median", "upper"])
    beside = band.loc[infectious.index]
    reproduction = outbreak.beta * outbreak.initial["S"] / outbreak.gamma
    summary = {
        "theory": well_mixed_extinction(reproduction, outbreak.infectious),
        **simulated_share(int(minor.sum()), chance.runs, level),
        "observations": len(infectious),
        "in_band": infectious.between(beside["lower"], beside["upper"]).sum(),
    }
    # Each bin spans a whole number of people, so that all hold equally many possible sizes.
    width = math.ceil(outbreak.population / BINS)
    counts = np.bincount(sizes.astype(int) // width)
    histogram = {"from": width * np.arange(len(counts)), "width": width}
    return {
        "bands": band.rename_axis("day").reset_index(),
        "extinction": pd.DataFrame([summary]),
        "sizes": pd.DataFrame(histogram | {"percent": 100 * counts / chance.runs}),
    }
