"""The `epiphase` command on studies of one's own."""

import re
import shutil

import numpy as np
import pandas as pd
import pytest
import yaml

import epiphase
import forked
from epiphase.base.tables import Results
from support import ROOT, outside_folder, shell

HOSTILE = ["<script>alert(1)</script>", "../x", "$a$", "=1+1", "Valle d'Aosta", "Town {old}"]
QUICK = {"warmup": 40, "draws": 30, "chains": 2, "lead_days": 0}


@pytest.mark.parametrize(
    ("example", "areas", "overrides"),
    [
        ("czechia", ["Czechia"], ["backtest={last: 2020-10-25}"]),
        ("switzerland", ["GE", "VD", "TI"], []),
        ("united-states", ["NY", "NJ"], ["backtest={last: 2020-05-03}"]),
        ("italy-mobility", ["Emilia-Romagna", "Veneto"], []),
    ],
)
@pytest.mark.slow
def test_a_worked_example_runs(tmp_path, example, areas, overrides):
    (tmp_path / "shared").symlink_to(outside_folder("samples").parent)
    folder = forked.example(example, tmp_path / "study")
    assert forked.check(folder)[0] == 0
    brief = ["offline=true", "estimate={warmup: 80, draws: 40}", *overrides]
    forked.build(folder, "--config", *brief)
    results = Results(tmp_path / "study/results")
    first = results.table("estimate/summary", quantity="r_initial")
    assert list(first["area"]) == areas
    assert (first["lower"] > 1).all()
    # The days that the report names are those that were fitted, also if they were estimated.
    named, fitted = (results.table(f"estimate/{name}") for name in ("measure_days", "measures"))
    assert len(named.merge(fitted, on=["area", "measure", "date"])) == len(fitted)
    assert len(fitted) or example == "italy-mobility"


@pytest.mark.slow
def test_the_examples_without_phases_pass_the_check(tmp_path):
    (tmp_path / "shared").symlink_to(outside_folder("reference").parent)
    for example in ("italy-walk", "school-stan"):
        status, output = forked.check(forked.example(example, tmp_path / example))
        assert status == 0
        assert "ready to run" in output


def write_study(folder, areas, counts, /, **changes):
    days = pd.date_range("2021-01-01", periods=len(counts))
    pd.concat(pd.DataFrame({"date": days, "area": a, "ill": counts}) for a in areas).to_csv(
        folder / "c.csv", index=False
    )
    config = {
        "title": areas[0],
        "data": {
            "files": [{"path": "c.csv", "area": "area"}],
            "populations": dict.fromkeys(areas, 100_000),
        },
        "observed": {"ill": {"kind": "stock", "model": "I", "label": areas[-1]}},
        "phases": [
            {"name": areas[0], "start": "2021-01-01", "end": "2021-01-15"},
            {"name": "_$b$", "start": "2021-01-16", "end": str(days[-1].date())},
        ],
        "model": "sir",
        "priors": {"beta": {"range": [0.1, 2], "change": 3}, "alpha": {"value": 0.2}},
        "estimate": QUICK,
    }
    (folder / "config.yaml").write_text(yaml.safe_dump(config | changes), encoding="utf-8")


@pytest.mark.slow
def test_a_study_without_phases_follows_its_inputs(tmp_path):
    """Transmission is 0.3 · exp(0.02 · mobility), and mobility comes weekly in its own file."""
    days, model = np.arange(70), epiphase.load_model("sir")
    weekly = np.array([0, 0, -10, -45, -50, -40, -5, 5, -30, -35, -35])
    mobility = np.interp(days, 7 * np.arange(11), weekly)
    events = [
        {"at": day, "set": {"beta": 0.3 * np.exp(0.02 * x)}} for day, x in enumerate(mobility)
    ]
    course = epiphase.simulate(
        model, {"beta": 0.3, "alpha": 0.2}, {"S": 99_700, "I": 300}, range(71), events
    )
    name, dates = "$m$ <b>", pd.date_range("2021-01-01", periods=11, freq="7D")
    pd.DataFrame({"date": dates, "area": "North", name: weekly}).to_csv(
        tmp_path / "m.csv", index=False
    )
    effects = {"mobility": {"range": [-0.05, 0.05]}}
    write_study(
        tmp_path,
        ["North"],
        np.random.default_rng(0).poisson(course["I"][1:]),
        data={
            "files": [{"path": file, "area": "area"} for file in ("c.csv", "m.csv")],
            "populations": {"North": 100_000},
        },
        phases=None,
        observed={"ill": {"kind": "stock", "model": "I", "likelihood": "poisson"}},
        inputs={"mobility": {"column": name, "label": name}},
        priors={
            "beta": {"range": [0.1, 2], "change": 3, "effects": effects},
            "alpha": {"value": 0.2},
        },
        estimate={"lead_days": 0},
        backtest={"first": "2021-02-20", "last": "2021-02-20", "series": ["ill"]},
    )
    status, output = forked.check(tmp_path)
    assert (status, "Days: 2021-01-01 to 2021-03-11" in output) == (0, True)
    forked.build(tmp_path)
    results = Results(tmp_path / "results")
    effect = results.table("estimate/draws")["beta.effect[mobility]"]
    assert effect.mean() == pytest.approx(0.02, abs=min(4 * effect.std(), 0.004))
    truth = 1.5 * np.exp(0.02 * mobility) * course["S"][:-1] / 100_000
    np.testing.assert_allclose(results.table("estimate/reproduction")["median"], truth, rtol=0.1)
    assert results.table("estimate/flags").empty
    html = (tmp_path / "report/index.html").read_text(encoding="utf-8")
    assert re.search(r'<figure id="figure-([^"]*)', html)[1].startswith("estimate-reproduction")
    assert name not in html


@pytest.mark.slow
def test_names_stay_text_and_a_bad_fit_is_announced_at_the_top(tmp_path):
    folder = tmp_path / "a folder; $x {y}"
    folder.mkdir()
    write_study(folder, HOSTILE, np.round(500 + 480 * np.sin(np.arange(40) / 1.5)))
    (folder / "c.csv").rename(folder / "{c}.csv")
    shutil.copy(ROOT / "config/models/sir.yaml", folder / "{m}.yaml")
    config = yaml.safe_load((folder / "config.yaml").read_text()) | {"model": "{m}.yaml"}
    config["data"]["files"][0]["path"] = "{c}.csv"
    config["measures"] = [
        {"name": name, "areas": {name: "2021-01-09", HOSTILE[0]: f"2021-01-1{index}"}}
        for index, name in enumerate(HOSTILE[:3])
    ]
    result = {"results": {HOSTILE[0]: {"positive": 1, "tested": 50}}}
    config["surveys"] = [{"name": HOSTILE[0], "start": "2021-01-20", "end": "2021-01-25"} | result]
    config["pooling"] = {
        "parameters": {"beta": "partial"},
        "measures": "shared",
        "exclude": HOSTILE[2:],
    }
    (folder / "config.yaml").write_text(yaml.safe_dump(config))
    # A real job's command line goes through a shell, which must leave the folder's name alone.
    shell("epiphase run . check_study", folder)
    forked.build(folder)
    shell("epiphase run . --report snakemake.html", folder)
    assert "estimate_area" in (folder / "snakemake.html").read_text(encoding="utf-8")
    html = (folder / "report/index.html").read_text(encoding="utf-8")
    assert "<script>alert" not in html
    assert ">$a$</text>" in html
    assert html.index("The model fits badly") < html.index('id="findings"')
    assert set(Results(folder / "results").table("estimate/sampler")["area"]) == set(HOSTILE)
    assert not any(
        re.search(r"(^|,)=1", p.read_text(encoding="utf-8"), re.M)
        for p in folder.glob("results/**/*.csv")
    )
    assert [path.name for path in tmp_path.iterdir()] == [folder.name]
    assert all(re.fullmatch(r"[\w.-]+", path.name) for path in folder.glob("results/**/*"))


FAULTS = [
    ({"areas": ["Nort"]}, "Did you mean 'North'?"),
    (
        {"observed": {"ill": {"column": "il", "kind": "stock", "model": "I"}}},
        "Did you mean 'ill'?",
    ),
    ({"measures": [{"name": "A", "areas": {"Nort": "2021-01-09"}}]}, "Did you mean 'North'?"),
    ({"measures": [{"name": "A", "start": "2022-01-09"}]}, "but the model runs from 2021"),
    ({"prior": {}}, "unknown key. Did you mean 'priors'?"),
    ({"period": {"end": "2021-01-20"}}, "the phases already say which days"),
    ({"phases": None, "period": {"end": "2021-03-01"}}, "lies outside the data"),
    (
        {
            "priors": {
                "beta": {"range": [0.1, 2], "effects": {"x": {"range": [0, 1]}}},
                "alpha": {"value": 0.2},
            },
            "inputs": {"x": {}},
        },
        "inputs > x > column: there is no column 'x'",
    ),
    ({"model": "sirr"}, "neither a file nor a built-in model"),
    ({"priors": {}}, "give a prior or a value for beta, alpha"),
    ({"observed": {"ill": {"kind": "weekly", "model": "R"}}}, "less than 7 days apart"),
]


def assert_refused(folder, output, message):
    assert re.search(rf"config\.yaml, line \d+.*{re.escape(message)}", output), output
    assert not (folder / "results/areas").exists()


@pytest.mark.parametrize(
    "command", [forked.check, pytest.param(forked.run, marks=pytest.mark.slow)]
)
@pytest.mark.parametrize(("changes", "message"), FAULTS)
def test_faults_are_reported_before_any_fitting(tmp_path, changes, message, command):
    write_study(tmp_path, ["North"], np.arange(30), **changes)
    status, output = command(tmp_path)
    assert status == 1
    assert_refused(tmp_path, output, message)


@pytest.mark.slow
@pytest.mark.parametrize(("changes", "message"), [FAULTS[1], FAULTS[4]], ids=["job", "config"])
def test_the_command_passes_on_a_refusal(tmp_path, changes, message):
    write_study(tmp_path, ["North"], np.arange(30), **changes)
    for command in ("check", "run"):
        assert_refused(tmp_path, shell(f"epiphase {command} .", tmp_path, succeeds=False), message)


@pytest.mark.slow
def test_a_bad_date_in_a_further_config_gets_its_line(tmp_path):
    write_study(tmp_path, ["North"], np.arange(30))
    (tmp_path / "more.yaml").write_text("\nphases: [{name: a, start: 2021-01-01, end: 2021-02-30}]")
    output = shell("epiphase run . --configfile more.yaml", tmp_path, succeeds=False)
    assert "more.yaml, line 2, phases > item 1 > end: '2021-02-30' is not a day" in output
    (tmp_path / "more.yaml").write_text("title: 2021-02-30")
    assert "in quotes" in shell("epiphase run . --configfile more.yaml", tmp_path, succeeds=False)
    assert "key=value" in shell(
        "epiphase run . --config estimate.draws=9", tmp_path, succeeds=False
    )


@pytest.mark.slow
def test_check_covers_the_keys_of_the_papers(tmp_path):
    (tmp_path / "config.yaml").write_text("calibration: {stage: 3}")
    output = shell("epiphase check .", tmp_path, succeeds=False)
    assert "config.yaml, line 1, calibration > stage: unknown key" in output


@pytest.mark.slow
def test_progress_is_brief_and_snakemake_is_one_switch_away(tmp_path):
    write_study(tmp_path, ["North"], np.arange(30))
    assert (
        shell("epiphase run . describe_models", tmp_path)
        == "1 of 1 steps (100%) done: describe models\n"
    )
    assert "localrule choose_phases:" in shell(
        "epiphase run . choose_phases --snakemake-output", tmp_path
    )


@pytest.mark.slow
def test_init_overwrites_nothing_and_check_writes_nothing(tmp_path):
    (tmp_path / "model.yaml").write_text("mine")
    assert "exists already" in shell("epiphase init . --example school", tmp_path, succeeds=False)
    assert "with the papers' chapters" in shell("epiphase init . && epiphase check .", tmp_path)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["config.yaml", "model.yaml"]
    assert (tmp_path / "model.yaml").read_text() == "mine"
