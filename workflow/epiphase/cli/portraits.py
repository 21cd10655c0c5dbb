"""Show a series in a few lines of a terminal, so that a doubling or a wrong kind stands out."""

import sys
from collections.abc import Iterator

import numpy as np
import pandas as pd

from epiphase.analysis.data_checks.suspects import describe_days
from epiphase.data.surveillance.columns import LOWER, OUT_OF, SHARE, UPPER, column_beside
from epiphase.data.surveillance.reports import read_reports
from epiphase.observations.completion import PartialCounts
from epiphase.settings.priors import WEEK
from epiphase.settings.series import Series

WIDTH, SHOWN, SHOWN_SLIPS = 60, 3, 5
_BARS, _PLAIN_BARS = "▁▂▃▄▅▆▇█", "_.:-=+*#"


def portray(table: pd.DataFrame, name: str, series: Series) -> Iterator[str]:
    values = table[name].dropna()
    if values.empty:
        return
    lower, upper = (column_beside(table, name, end, values) for end in (LOWER, UPPER))

    sizes = column_beside(table, name, OUT_OF, np.nan)
    divisors = sizes.fillna(1) if series.unit == "count" else pd.Series(1, table.index)

    def listed(dates: pd.Index) -> str:
        return "; ".join(
            _span(lower[date], upper[date], series)
            + (f" of {_number(sizes[date])}" if series.out_of else "")
            for date in dates
        )

    reports, shown = read_reports(table, name, series), values / divisors
    reports = reports.assign(value=reports["value"] / divisors)
    size = f"peak {_value(shown.max(), series)} on {shown.idxmax().date()}"
    if series.is_count and series.counts_new_events:
        size = f"sum {_span(lower.sum(), upper.sum(), series)}"
    elif series.is_count and series.kind != "stock":
        size = f"{_number(reports['value'].sum())} new events"
    yield f"first {listed(values.index[:SHOWN])}, last {listed(values.index[-SHOWN:])}, {size}"
    if len(reports):
        yield _sketch(reports, series)
    if len(shares := column_beside(table, name, SHARE, np.nan).dropna()):
        last = ", ".join(f"{100 * s:.0f} %" if s else "left out" for s in shares.iloc[-WEEK:])
        yield f"{len(shares)} incomplete, of which the last are taken as: {last}"
        yield from _last_completed(PartialCounts.of(table, name, series, shares.index[0]))


def _last_completed(counts: PartialCounts) -> Iterator[str]:
    """Complete the last incomplete count that is fitted. No fit has been made yet."""
    if not len(fitted := np.flatnonzero(counts.shares * counts.is_incomplete)):
        return
    last = fitted[-1]
    median, lower, upper = np.quantile(counts.completed_by_delay()[:, last], [0.5, 0.025, 0.975])
    yield (
        f"{counts.dates[last].date()}: {_number(counts.published[last])} reported, {median:,.0f} "
        f"({lower:,.0f} to {upper:,.0f}) expected once reporting is complete, by the delay alone"
    )


def describe_slips(slips: pd.DataFrame) -> Iterator[str]:
    """Yield a line for each of the latest slips, from one series' rows of the table of slips."""
    if len(slips) > SHOWN_SLIPS:
        yield f"{len(slips)} slips of reporting, of which the latest are these:"
    for row in slips.sort_values("date").tail(SHOWN_SLIPS).itertuples():
        if np.isfinite(row.factor):
            yield f"from {row.date.date()}, {row.factor:.3g} times as much is taken to be reported"
        else:
            events = f", with {_number(row.left_out)} events" if abs(row.left_out) > 0 else ""
            yield f"left out: a {row.slip} {describe_days(row.date, row.last_date)}{events}"


def _span(lower: float, upper: float, series: Series) -> str:
    return " to ".join(_value(end, series) for end in dict.fromkeys([lower, upper]))


def _value(value: float, series: Series) -> str:
    text = _number(value) if series.is_count or value >= 100 else f"{value:.3g}"
    return f"{text} %" if series.unit == "percent" else text


def _number(value: float) -> str:
    return f"{value:,.1f}".removesuffix(".0")


def _sketch(reports: pd.DataFrame, series: Series) -> str:
    """Return a sparkline of a level, or of events a day, with a blank where nothing is known."""
    lengths = reports["days"].clip(lower=1).to_numpy()
    ends = (reports.index - reports.index[0]).days.to_numpy() + lengths[0]
    daily = np.full(ends[-1], np.nan)
    for end, length, value in zip(ends, lengths, reports["value"], strict=True):
        daily[end - length : end] = value / length if series.is_count else value
    levels = (
        pd.Series(daily)
        .groupby(np.arange(len(daily)) * min(WIDTH, len(daily)) // len(daily))
        .mean()
    )
    bars = _BARS if "utf" in (sys.stdout.encoding or "").lower() else _PLAIN_BARS
    top = max(levels.max(), 0)
    steps = (levels.clip(lower=0) / (top or 1) * (len(bars) - 1)).round()
    curve = "".join(" " if np.isnan(step) else bars[int(step)] for step in steps)
    unit = " a day" if series.is_count and series.kind != "stock" else ""
    return f"{curve}  up to {_value(top, series)}{unit}"
