"""Compute the tables of results/transmission."""

import numpy as np
import pandas as pd

from epiphase.base.arrays import Array
from epiphase.base.tables import Tables, labelled, quantities, read_table, select
from epiphase.papers.common.workbench import Workbench
from epiphase.papers.transmission.settings import Settings
from epiphase.theory.effective_reproduction import (
    cori,
    gamma_interval,
    ratio_of_sums,
    renewal_cases,
)


def run(settings: Settings, workbench: Workbench) -> Tables:
    interval, trial = gamma_interval(settings.serial_shape, settings.serial_rate), settings.trial
    truth = np.repeat(trial.reproduction_numbers, trial.days_each)
    cases = renewal_cases(truth, interval, trial.first_cases, workbench.random("trial"))
    table = labelled(_estimate(cases, interval, settings), day=range(len(cases)), truth=truth)
    ends = table[trial.days_each - 1 :: trial.days_each]
    tables = {
        "simulated": table,
        "parameters": quantities(
            window_days=settings.window_days,
            lag_days=settings.lag_days,
            serial_mean=settings.serial_shape / settings.serial_rate,
            wrong_side_of_one=((ends["ratio"] > 1) != (ends["truth"] > 1)).sum(),
        ),
    }
    observations = read_table(workbench.files["data/observations"])
    if "new_cases" not in observations:
        return tables
    counts = read_table(workbench.files["study/counts"])
    parts = []
    for area in counts["area"].unique():
        rows = select(observations, area=area).reset_index()
        estimates = _estimate(rows["new_cases"].to_numpy(), interval, settings)
        estimates = labelled(estimates, area=area, date=rows["date"])
        parts.append(estimates[estimates["date"].isin(counts["date"])])
    areas = pd.concat(parts)
    return tables | {"areas": areas, "crossings": _crossings(areas)}


def _estimate(cases: Array, interval: Array, settings: Settings) -> pd.DataFrame:
    # A Poisson count cannot be negative. The report says how many days this touches.
    table = cori(np.maximum(cases, 0), interval, settings.window_days)
    ratio = ratio_of_sums(cases, settings.window_days, settings.lag_days)
    return labelled(table, cases=cases, ratio=ratio)


def _crossings(areas: pd.DataFrame) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "area": area,
            "ratio_below_one": rows["date"][rows["ratio"] < 1].min(),
            "cori_below_one": rows["date"][rows["upper"] < 1].min(),
            "negative_days": (rows["cases"] < 0).sum(),
        }
        for area, rows in areas.groupby("area", sort=False)
    )
