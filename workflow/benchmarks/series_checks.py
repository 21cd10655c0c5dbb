"""Measure the checks of a series, and print the tables of docs/validation.md.

python workflow/benchmarks/series_checks.py OUTSIDE_FOLDER [--part tuning] [--tables kinds slips]

The folder holds `data/` and `hubs/`, as docs/reference/data.md and docs/reference/hubs.md describe
them. Its `samples/` holds the files of people in hospital that `stretches.stock_series` names.
"""

import argparse
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import epiphase
from epiphase.analysis.check import examine_areas
from epiphase.analysis.data_checks.suspects import find_suspects
from epiphase.analysis.influence import latest_r, latest_r_without
from epiphase.base.errors import InputError
from epiphase.data.reader import Reading, read_frame
from epiphase.data.surveillance.areas import by_date
from epiphase.data.surveillance.columns import SHARE, column_beside
from epiphase.data.surveillance.reports import first_covered, screen_reports
from epiphase.inference.assembly import assemble
from epiphase.inference.mode_search import find_mode
from epiphase.settings.data import DataFile
from epiphase.settings.estimate import Observed
from epiphase.settings.phases import Phase
from epiphase.settings.priors import WEEK
from epiphase.settings.study import StudySettings
from stretches import (
    daily_series,
    draw_stretches,
    read_hub,
    simulate_stock,
    simulate_stretches,
    stock_series,
    weekly_series,
)

AREA, POPULATION, SEED = "Area", 1e8, 0
STRETCHES, FITTED_STRETCHES = 200, 30
# The delay is judged on last weeks of at least so many events.
FEWEST_LATE_EVENTS = 20
NEW_YEAR = pd.Timestamp("2022-01-01")
PRIORS = {
    "beta": {"range": [0.12, 0.75], "walk": True},
    "kappa": {"value": 1 / 3},
    "alpha": {"value": 1 / 4},
}
Row = dict[str, object]


@dataclass(frozen=True)
class Slip:
    """The counts of the `days` that end so many days `before_end` are multiplied by `factor`.

    Without a factor, they repeat the count before them.
    """

    days: int
    before_end: int
    factor: float | Sequence[float] | None
    key: str = "holidays"
    kind: str = "daily"

    def span(self, values: pd.Series) -> tuple[pd.Timestamp, pd.Timestamp]:
        last = values.index[-1] - pd.Timedelta(days=self.before_end)
        return last - pd.Timedelta(days=self.days - 1), last

    def insert(self, values: pd.Series) -> pd.Series:
        slipped, (first, last) = values.astype(float), self.span(values)
        if self.factor is None:
            slipped.loc[first:last] = values[values.index < first].iloc[-1]
            return slipped
        slipped.loc[first:last] = (slipped.loc[first:last] * self.factor).round()
        if self.key == "backlogs" and self.kind == "daily":
            # A backlog's size does not depend on the weekday on which it is entered.
            slipped[last] = values[last] + round(np.mean(self.factor) * values[-WEEK:].mean())
        return slipped

    def declaration(self, values: pd.Series) -> dict[str, Any]:
        first, last = (day.date() for day in self.span(values))
        is_lasting = self.key == "reporting_changes"
        return {self.key: [first if is_lasting else {"start": first, "end": last}]}


SLIPS = {
    "five days' events added to the third day from the end": Slip(1, 2, 5, "backlogs"),
    "two days' events added to the last day": Slip(1, 0, 2, "backlogs"),
    "two successive days tripled, five days from the end": Slip(2, 4, 3),
    "a week's events taken off the third day from the end": Slip(1, 2, -7, "backlogs"),
    "the last 9 days at 60 %": Slip(9, 0, 0.6),
    "a week at 60 %, then a week as before": Slip(7, 7, 0.6),
    "1.8 times as many in the last 14 days": Slip(14, 0, 1.8, "reporting_changes"),
    "no new event in the last 14 days": Slip(14, 0, 0),
    "no new event for 9 days, then 3 days as before": Slip(9, 3, 0),
    "the last three days at 80, 60 and 30 %": Slip(3, 0, [0.8, 0.6, 0.3]),
    "the same count on the last 8 days": Slip(7, 0, None),
    "weekly: the last week doubled": Slip(7, 0, 2, "backlogs", "weekly"),
    "weekly: the last week at 60 %": Slip(7, 0, 0.6, kind="weekly"),
    "weekly: 1.8 times as many in the last two weeks": Slip(
        14, 0, 1.8, "reporting_changes", "weekly"
    ),
    "stock: the same value on the last 15 days": Slip(14, 0, None, kind="stock"),
    "stock: 0 on the last 3 days": Slip(3, 0, 0, kind="stock"),
    "stock: the last 14 days at 60 %": Slip(14, 0, 0.6, "reporting_changes", "stock"),
}


def weekly_sums(daily: pd.Series) -> pd.Series:
    return daily.rolling(WEEK).sum().iloc[WEEK - 1 :: WEEK]


def without_weekends(daily: pd.Series) -> pd.Series:
    return daily.cumsum()[daily.index.day_of_week < 5].diff().dropna()


def rolling_sums(daily: pd.Series) -> pd.Series:
    return daily.rolling(WEEK).sum().dropna()


# What the counts are, how they are made from daily ones, and the kind that they are declared as.
DECLARED_KINDS: list[tuple[str, Callable[[pd.Series], pd.Series], str]] = [
    ("daily", pd.Series.copy, "daily"),
    ("a total", pd.Series.cumsum, "total"),
    ("weekly sums", weekly_sums, "weekly"),
    ("rolling sums", rolling_sums, "rolling_sum"),
    ("weekly sums", weekly_sums, "daily"),
    ("a total", pd.Series.cumsum, "daily"),
    ("a total, once a week", lambda daily: weekly_sums(daily).cumsum(), "weekly"),
    ("daily", pd.Series.copy, "total"),
    ("weekends added to Monday", without_weekends, "daily"),
    ("rolling sums", rolling_sums, "daily"),
]


@dataclass(frozen=True)
class Trial:
    """A series as a study reads it."""

    observed: Observed
    reading: Reading
    table: pd.DataFrame
    period: Phase

    @classmethod
    def of(cls, values: pd.Series, kind: str, **keys: Any) -> "Trial":
        dated = {"dated": "last_day"} if kind == "weekly" else {}
        measured = "I" if kind == "stock" else "cases"
        observed = Observed.model_validate({"model": measured, "kind": kind, **dated, **keys})
        frame = values.rename("cases").rename_axis("date").reset_index()
        file = DataFile(path="counts", area_name=AREA)
        reading = read_frame(
            frame, file, {"cases": observed.reading}, [], {str(file.area_name): POPULATION}
        )
        table = by_date(reading.observations, AREA)
        first = first_covered(table, {"cases": observed})
        period = Phase(name="All days", start=first.date(), end=table.index[-1].date())
        return cls(observed, reading, table, period)

    def warnings(self) -> list[str]:
        found = examine_areas(vars(self.reading), [AREA], [self.period], {"cases": self.observed})
        return list(found["warnings"]["warning"])

    def named_days(self) -> pd.DatetimeIndex:
        """The last days of the recent counts that are left out or called suspect."""
        reports = screen_reports(self.table, "cases", self.observed)
        is_named = reports["left_out"] != ""
        for suspect in find_suspects(self.table, "cases", self.observed):
            is_named[suspect.first : suspect.last] = True
        return reports.index[is_named & ((reports.index[-1] - reports.index).days < 4 * WEEK)]

    def latest_r(self) -> tuple[float, float]:
        """As it is fitted, and as the flag gives it without the suspect counts."""
        model = epiphase.load_model("seir")
        model = model.counting("cases", [f for f in model.declaration.flows if f.source == "E"])
        settings = {"observed": {"cases": self.observed.plain()}, "priors": PRIORS, "estimate": {}}
        study = assemble(model, StudySettings(**settings), None, self.period)
        posterior = study.posterior(self.table, POPULATION)
        mode = find_mode(posterior, np.random.default_rng(SEED), 1)
        fitted = latest_r(posterior, mode)[0]
        if suspects := find_suspects(self.table, "cases", self.observed):
            return fitted, latest_r_without(study, self.table, POPULATION, mode, suspects)[0]
        return fitted, fitted


def real_stretches(outside: Path, part: str) -> dict[str, list[pd.Series]]:
    return {
        "daily": draw_stretches(daily_series(outside, part), STRETCHES, SEED),
        "weekly": draw_stretches(weekly_series(outside, part), STRETCHES, SEED),
        "stock": draw_stretches(stock_series(outside, part), STRETCHES, SEED),
    }


def simulated_stretches(part: str) -> dict[str, list[pd.Series]]:
    daily = list(simulate_stretches(STRETCHES, SEED + (part == "held-out")))
    random = np.random.default_rng(SEED)
    return {
        "daily": daily,
        "weekly": [weekly_sums(values) for values in daily],
        "stock": [simulate_stock(values, random) for values in daily],
    }


def measure_kinds(outside: Path, part: str) -> Iterator[Row]:
    """Only the warnings that name another kind are counted."""
    stretches = real_stretches(outside, part)["daily"]
    for label, make, kind in DECLARED_KINDS:
        refused = warned = 0
        for daily in stretches:
            try:
                warned += any("kind" in text for text in Trial.of(make(daily), kind).warnings())
            except InputError:
                refused += 1
        yield {"The counts": label, "Declared": f"`{kind}`", "Refused": refused, "Warned": warned}


def measure_slips(outside: Path, part: str) -> Iterator[Row]:
    """How often a slip's days are named, and how often any day is named without a slip."""
    sources = {"Real": real_stretches(outside, part), "Simulated": simulated_stretches(part)}
    for kind, label in {
        "daily": "daily counts",
        "weekly": "weekly counts",
        "stock": "a stock",
    }.items():
        yield {"Slip": f"none, in {label}"} | {
            source: _percent([len(Trial.of(each, kind).named_days()) > 0 for each in by_kind[kind]])
            for source, by_kind in sources.items()
        }
    for label, slip in SLIPS.items():
        yield {"Slip": label} | {
            source: _percent([_is_named(slip, each) for each in by_kind[slip.kind]])
            for source, by_kind in sources.items()
        }
    # The calendar is shifted under the same counts, since a fall at the year's end is expected.
    shifted = {
        source: [each.shift(freq=NEW_YEAR - each.index[-1]) for each in by_kind["daily"]]
        for source, by_kind in sources.items()
    }
    yield {"Slip": "none, in daily counts that end on 1 January"} | {
        source: _percent([len(Trial.of(each, "daily").named_days()) > 0 for each in stretches])
        for source, stretches in shifted.items()
    }
    yield {"Slip": "24 December to 1 January at 60 %"} | {
        source: _percent([_is_named(Slip(9, 0, 0.6), each) for each in stretches])
        for source, stretches in shifted.items()
    }


def _is_named(slip: Slip, values: pd.Series) -> bool:
    days, (first, last) = Trial.of(slip.insert(values), slip.kind).named_days(), slip.span(values)
    return bool(((days >= first) & (days <= last)).any())


def measure_r(outside: Path, part: str) -> Iterator[Row]:
    """The median distance of the latest R from that of the same real series without the slip."""
    stretches = {k: each[:FITTED_STRETCHES] for k, each in real_stretches(outside, part).items()}
    sound = {k: [Trial.of(values, k).latest_r()[0] for values in stretches[k]] for k in stretches}
    for label, slip in SLIPS.items():
        estimates = []
        for values in stretches[slip.kind]:
            slipped = slip.insert(values)
            uncorrected = Trial.of(slipped, slip.kind, correct_slips=False).latest_r()[0]
            declared = Trial.of(slipped, slip.kind, **slip.declaration(values)).latest_r()[0]
            estimates.append([uncorrected, *Trial.of(slipped, slip.kind).latest_r(), declared])
        errors = np.median(np.abs(np.transpose(estimates) - sound[slip.kind]), axis=1)
        headings = ["Uncorrected", "By default", "As the flag gives it", "Declared"]
        yield {"Slip": label} | {h: f"{e:.2f}" for h, e in zip(headings, errors, strict=True)}


def measure_delays(outside: Path, _: str) -> Iterator[Row]:
    """Each vintage's last week, as reported and as completed, against its final value."""
    file = DataFile(path="counts", area_name=AREA, as_of="as_of")
    series = {"cases": Observed(kind="weekly").reading}
    for hub in ("flusight", "flusight-2024"):
        errors = []
        for _area, rows in read_hub(outside, hub).groupby("area"):
            rows = rows[["as_of", "date", "value"]].rename(columns={"value": "cases"})
            final = rows.drop_duplicates("date", keep="last").set_index("date")["cases"]
            # The last vintages have had no time to become final.
            for day in rows["as_of"].unique()[:-8]:
                reading = read_frame(
                    rows[rows["as_of"] <= day], file, series, [], {str(file.area_name): POPULATION}
                )
                table = by_date(reading.observations, AREA).dropna(subset="cases")
                count = table["cases"].iloc[-1]
                share = column_beside(table, "cases", SHARE, 1).iloc[-1]
                if min(count, final[table.index[-1]]) >= FEWEST_LATE_EVENTS and share:
                    errors.append(np.log([count, count / share]) - np.log(final[table.index[-1]]))
        means, sizes = 100 * np.mean(errors, axis=0), 100 * np.abs(errors).mean(axis=0)
        yield {
            "Hub": f"`{hub}`",
            "Weeks": f"{len(errors):,}",
            "Mean error, as reported and adjusted": "{:+.1f} %, {:+.1f} %".format(*means),
            "Mean absolute error": "{:.1f} %, {:.1f} %".format(*sizes),
        }


def _percent(outcomes: Sequence[bool]) -> str:
    return f"{100 * np.mean(outcomes):.0f} %"


def print_table(rows: Iterator[Row]) -> None:
    for number, row in enumerate(rows):
        if not number:
            print(f"\n| {' | '.join(row)} |\n|{'---|' * len(row)}")
        print(f"| {' | '.join(map(str, row.values()))} |", flush=True)


TABLES = {"kinds": measure_kinds, "slips": measure_slips, "r": measure_r, "delays": measure_delays}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("outside", type=Path)
    parser.add_argument("--part", choices=["held-out", "tuning"], default="held-out")
    parser.add_argument("--tables", nargs="+", choices=list(TABLES), default=list(TABLES))
    arguments = parser.parse_args()
    for name in arguments.tables:
        print_table(TABLES[name](arguments.outside, arguments.part))
