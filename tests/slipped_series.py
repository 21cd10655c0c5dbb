"""A growing series with a known R, into which the tests put slips of reporting."""

import numpy as np
import pandas as pd

import epiphase
from epiphase.analysis.data_checks.suspects import check_slips
from epiphase.data.reader import read_frame
from epiphase.data.surveillance.areas import by_date
from epiphase.data.surveillance.reports import screen_reports
from epiphase.settings.data import DataFile
from epiphase.settings.estimate import Observed

DAYS = pd.date_range("2021-03-01", "2021-05-23", name="date")
GROWTH, LATENT_DAYS, INFECTIOUS_DAYS = 0.015, 3, 4
# The growth rate fixes R in an SEIR model that has susceptibles to spare.
TRUE_R = (1 + GROWTH * LATENT_DAYS) * (1 + GROWTH * INFECTIOUS_DAYS)
RHYTHM = np.array([1.25, 1.2, 1.15, 1.1, 1.05, 0.7, 0.55])
LEVELS = pd.Series(300 * np.exp(GROWTH * np.arange(len(DAYS))), DAYS)
NEXT_WEEK = LEVELS[-7:].sum() * np.exp(7 * GROWTH)
MEANS = LEVELS * RHYTHM[DAYS.day_of_week]


def counts(first=None, last=None, factor=1, seed=0):
    means = MEANS.copy()
    if first:
        means[first:last] *= factor
    return pd.Series(np.random.default_rng(seed).poisson(means), DAYS, float, name="cases")


def as_kind(daily, kind):
    if kind == "weekly":
        return daily.resample("W").sum()
    return {"daily": daily, "total": daily.cumsum(), "rolling_sum": daily.rolling(7).sum()}[kind]


def read(values, kind="daily", **keys):
    observed = Observed(model="cases", kind=kind, **keys)
    frame, file = values.dropna().reset_index(), DataFile(path="counts", area_name="Town")
    reading = read_frame(frame, file, {"cases": observed.reading}, [], {file.area_name: 1e9})
    return by_date(reading.observations, "Town"), "cases", observed


def warnings(values, kind="daily", **keys):
    return " ".join(check_slips(*read(as_kind(values, kind), kind, **keys)))


def left_out(values, kind="daily", **keys):
    reports = screen_reports(*read(as_kind(values, kind), kind, **keys))
    return {str(day.date()): reason for day, reason in reports["left_out"].items() if reason}


def fit(values, kind="daily", area=None, **keys):
    model = epiphase.load_model("seir")
    onsets = [flow for flow in model.declaration.flows if flow.source == "E"]
    return epiphase.fit(
        model.counting("cases", onsets),
        as_kind(values, kind).to_frame(),
        observed={"cases": {"model": "cases", "kind": kind, **keys}},
        population=1e9,
        priors={
            "beta": {"range": [0.12, 0.75], "walk": True},
            "kappa": {"value": 1 / LATENT_DAYS},
            "alpha": {"value": 1 / INFECTIOUS_DAYS},
        },
        area=area,
        warmup=60,
        draws=40,
    )


def odd_data(result):
    return " ".join(result.flags.query("flag == 'odd data'")["reason"])
