"""The hubs' examples, on a few areas and origins. docs/validation.md has the whole comparison."""

import io
import sys

import pandas as pd
import pytest

import forked
from epiphase.base.tables import Results
from hub_scores import compare
from support import outside_folder, shell

pytestmark = pytest.mark.slow


def run(tmp_path, example, *arguments):
    (tmp_path / "shared").symlink_to(outside_folder("hubs").parent)
    forked.build(forked.example(example, tmp_path / "study"), *arguments)
    return Results(tmp_path / "study/results")


def test_europe_is_forecast_through_dumps_and_tiny_counts(tmp_path):
    dates = "backtest={first: 2021-05-15, last: 2021-05-29}"
    results = run(tmp_path, "europe", "--config", "areas=[FR, LI]", dates)
    quantiles = results.table("forecast/backtest_quantiles")
    assert len(quantiles) == 2 * 3 * 2 * 4 * 23
    # On 20 May, France took back a third of a million cases.
    medians = results.table("forecast/backtest_quantiles", area="FR", series="cases", level=0.5)
    assert medians["value"].between(15_000, 150_000).all()
    assert results.table("forecast/backtest_quantiles", area="LI")["value"].max() < 1000
    less = results.table("forecast/scenarios", name="A fifth less transmission", quantity="cases")
    assert (less["change_upper"] < 0).all()
    page = (tmp_path / "study/report/index.html").read_text(encoding="utf-8")
    assert page.index('id="figure-forecast-fan') < page.index('id="figure-estimate-reproduction')
    assert 'id="figure-models-respiratory"' in page
    assert "data-absent" not in page


def test_flusight_beats_the_baseline_by_the_hubs_own_score(tmp_path):
    dates = "backtest={first: 2023-11-18, last: 2023-12-02}"
    results = run(tmp_path, "flusight", "backtest", "--config", "areas=[01, 06]", dates)
    command = "../shared/hubs/score ../shared/hubs/flusight results/forecast/backtest_quantiles.csv"
    output = shell(f"{sys.executable} {command}", tmp_path / "study")
    scores = pd.read_csv(io.StringIO(output), index_col="model")["log_wis_to_ensemble"]
    assert scores["yours"] < scores["baseline"]
    own = compare(tmp_path / "shared/hubs/flusight", results.folder, "2023-12-02")
    own = own.query("origins == 'all'").set_index("model")["log_score"]
    assert own["epiphase"] == pytest.approx(scores["yours"], abs=1e-3)


def test_covid_hub_foresees_the_summer_wave_from_the_emergency_visits(tmp_path):
    """The admissions began in November 2024, so only the visits tell of earlier summers."""
    dates = "backtest={first: 2025-06-21, last: 2025-06-21}"
    results = run(tmp_path, "covid-hub", "backtest", "--config", "areas=[12, 48]", dates)
    members = results.table("forecast/backtest_members", level=0.5, area="48")
    assert members["trend"].iloc[-1] > 1.3 * members["trend"].iloc[0]
    assert members["model"].iloc[-1] > members["model"].iloc[0]
