"""Backtest each likelihood on Germany's influenza positivity and wastewater in the winter of 2024.

    python workflow/benchmarks/signal_backtests.py FOLDER

The folder holds de_influenza_positives.csv, de_influenza_tests.csv and de_wastewater.tsv. The
model's settings are those of the example flusight, without its trend.
"""

import sys
from pathlib import Path
from typing import Any

import pandas as pd

import epiphase

FIXED = {"T_e": 1.5, "T_i": 2, "T_r": 300, "rho": 0.3, "p_h": 0.02, "T_x": 14, "f": 0.0005}
PRIORS = {name: {"value": value} for name, value in FIXED.items()} | {
    "r": {"range": [0.6, 1.8], "walk": {"sd": {"range": [0.05, 0.2]}}}
}
ORIGINS = 20


def positivity(folder: Path) -> pd.DataFrame:
    columns = {}
    for name in ("positives", "tests"):
        rows = pd.read_csv(folder / f"de_influenza_{name}.csv", parse_dates=["date"])
        columns[name] = rows[rows["location"] == "DE"].set_index("date")["value"]
    return pd.DataFrame(columns).rename(columns={"positives": "signal"})


def wastewater(folder: Path) -> pd.DataFrame:
    rows = pd.read_csv(folder / "de_wastewater.tsv", sep="\t", parse_dates=["datum"])
    loads = rows[rows["typ"] == "Influenza A"].set_index("datum")["viruslast"]
    return loads.rename_axis("date").to_frame("signal")


def score(table: pd.DataFrame, keys: dict[str, Any], factor: list[float]) -> str:
    study = epiphase.Study(
        epiphase.load_model("respiratory"),
        table["2024-06-01":"2025-05-31"],
        observed={"signal": {"kind": "weekly", **keys}},
        priors=PRIORS | {"k": {"range": factor}},
        population=83e6,
        period={"last_days": 84},
        steps_per_day=1,
        lead_days=7,
    )
    origins = table["2024-11-25":].index[:ORIGINS].date
    rows = study.backtest(origins[0], origins[-1], growth_half_life_days=14).forecasts
    relative = rows["log_wis"].sum() / rows["baseline_log_wis"].sum()
    return (
        f"of {len(rows)} targets, {rows['covered'].sum()} in the 95 % interval and "
        f"{rows['covered_50'].sum()} in the 50 % interval; relative score {relative:.2f}"
    )


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    for likelihood in ("correlated", "beta_binomial"):
        keys = {"out_of": "tests", "model": "cases / (cases + k)", "likelihood": likelihood}
        print("positivity,", likelihood, score(positivity(folder), keys, [1e5, 1e7]), flush=True)
    for likelihood in ("correlated", "lognormal"):
        keys = {"unit": "concentration", "model": "k * cases", "likelihood": likelihood}
        print("wastewater,", likelihood, score(wastewater(folder), keys, [1e-2, 10]), flush=True)
