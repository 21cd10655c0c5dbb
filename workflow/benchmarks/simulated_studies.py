"""Write the simulated studies that whole_run.py times."""

from pathlib import Path

import numpy as np
import pandas as pd
import yaml

import epiphase

ROOT = Path(__file__).parents[2]
START, PEOPLE = "2020-03-01", 50_000_000


def write_yearly_waves(folder: Path, days: int) -> None:
    """Yearly waves in four series, without phases, so that R walks by the week."""
    model = epiphase.load_model("covid")
    seasonal = model.with_definitions(r="(1 + 0.12 * cos(2 * pi * t / 365)) * N / S")
    rates = {name: value for name, value in _central_rates("covid").items() if name != "r"}
    course = epiphase.simulate(seasonal, rates, {"S": PEOPLE, "E": 2000}, range(-22, days))[22:]
    random, dates = np.random.default_rng(0), pd.date_range(START, periods=days)
    counts = {name: random.poisson(course[name]) for name in "IHK"}
    counts["D"] = random.poisson(np.diff(course["D"], prepend=0)).cumsum()
    table = pd.DataFrame({"area": "Simulated", "date": dates, **counts})
    table.to_csv(folder / "counts.csv", index=False)
    config = {
        "data": {
            "files": [{"path": "counts.csv", "area": "area"}],
            "populations": {"Simulated": PEOPLE},
        },
        "model": "covid",
        "observed": {n: {"model": n, "kind": "total" if n == "D" else "stock"} for n in "IHKD"},
        "estimate": {"steps_per_day": 1},
    }
    (folder / "config.yaml").write_text(yaml.safe_dump(config))


def weekly_admissions(weeks: int, areas: int) -> pd.DataFrame:
    """Influenza's admissions up to 21 December 2024, with a wave in each winter."""
    model, people = epiphase.load_model("respiratory"), PEOPLE // 10
    seasonal = model.with_definitions(r="(1 + 0.1 * cos(2 * pi * (t + 40) / 364)) * N / S")
    rates = _central_rates("respiratory") | {"T_e": 1.5, "T_i": 2, "p_h": 0.012}
    del rates["r"]
    course = epiphase.simulate(seasonal, rates, {"S": people, "E": 2000}, range(-7 * weeks, 1, 7))
    expected, random = np.diff(course["admissions"]), np.random.default_rng(0)
    dates = pd.date_range(end="2024-12-21", periods=weeks, freq="7D")
    return pd.concat(
        pd.DataFrame({"area": f"Simulated {number}", "date": dates, "population": people}).assign(
            admissions=random.negative_binomial(100, 100 / (100 + expected))
        )
        for number in range(1, areas + 1)
    )


def _central_rates(model: str) -> dict[str, float]:
    priors = yaml.safe_load((ROOT / f"config/priors/{model}.yaml").read_text("utf-8"))["priors"]
    return {name: np.sqrt(np.prod(prior["range"])) for name, prior in priors.items()}
