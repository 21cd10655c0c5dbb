"""No target leaves a stale table beside new ones, or announces a report that it has not made."""

import shutil

import pytest

import forked
import small_study
from epiphase.base.tables import Results
from small_study import put

pytestmark = pytest.mark.slow


def edit(folder, old, new):
    assert old in small_study.CONFIG
    put(folder / "config.yaml", small_study.CONFIG.replace(old, new))


def tables(folder):
    paths = [*folder.glob("results/**/*.csv"), *folder.glob("results/areas/*/posterior.zip")]
    return {path.relative_to(folder): path.read_bytes() for path in paths}


def test_the_backtest_alone_renews_its_scores_and_keeps_the_fit(study):
    before = tables(study)
    edit(study, "2021-03-20", "2021-03-13")
    assert "The report is" not in forked.build(study, "backtest")
    assert not (study / "report/index.html").exists()
    assert not (study / "results/figures/backtest").exists()
    changed = {path.name for path, table in before.items() if tables(study).get(path) != table}
    assert {"backtest.csv", "backtest_series.csv", "backtest_overall.csv"} <= changed
    assert changed.isdisjoint({"summary.csv", "posterior.zip", "priors.csv"})
    assert "Nothing to be done" in forked.build(study, "--dry-run", "gather_estimates")


@pytest.mark.parametrize("target", ["backtest", "describe_models"])
def test_a_fit_that_the_target_does_not_renew_goes(study, target):
    put(study / "results/notes.csv", "mine")
    edit(study, "value: 0.3", "value: 0.1")
    assert "were out of date, and have been removed" in forked.build(study, target)
    names = {path.name for path in tables(study)}
    assert names.isdisjoint({"summary.csv", "posterior.zip", "priors.csv"})
    assert {"observations.csv", "notes.csv"} <= names
    assert ("backtest.csv" in names) == (target == "backtest")


def test_results_of_unknown_origin_go_unless_the_target_renews_them(study):
    shutil.rmtree(study / ".snakemake")
    forked.build(study, "describe_models")
    assert {path.parts[1] for path in tables(study)} == {"models"}
    assert not (study / "report/index.html").exists()


@pytest.mark.parametrize(
    "arguments", [["backtest"], ["--dry-run"], ["describe_models", "--force"], ["--until", "all"]]
)
def test_results_that_still_hold_stay(study, finished, arguments):
    output = forked.build(study, *arguments)
    assert tables(study) == tables(finished)
    assert (study / "report/index.html").is_file()
    assert ("The report is" in output) == ("all" in arguments)


def test_a_refused_study_keeps_its_last_report_and_says_that_it_is_old(study):
    edit(study, "areas: [North]", "areas: [West]")
    status, output = forked.run(study)
    assert status == 1
    assert "report/index.html is that of an earlier run" in output
    assert (study / "report/index.html").is_file()


def test_a_backtest_that_scores_nothing_says_so_each_time_and_in_the_report(study):
    edit(study, "2021-03-20", "2021-04-07")
    for _ in range(2):
        assert "WARNING for North: the backtest can score nothing" in forked.build(study)
    assert Results(study / "results").table("estimate/backtest").empty
    html = (study / "report/index.html").read_text(encoding="utf-8")
    assert html.index("The backtest has scored nothing") < html.index('id="findings"')
    assert "North: the backtest can score nothing" in html
