"""Score the nowcast of Germany's severe respiratory infections in each week, as it was known then.

python workflow/benchmarks/nowcast_scores.py TRIANGLE.csv [--first-half] [--ages 80+]

Its rivals are the counts as reported and a chain ladder. docs/reference/nowcasts.md has the method.
"""

import argparse
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

import epiphase
from epiphase.analysis.forecasting.scores import (
    LEVELS,
    LOWER,
    MEDIAN,
    UPPER,
    weighted_interval_score,
)
from epiphase.api.areas import Areas
from epiphase.base.arrays import Array
from epiphase.base.errors import NoCountsError
from epiphase.inference.mode_search import find_mode
from epiphase.inference.study import Study
from epiphase.projection.initial_state import approximate
from epiphase.projection.nowcast import Completion

NAME, POPULATION, FITTED_DAYS = "sari", 84_000_000, 84
# The last four weeks are scored, against what they had come to after ten weeks.
SCORED_WEEKS, FINAL_DELAY = 4, 10


def nowcasts(study: Study, table: pd.DataFrame, dates: pd.Index, seed: int) -> dict[str, Array]:
    """Return quantiles by [date, level], with the fit and from the model of the delay alone.

    A count that epiphase takes as complete, or cannot fit, stays as it is reported.
    """
    random, reported = np.random.default_rng(seed), _as_quantiles(table[NAME][dates].to_numpy())
    try:
        posterior = study.posterior(table, POPULATION)
    except NoCountsError:
        return {"epiphase": reported, "its delay model alone": reported}
    mode = find_mode(posterior, random, 1, rounds=3)
    completion = Completion(approximate(study, table, posterior, mode, random), NAME)
    counts = completion.counts
    draws = {
        "epiphase": counts.completed(completion.to_come(random)),
        "its delay model alone": counts.completed_by_delay(),
    }
    columns = counts.dates.get_indexer(dates)
    return {name: np.quantile(each[:, columns], LEVELS, axis=0).T for name, each in draws.items()}


def chain_ladder(totals: Array, origin: int) -> Array:
    """Return quantiles by [delay, level], from running totals by [week, delay].

    Each step's factor is the ratio of the sums over all earlier weeks. The intervals are Student's
    on the log scale, from the errors that those factors make in those weeks.
    """
    factors = np.ones(FINAL_DELAY + 1)
    for delay in range(min(FINAL_DELAY, origin)):
        pairs = totals[: origin - delay, delay : delay + 2]
        pairs = pairs[pairs[:, 0] > 0]
        factors[delay] = pairs[:, 1].sum() / pairs[:, 0].sum() if len(pairs) else 1
    to_final = factors[::-1].cumprod()[::-1]
    latest = (origin - np.arange(origin + 1)).clip(max=FINAL_DELAY)
    completed = totals[np.arange(origin + 1), latest] * to_final[latest]
    rows = []
    for delay in range(min(SCORED_WEEKS, origin + 1)):
        earlier = totals[: origin - delay, delay] * to_final[delay]
        ratios = completed[: origin - delay][earlier > 0] / earlier[earlier > 0]
        sd = np.log(ratios).std(ddof=1) * np.sqrt(1 + 1 / len(ratios)) if len(ratios) > 1 else 0
        spread = np.exp(sd * stats.t.ppf(LEVELS, max(len(ratios) - 1, 3)))
        rows.append(completed[origin - delay] * spread)
    return np.array(rows)


def score_weeks(triangle: pd.DataFrame, origins: range) -> Iterator[dict[str, Any]]:
    """Yield a row for each of the `origins`, each of its last weeks, and each method."""
    # The file does not say when the events of its last column, those of longer delays, were known.
    triangle = triangle[["date", *(f"value_{delay}w" for delay in range(FINAL_DELAY + 1))]]
    totals = triangle.filter(like="value_").cumsum(axis=1).to_numpy()
    weeks = pd.DatetimeIndex(triangle["date"])
    keys = {"population": POPULATION, "layout": "triangle", "series_name": NAME}
    keys |= {"period": {"last_days": FITTED_DAYS}}
    observed = {NAME: {"kind": "weekly", "model": "admissions"}}
    areas = Areas(epiphase.load_model("respiratory"), triangle, keys | {"observed": observed})
    vintages = areas.vintages(list(weeks.date[origins]))
    for origin, observations in zip(origins, vintages, strict=True):
        table, rows = observations.drop(columns="area").set_index("date"), np.arange(origin + 1)
        rows = rows[::-1][:SCORED_WEEKS]
        methods = nowcasts(areas.shared.until(weeks[origin].date()), table, weeks[rows], origin)
        methods["chain ladder"] = chain_ladder(totals, origin)
        methods["as reported"] = _as_quantiles(totals[rows, origin - rows])
        for method, quantiles in methods.items():
            for row, own in zip(rows, quantiles, strict=True):
                final = totals[row, FINAL_DELAY]
                yield {
                    "method": method,
                    "origin": origin,
                    "delay": origin - row,
                    "is_missing": totals[origin, 0] == 0,
                    "final": final,
                    "wis": weighted_interval_score(own, final),
                    "absolute_error": abs(own[MEDIAN] - final),
                    "coverage_95": 100.0 * (own[LOWER] <= final <= own[UPPER]),
                    "coverage_50": 100.0 * (own[MEDIAN - 5] <= final <= own[MEDIAN + 5]),
                }


def _as_quantiles(values: Array) -> Array:
    return np.outer(values, np.ones(len(LEVELS)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("triangle", type=Path)
    parser.add_argument("--first-half", action="store_true", help="the weeks for tuning alone")
    parser.add_argument("--ages", default="00+")
    arguments = parser.parse_args()
    triangle = pd.read_csv(arguments.triangle).query("age_group == @arguments.ages")
    half = len(triangle) // 2
    origins = range(half if arguments.first_half else len(triangle))
    scores = pd.DataFrame(score_weeks(triangle, origins)).dropna()
    parts = {
        "First half": scores[scores["origin"] < half],
        "Second half": scores[scores["origin"] >= half],
        "All weeks": scores,
        "All weeks but those with a missing vintage": scores[~scores["is_missing"]],
        "All weeks, the newest count alone": scores[scores["delay"] == 0],
    }
    for title, part in parts.items():
        table = part.groupby("method", sort=False)[list(scores.columns[-4:])].mean().round(1)
        print(f"\n{title}: {len(part) // max(len(table), 1)} counts\n{table.to_string()}")


if __name__ == "__main__":
    main()
