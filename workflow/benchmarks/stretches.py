"""Stretches of twelve weeks of real and simulated series, on which the data checks are measured.

The `tuning` series are those on which the checks' thresholds were set. The `held-out` ones give the
figures of docs/validation.md.
"""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from epiphase.settings.priors import WEEK

DAYS = 12 * WEEK
# A slip in fewer events than these, in the last week, is lost in the noise of counting.
FEWEST_LAST_EVENTS = 200
WEEKDAY_FACTORS = np.array([1.2, 1.15, 1.1, 1.1, 1.05, 0.8, 0.6])
MEAN_STAY_DAYS = 10
WEEKLY_HUBS = {"tuning": ["covid"], "held-out": ["flusight-2024"]}


def read_hub(outside: Path, hub: str) -> pd.DataFrame:
    """Its vintages of counts, in the order of their publication."""
    path, dates = outside / "hubs" / hub / "vintages.csv", ["as_of", "date"]
    table = pd.read_csv(path, dtype={"area": str}, parse_dates=dates)
    return table[table["series"] != "ed_share"].sort_values("as_of", kind="stable")


def final_series(vintages: pd.DataFrame) -> list[pd.Series]:
    latest = vintages.drop_duplicates(["area", "series", "date"], keep="last").sort_values("date")
    return [rows.set_index("date")["value"] for _, rows in latest.groupby(["area", "series"])]


def daily_series(outside: Path, part: str) -> list[pd.Series]:
    """COVID-19 cases and deaths: of Italy's regions for tuning, or else of the other countries."""
    if part == "held-out":
        return final_series(read_hub(outside, "europe").query("area != 'IT'"))
    return [total.diff().dropna() for total in italian_series(outside, "totale_casi", "deceduti")]


def italian_series(outside: Path, *columns: str) -> list[pd.Series]:
    table = pd.read_csv(outside / "data/dpc-covid19-ita-regioni.csv")
    table.index = pd.DatetimeIndex(table["data"], name="date").normalize()
    return [rows[name] for _, rows in table.groupby("denominazione_regione") for name in columns]


def stock_series(outside: Path, part: str) -> list[pd.Series]:
    """People in hospital with COVID-19: in Italy's regions for tuning, or else in Belgium's
    provinces and in states of the United States."""
    if part == "tuning":
        return italian_series(outside, "ricoverati_con_sintomi", "terapia_intensiva")
    belgium = pd.read_csv(outside / "samples/be_COVID19BE_HOSP.csv", parse_dates=["DATE"])
    states = pd.read_csv(outside / "samples/us_states_daily_4pm_et.csv", parse_dates=["date"])
    tables = [
        belgium.pivot(index="DATE", columns="PROVINCE", values="TOTAL_IN"),
        states.pivot(index="date", columns="state", values="hospitalizedCurrently"),
    ]
    return [values for table in tables for _, values in table.rename_axis("date").items()]


def weekly_series(outside: Path, part: str) -> list[pd.Series]:
    """Admissions in the areas of the United States: with COVID-19 for tuning, or else influenza."""
    return [series for hub in WEEKLY_HUBS[part] for series in final_series(read_hub(outside, hub))]


def draw_stretches(series: list[pd.Series], number: int, seed: int) -> list[pd.Series]:
    """At random among all that have no gap and enough events. They may overlap."""
    possible = []
    for values in series:
        spacing = (values.index[-1] - values.index[-2]).days
        values, length = values.asfreq(f"{spacing}D"), DAYS // spacing
        is_whole = values.rolling(length).count() == length
        is_large = values.rolling(WEEK // spacing).sum() >= FEWEST_LAST_EVENTS
        possible += [(values, end + 1, length) for end in np.flatnonzero(is_whole & is_large)]
    chosen = [possible[i] for i in np.random.default_rng(seed).permutation(len(possible))[:number]]
    return [values.iloc[stop - length : stop] for values, stop, length in chosen]


def simulate_stretches(number: int, seed: int) -> Iterator[pd.Series]:
    """Negative binomial counts with a weekly rhythm, whose reporting never slips.

    The growth rate changes suddenly on one of the last 35 days, and counts follow within a week.
    """
    random, days = np.random.default_rng(seed), np.arange(DAYS)
    for _ in range(number):
        dates = pd.date_range("2021-03-01", periods=DAYS, name="date")
        dates += pd.Timedelta(days=int(random.integers(WEEK)))
        before, after = random.uniform(-0.05, 0.08), random.uniform(-0.08, 0.08)
        share_changed = 1 - np.exp(-(days - DAYS + random.integers(35)).clip(0) / 3)
        curve = np.exp(np.cumsum(before + (after - before) * share_changed))
        means = curve / curve[-1] * 10 ** random.uniform(1.5, 4)
        means *= WEEKDAY_FACTORS[dates.day_of_week]
        size = 10 ** random.uniform(1, 3)
        yield pd.Series(random.negative_binomial(size, size / (size + means)), dates, float)


def simulate_stock(admissions: pd.Series, random: np.random.Generator) -> pd.Series:
    """The people in hospital, if each leaves with the same chance on every day."""
    people, stock = round(MEAN_STAY_DAYS * admissions[:WEEK].mean()), []
    for admitted in admissions:
        people = int(admitted) + random.binomial(people, 1 - 1 / MEAN_STAY_DAYS)
        stock.append(people)
    return pd.Series(stock, admissions.index, float)
