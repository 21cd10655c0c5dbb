"""Write the simulated studies that whole_run.py times. Every release can read their configs."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import yaml

import epiphase

ROOT = Path(__file__).parents[2]
START, PEOPLE = "2020-03-01", 50_000_000


def write_one_wave(folder: Path, areas: int, days: int) -> None:
    """One wave of the model `covid`, which rises for a third of the days and then falls."""
    model, rates, turn = epiphase.load_model("covid"), _central_rates("covid"), days // 3
    start = {"S": PEOPLE, "E": 2000}
    rise = epiphase.simulate(model, rates | {"r": 1 + 25 / turn}, start, range(-22, turn))
    fall = epiphase.simulate(
        model, rates | {"r": 1 - 8 / turn}, rise.iloc[-1][1:], range(turn - 1, days)
    )
    dates = pd.date_range(START, periods=days).strftime("%Y-%m-%d")
    spans = [(dates[0], dates[turn - 1]), (dates[turn], dates[-1])]
    phases = [{"name": "Phase", "start": first, "end": last} for first, last in spans]
    _write(folder, pd.concat([rise[22:], fall[1:]]), areas, {"phases": phases})


def write_yearly_waves(folder: Path, days: int) -> None:
    """Yearly waves in four series, without phases, so that R walks by the week."""
    model = epiphase.load_model("covid")
    seasonal = model.with_definitions(r="(1 + 0.12 * cos(2 * pi * t / 365)) * N / S")
    rates = {name: value for name, value in _central_rates("covid").items() if name != "r"}
    course = epiphase.simulate(seasonal, rates, {"S": PEOPLE, "E": 2000}, range(-22, days))
    _write(folder, course[22:], 1, {})


def weekly_admissions(weeks: int) -> pd.DataFrame:
    """Influenza's admissions in one area, with a wave in each winter, up to 21 December 2024."""
    model = epiphase.load_model("respiratory")
    seasonal = model.with_definitions(r="(1 + 0.1 * cos(2 * pi * (t + 40) / 364)) * N / S")
    rates = _central_rates("respiratory") | {"T_e": 1.5, "T_i": 2, "p_h": 0.012}
    del rates["r"]
    days = range(-7 * weeks, 1, 7)
    course = epiphase.simulate(seasonal, rates, {"S": PEOPLE / 10, "E": 2000}, days)
    expected, random = np.diff(course["admissions"]), np.random.default_rng(0)
    dates = pd.date_range(end="2024-12-21", periods=weeks, freq="7D")
    counts = random.negative_binomial(100, 100 / (100 + expected))
    return pd.DataFrame({"area": "Simulated", "date": dates, "admissions": counts})


def _central_rates(model: str) -> dict[str, float]:
    priors = yaml.safe_load((ROOT / f"config/priors/{model}.yaml").read_text("utf-8"))["priors"]
    return {name: np.sqrt(np.prod(prior["range"])) for name, prior in priors.items()}


def _write(folder: Path, course: pd.DataFrame, areas: int, further: dict[str, Any]) -> None:
    random, dates = np.random.default_rng(0), pd.date_range(START, periods=len(course))
    names = [f"Simulated {number}" for number in range(areas)]
    pd.concat(
        pd.DataFrame(
            {"area": area, "date": dates, **{n: random.poisson(course[n]) for n in "IHK"}}
        ).assign(D=random.poisson(np.diff(course["D"], prepend=0)).cumsum())
        for area in names
    ).to_csv(folder / "counts.csv", index=False)
    config = {
        "data": {
            "files": [{"path": "counts.csv", "area": "area"}],
            "populations": dict.fromkeys(names, PEOPLE),
        },
        "model": "covid",
        "observed": {n: {"model": n, "kind": "total" if n == "D" else "stock"} for n in "IHKD"},
        "estimate": {"steps_per_day": 1},
    }
    (folder / "config.yaml").write_text(yaml.safe_dump(config | further))
