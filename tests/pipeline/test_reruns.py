"""After any edit, one run gives what a fresh folder gives, and a second does nothing.

`test_keys.py` shows that every key of the config reaches a job. These tests run the jobs.
"""

import re
import shutil

import pytest
import yaml

import forked
import small_study
from epiphase.base.tables import Results
from small_study import put
from support import ROOT

GENERATED = shutil.ignore_patterns("results", "index.html", ".snakemake", "logs", "downloads")
ESTIMATE = ["summarise_estimates", "choose_phases", "describe_models"]
FORECAST = ["summarise_estimates", "gather_forecast"]
THESIS = ["check_numerics", "compute_counterfactuals", "gather_profiles"]
THESIS_CONFIG = {
    "offline": True,
    "areas": ["Molise"],
    "phases": [{"name": "March", "start": "2020-03-20", "end": "2020-03-28"}],
    "backtest": None,
    "estimate": {"chains": 2, "warmup": 30, "draws": 20},
    "calibration": {"stages": 1, "starts": 1, "bfgs_iterations": 2, "steps_per_day": 2},
    "counterfactuals": {"horizon_days": 60},
}
SEARCH = """
phases: null
backtest: null
estimate_phases: {start: 2021-03-01, end: 2021-03-30, count: 2}
"""
WITH_A_FORECAST = """
phases: null
backtest: null
period: {last_days: 21}
inputs: {other: {}}
observed:
  cases: {kind: daily, model: cases, likelihood: negative_binomial}
priors:
  r0: {range: [0.8, 5], walk: true, effects: {other: {range: [-0.1, 0.1]}}}
  detected: {value: 0.3}
forecast: {weeks: 1}
scenarios: [{name: Less, changes: [{parameter: r0, multiply: 0.5}]}]
"""
POOLED = """
areas: [North, South]
backtest: null
measures:
  - {name: Closed, start: 2021-03-10, areas: {North: 2021-03-08}}
  - {name: Opened, start: 2021-03-20}
surveys:
  - {name: Blood, start: 2021-03-20, end: 2021-03-25, results: {North: {positive: 20, tested: 999}}}
pooling: {parameters: {r0: partial}, measures: {sd: {range: [0.1, 0.5]}}}
"""
BY_AGE = """
data:
  files: [{path: counts.csv, area: region}]
  population_file: {path: ages.csv, area_name: North, column: people, age_column: age}
  contact_files: [{path: contacts.csv, bands: 30}]
ages: {groups: {young: 0, old: 60}}
inputs: {doses: {column: other, kind: daily}}
vaccination: {delay_days: 3, efficacy_infection: 0.5}
backtest: null
"""
FILES_BY_AGE = {
    "ages.csv": "age,people\n0-29,70000\n30-59,80000\n60+,50000\n",
    "contacts.csv": "9,4,1\n3,8,1\n1,2,3\n",
}


def contents(folder):
    """The bytes of every result and of the report. A folder has the value False."""
    paths = [*folder.glob("results/**/*"), *folder.glob("report/index.html")]
    return {str(path.relative_to(folder)): path.is_file() and path.read_bytes() for path in paths}


def assert_as_if_fresh(folder, targets=()):
    """Run a folder again and a copy of it afresh. Returns the rules that the former ran."""
    fresh = shutil.copytree(folder, folder.with_name("fresh"), ignore=GENERATED)
    output = forked.build(folder, *targets)
    forked.build(fresh, *targets)
    rerun, expected = contents(folder), contents(fresh)
    assert any(name.endswith(".csv") for name in expected)
    assert [name for name in rerun | expected if rerun.get(name) != expected.get(name)] == []
    assert "Nothing to be done" in forked.build(folder, *targets)
    return set(re.findall(r"\(Rule: (\w+)\)", output))


def assert_follows(folder, edit, result, targets=()):
    """The edit changes that result, and leaves all as if fresh. Returns the rules that ran."""
    before = (folder / result).read_bytes()
    edit(folder)
    rules = assert_as_if_fresh(folder, targets)
    assert (folder / result).read_bytes() != before
    return rules


def replacing(name, old, new):
    def edit(folder):
        text = (folder / name).read_text(encoding="utf-8")
        assert old in text
        put(folder / name, text.replace(old, new))

    return edit


def attack_rate(folder):
    results = Results(folder / "results")
    return results.value("estimate/summary", "median", quantity="attack_rate_percent")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("old", "new", "result", "is_sampled_again"),
    [
        ("areas:", "seed: 1\nareas:", "estimate/draws", True),
        ("2021-03-30", "2021-03-29", "estimate/reproduction", True),
        ("2021-03-20", "2021-03-13", "forecast/backtest_quantiles", False),
        ("model: cases", "model: cases, label: Ill", "estimate/series", False),
        ("chains:", "unprompted_share: 0.3, chains:", "estimate/scenarios", False),
    ],
    ids=["seed", "last day", "backtest", "label", "unprompted share"],
)
def test_an_edit_of_the_config_changes_its_result(study, old, new, result, is_sampled_again):
    rules = assert_follows(study, replacing("config.yaml", old, new), f"results/{result}.csv")
    assert "build_report" in rules
    assert ("fit_area" in rules) == is_sampled_again


def test_an_edit_of_the_title_renews_the_report_alone(study, finished):
    replacing("config.yaml", "areas:", "title: Another title\nareas:")(study)
    assert set(re.findall(r"\(Rule: (\w+)\)", forked.build(study))) == {"build_report", "all"}
    before, after = contents(finished), contents(study)
    assert [name for name in after if after[name] != before[name]] == ["report/index.html"]
    assert b"<title>Another title" in after["report/index.html"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("keys", "old", "new", "result", "targets"),
    [
        (SEARCH, "count: 2", "count: 3", "study/phases", ESTIMATE),
        (WITH_A_FORECAST, "multiply: 0.5", "multiply: 0.7", "forecast/scenarios", FORECAST),
        (POOLED, "positive: 20", "positive: 40", "pooling/common", ESTIMATE),
        (BY_AGE, "bands: 30", "bands: 20", "estimate/ages", ESTIMATE),
    ],
    ids=["estimated phases", "forecast", "pooling", "ages"],
)
def test_other_kinds_of_study_follow_an_edit(tmp_path, keys, old, new, result, targets):
    folder = small_study.write(tmp_path / "study")
    config = yaml.safe_load(small_study.CONFIG) | yaml.safe_load(keys)
    put(folder / "config.yaml", yaml.safe_dump(config, sort_keys=False))
    for name, text in FILES_BY_AGE.items():
        put(folder / name, text)
    forked.build(folder, *targets)
    assert_follows(folder, replacing("config.yaml", old, new), f"results/{result}.csv", targets)


@pytest.mark.slow
def test_the_thesis_follows_an_edit_and_goes_with_the_papers(tmp_path, mirror):
    folder = tmp_path / "study"
    put(folder / "config.yaml", yaml.safe_dump(THESIS_CONFIG | {"mirrors": [str(mirror)]}))
    forked.build(folder, *THESIS)
    edit = replacing("config.yaml", "stages: 1", "stages: 2")
    assert_follows(folder, edit, "results/calibration/parameters.csv", THESIS)
    shutil.rmtree(tmp_path / "fresh")
    replacing("config.yaml", "offline: true", "offline: true\npapers: false")(folder)
    assert_as_if_fresh(folder, ESTIMATE)
    assert not (folder / "results/calibration").exists()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("edit", "ratio"),
    [
        (replacing("config.yaml", "value: 0.3", "value: 0.1"), 3),
        (replacing("model.yaml", "rate: 1 / ill_days", "rate: 2 / ill_days"), None),
        (lambda folder: put(folder / "counts.csv", small_study.counts(2)), 2),
    ],
    ids=["prior", "model", "older data file"],
)
def test_an_edit_moves_the_estimate(study, edit, ratio):
    before = attack_rate(study)
    edit(study)
    assert_as_if_fresh(study)
    assert attack_rate(study) != before
    assert ratio is None or attack_rate(study) == pytest.approx(ratio * before, rel=0.15)


def new_source(folder):
    people = small_study.PEOPLE.replace("200000", "400000")
    put(folder / "ledger.yaml", small_study.ledger(people))
    for place in ("mirror", "data/downloads"):
        put(folder / place / "people.csv", people)


def own_template(folder):
    shutil.copytree(ROOT / "report/templates", folder / "report/templates")
    forked.build(folder)
    replacing("report/templates/page.js", "\n", "\n\n")(folder)


def own_default_priors(folder):
    put(folder / "config/models/mine.yaml", small_study.MODEL)
    put(folder / "config/priors/mine.yaml", "priors: {latent_days: {value: 2}}")
    replacing("config.yaml", "model.yaml", "mine")(folder)
    forked.build(folder)
    put(folder / "config/priors/mine.yaml", "priors: {latent_days: {value: 5}}")


def lost_records(folder):
    shutil.rmtree(folder / ".snakemake")
    replacing("config.yaml", "value: 0.3", "value: 0.1")(folder)


def after_optional_target(folder):
    forked.build(folder, "coverage", "--config", "simulated_outbreaks=1")
    replacing("config.yaml", "value: 0.3", "value: 0.1")(folder)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("edit", "result"),
    [
        (new_source, "results/data/populations.csv"),
        (own_template, "report/index.html"),
        (own_default_priors, "results/estimate/priors.csv"),
        (lost_records, "results/estimate/summary.csv"),
        (after_optional_target, "results/estimate/summary.csv"),
    ],
)
def test_after_any_other_change(study, edit, result):
    assert_follows(study, edit, result)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["estimate/summary.csv", "areas", "areas/*/fit.zip"])
def test_a_deleted_result_comes_back(study, finished, name):
    path = next((study / "results").glob(name))
    if path.is_dir():
        shutil.rmtree(path)
    else:
        path.unlink()
    forked.build(study)
    assert contents(study) == contents(finished)
    assert "Nothing to be done" in forked.build(study)


@pytest.mark.slow
def test_a_dropped_area_goes_and_a_kept_one_is_not_fitted_again(study):
    put(study / "results/notes.txt", "mine")
    # The observations are made again. Above this size, Snakemake would not compare their content.
    small_limit = ["--max-checksum-file-size", "1"]
    status, output = forked.run(study, *small_limit, "--config", "areas=[North, South]")
    assert (status, output.count("(Rule: fit_area)")) == (0, 1)
    assert len(list(study.glob("results/areas/*"))) == 2
    forked.build(study)
    assert [path.name[:5] for path in study.glob("results/areas/*")] == ["north"]
    assert set(Results(study / "results").table("estimate/summary")["area"]) == {"North"}
    assert (study / "results/notes.txt").read_text() == "mine"


@pytest.mark.slow
def test_an_optional_result_stays_while_it_holds(study):
    forked.build(study, "coverage", "--config", "simulated_outbreaks=1")
    forked.build(study)
    assert (study / "results/coverage/summary.csv").is_file()
    assert "check_intervals" in forked.run(study, "--dry-run", "coverage")[1]
    replacing("config.yaml", "value: 0.3", "value: 0.1")(study)
    forked.build(study, "describe_models")
    assert not list(study.glob("results/coverage/*"))


def test_time_stamps_neither_cause_a_rerun_nor_prevent_one(study):
    for name in ("config.yaml", "model.yaml", "counts.csv", "data/downloads/people.csv"):
        (study / name).touch()
    assert "Nothing to be done" in forked.run(study)[1]
    put(study / "counts.csv", small_study.counts(2))
    assert "fit_area" in forked.run(study, "--dry-run", "--rerun-triggers", "mtime")[1]


def test_a_file_that_changes_during_the_run_is_reported(study, monkeypatch):
    script = forked._run_script

    def meddle(*arguments, **options):
        status = script(*arguments, **options)
        put(study / "model.yaml", small_study.MODEL.replace("value: 3", "value: 2"))
        return status

    monkeypatch.setattr(forked, "_run_script", meddle)
    status, output = forked.run(study, "describe_models", "--force")
    assert status == 1
    assert "model.yaml changed during the run" in output


@pytest.mark.slow
def test_an_edit_during_a_run_leaves_no_trace_once_it_is_undone(study, monkeypatch):
    script = forked._run_script

    def meddle(*arguments, **options):
        put(study / "model.yaml", small_study.MODEL.replace("value: 3", "value: 2"))
        return script(*arguments, **options)

    with monkeypatch.context() as patch:
        patch.setattr(forked, "_run_script", meddle)
        assert forked.run(study, "--forcerun", "fit_area")[0] == 1
    put(study / "model.yaml", small_study.MODEL)
    assert_as_if_fresh(study)
