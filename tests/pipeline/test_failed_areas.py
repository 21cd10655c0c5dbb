"""An area whose job fails is left out and named, and the others get their report."""

import os
import signal
from types import SimpleNamespace

import pytest
import yaml

import forked
import small_study
from epiphase.base.errors import InputError
from epiphase.base.tables import Results
from epiphase.pipeline import jobs
from epiphase.pipeline.failures import Failure, Failures, read_cause
from small_study import put
from support import shared_folder

CAUSE = "the <b>oracle</b> is {silent}."
CONFIG = yaml.safe_load(small_study.CONFIG) | {
    "areas": ["North", "South"],
    "forecast": {"weeks": 1},
    "estimate": {"lead_days": 0, "chains": 2, "warmup": 30, "draws": 20, "shift_days": 1},
}
TABLES = {
    "estimate_area": "estimate/summary",
    "forecast_area": "forecast/quantiles",
    "backtest_area": "estimate/backtest",
}


def refuse():
    raise InputError(CAUSE)


def be_killed():
    os.kill(os.getpid(), signal.SIGKILL)


def run(folder, *arguments, failing=(), fault=refuse):
    """`failing` lists the rule and the area of each job that is to fail."""
    start = jobs.Job.__init__

    def start_or_fail(job, snakemake):
        start(job, snakemake)
        if (snakemake.rule, getattr(job.settings, "area", None)) in failing:
            fault()

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(jobs.Job, "__init__", start_or_fail)
        return forked.run(folder, *arguments)


def write(folder, **changes):
    put(small_study.write(folder) / "config.yaml", yaml.safe_dump(CONFIG | changes))
    return folder


def areas_in(folder, table):
    return set(Results(folder / "results").table(table)["area"])


def contents(folder):
    paths = [*folder.glob("results/**/*.csv"), *folder.glob("report/index.html")]
    return {path.relative_to(folder): path.read_bytes() for path in paths}


@pytest.fixture(scope="module")
def finished(request):
    """This study has two areas and a forecast, unlike that of the other files."""
    return shared_folder(request, "two-areas", lambda folder: forked.build(write(folder)))


@pytest.mark.slow
def test_the_largest_area_fails_twice_and_then_recovers(study, finished):
    for arguments in (["--forcerun", "fit_area"], ["--keep-going"]):
        status, output = run(study, *arguments, failing=[("fit_area", "North")])
        assert status == 1
        assert "The fit of North failed" in output.splitlines()[-1]
        assert CAUSE in output.splitlines()[-1]
        assert "The report is" in output
        assert [areas_in(study, table) for table in TABLES.values()] == 3 * [{"South"}]
        html = (study / "report/index.html").read_text(encoding="utf-8")
        top = html[: html.index('id="findings"')]
        assert "The fit of North failed" in top
        assert "the &lt;b&gt;oracle&lt;/b&gt; is {silent}." in top
        assert "What happened in South" in html
    reported = contents(study)
    for _ in range(2):
        assert run(study, "check_study")[0] == 0
        assert contents(study) == reported
    assert run(study)[0] == 0
    assert contents(study) == contents(finished)


@pytest.mark.slow
def test_a_failed_forecast_or_backtest_costs_an_area_nothing_else(study):
    failing = [("forecast_area", "North"), ("backtest_area", "South")]
    forced = ["--forcerun", "forecast_area", "backtest_area"]
    assert run(study, *forced, failing=failing, fault=be_killed)[0] == 1
    areas = [areas_in(study, table) for table in TABLES.values()]
    assert areas == [{"North", "South"}, {"South"}, {"North"}]
    failures = Results(study / "results").table("provenance/failures")
    assert list(zip(failures["rule"], failures["area"], strict=True)) == failing
    assert failures["cause"].str.contains("memory").all()
    assert "failed for North and South" in (study / "report/index.html").read_text(encoding="utf-8")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("rule", "step"), [("fit_area", "fit"), ("estimate_area", "analysis of the fit")]
)
def test_when_every_area_fails_no_old_number_is_left(study, rule, step):
    put(study / "counts.csv", small_study.counts(2))
    status, output = run(study, failing=[(rule, area) for area in CONFIG["areas"]])
    assert status == 1
    assert f"The {step} of North failed" in output
    assert f"The {step} of South failed" in output
    assert "The report is" not in output
    assert not (study / "report/index.html").exists()
    assert not (study / "results/estimate/summary.csv").exists()


@pytest.mark.slow
def test_the_others_are_pooled_without_it_and_not_fitted_again(tmp_path):
    folder = write(tmp_path / "study", pooling={"parameters": {"r0": "partial"}}, backtest=None)
    for fits in (1, 0):
        status, output = run(folder, failing=[("fit_alone", "North")])
        assert (status, output.count("(Rule: fit_area)")) == (1, fits)
        assert areas_in(folder, "estimate/summary") == {"South"}
        assert areas_in(folder, "pooling/foreseen") == {"South"}
        assert "The report is" in output
    assert run(folder, "gather_estimates")[0] == 0
    assert areas_in(folder, "pooling/foreseen") == {"North", "South"}


@pytest.mark.slow
def test_a_target_without_a_report_goes_on_too(tmp_path):
    folder = write(tmp_path / "study")
    status, output = run(folder, "backtest", failing=[("backtest_area", "South")])
    assert status == 1
    assert "The backtest of South failed" in output
    assert areas_in(folder, "estimate/backtest") == {"North"}


def test_a_job_on_a_cluster_learns_of_the_failures(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / ".snakemake").mkdir()
    Failures([Failure("South", "forecast_area", CAUSE, "south.log")]).share()
    assert Failures.of_main_process().areas_with("forecast", CONFIG["areas"]) == ["North"]
    Failures().share()
    assert Failures.of_main_process().areas_with("forecast", CONFIG["areas"]) == CONFIG["areas"]


def test_an_unexpected_error_is_the_cause_and_its_traceback_is_logged(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("gc.freeze", lambda: None)
    snakemake = SimpleNamespace(input=[], output=[], params={}, log=["job.log"])
    with pytest.raises(KeyError), jobs.running(snakemake):
        raise KeyError("cases")
    assert read_cause(tmp_path / "job.log") == "an unexpected error occurred (KeyError: 'cases')."
    assert "Traceback" in (tmp_path / "job.log").read_text(encoding="utf-8")
