"""Measure how well a lag and a stay are recovered, where each simulated person has their own.

Run it as `python workflow/benchmarks/lag_recovery.py OUTBREAKS`. docs/validation.md has results.
"""

import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import epiphase
from epiphase.base.arrays import Array
from epiphase.model.system import Model

DAYS, POPULATION, REPORTED_SHARE = 70, 100_000, 0.2
MODEL = """
name: Ward
compartments: {S: {}, I: {infected: true}, R: {}}
parameters: {beta: {}}
flows:
  - {from: S, to: I, rate: beta * I / N, counts: [cases]}
  - {from: I, to: R, rate: 0.02, counts: [admissions]}
  - {from: I, to: R, rate: 0.18}
"""
TRUTH = {
    "beta": 0.45,
    "reported_lag_mean_days": 8,
    "reported_lag_sd_days": 4,
    "beds_stay_mean_days": 11,
    "beds_stay_sd_days": 8,
}
VAGUE = {"mean_days": {"range": [1, 20]}, "sd_days": {"range": [1, 15]}}
COUNTED = {"kind": "daily", "likelihood": "poisson"}
OBSERVED: dict[str, dict[str, Any]] = {
    "reported": COUNTED | {"model": f"{REPORTED_SHARE} * cases", "lag": VAGUE},
    "admitted": COUNTED | {"model": "admissions"},
    "beds": {"model": "admissions", "kind": "stock", "stay": VAGUE | {"distribution": "lognormal"}},
}


def outbreak(model: Model, random: np.random.Generator) -> pd.DataFrame:
    beta, lag_mean, lag_sd, stay_mean, stay_sd = TRUTH.values()
    hours = np.arange(DAYS * 24 + 1) / 24
    course = epiphase.simulate(model, {"beta": beta}, {"S": POPULATION - 20, "I": 20}, hours)

    def times(counter: str, share: float) -> Array:
        counts = random.poisson(share * np.diff(course[counter]).clip(0))
        return np.repeat(hours[:-1], counts) + random.random(counts.sum()) / 24

    def by_day(moments: Array) -> Array:
        return np.bincount(moments.astype(int), minlength=DAYS)[:DAYS].astype(float)

    infected, admitted = times("cases", REPORTED_SHARE), times("admissions", 1)
    lags = random.gamma((lag_mean / lag_sd) ** 2, lag_sd**2 / lag_mean, len(infected))
    variance = np.log1p((stay_sd / stay_mean) ** 2)
    stays = random.lognormal(np.log(stay_mean) - variance / 2, variance**0.5, len(admitted))
    columns = {
        "reported": by_day(infected + lags),
        "admitted": by_day(admitted),
        "beds": (by_day(admitted) - by_day(admitted + stays)).cumsum(),
    }
    return pd.DataFrame(columns, pd.date_range("2020-03-01", periods=DAYS))


def recover(model: Model, seed: int) -> pd.DataFrame:
    result = epiphase.fit(
        model,
        outbreak(model, np.random.default_rng(seed)),
        observed=OBSERVED,
        priors={"beta": {"range": [0.25, 0.8]}},
        initial={"I": {"range": [2, 200]}},
        population=POPULATION,
        lead_days=0,
        chains=4,
        draws=150,
        seed=seed,
    )
    rows, truth = result.parameters.set_index("parameter").loc[list(TRUTH)], pd.Series(TRUTH)
    return pd.DataFrame(
        {
            "truth": truth,
            "median": rows["median"],
            "width": rows["upper"] - rows["lower"],
            "covered": truth.between(rows["lower"], rows["upper"]),
            "divergent_percent": result.sampler["divergent_percent"].item(),
        }
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "ward.yaml")).write_text(MODEL)
        ward = epiphase.load_model(path)
    fits = pd.concat(recover(ward, seed) for seed in range(int(sys.argv[1])))
    print(fits.groupby(level=0, sort=False).mean().round(3).to_string())
