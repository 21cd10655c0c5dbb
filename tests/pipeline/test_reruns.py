"""After any edit, one run gives what a fresh folder gives, and a second does nothing."""

import copy
import hashlib
import re
import shutil
from datetime import date, timedelta
from types import NoneType
from typing import Literal, get_args, get_origin

import pytest
import yaml

import forked
import small_study
from epiphase.base.documents import Document
from epiphase.base.tables import Results
from epiphase.base.yaml_text import alternatives
from epiphase.papers.italy.settings import Protocol
from epiphase.settings.config import Config
from epiphase.settings.project import Project
from small_study import put
from support import ROOT

GENERATED = shutil.ignore_patterns("results", "index.html", ".snakemake", "logs", "downloads")
ESTIMATE = ["summarise_estimates", "choose_phases", "describe_models"]
FORECAST = ["summarise_estimates", "gather_forecast"]
THESIS = ["check_numerics", "compute_counterfactuals", "gather_profiles", "simulate_outbreak"]
THESIS_CONFIG = {
    "offline": True,
    "areas": ["Molise"],
    "phases": [{"name": "March", "start": "2020-03-20", "end": "2020-03-28"}],
    "backtest": None,
    "estimate": {"chains": 2, "warmup": 30, "draws": 20},
    "calibration": {"stages": 1, "starts": 1, "bfgs_iterations": 2, "steps_per_day": 2},
    "counterfactuals": {"horizon_days": 60},
}


def keys_of(document, path=()):
    """Every key of the config, with its type. A list or mapping stands for its first entry."""
    for name, field in document.model_fields.items():
        name = field.alias or name
        option = next(kind for kind in alternatives(field.annotation) if kind is not NoneType)
        is_many = get_origin(option) in (list, dict)
        entry = get_args(option)[-1] if is_many else option
        if isinstance(entry, type) and issubclass(entry, Document):
            yield from keys_of(entry, (*path, name, *["*"] * is_many))
        else:
            yield ".".join((*path, name)), option


KEYS = {key: kind for key, kind in keys_of(Config) if key not in Protocol.model_fields}
KEYS |= dict(keys_of(Protocol))
FILE, PEOPLE = "data.files.*.", "data.population_file."
SEARCH = {"start": "2021-03-01", "end": "2021-03-30", "count": 2}
LONG = {f"{FILE}layout": "long", f"{FILE}series": "other", f"{FILE}values": "cases"}
# Edits for keys whose type alone suggests no valid one. The others are made by `another`.
EDITS = {
    "mirrors": {"mirrors": ["elsewhere", "mirror"]},
    "sources": {"sources": "./ledger.yaml"},
    "model": {"model": "./model.yaml"},
    "areas": {"areas": ["South", "North"]},
    "interventions": {"interventions": []},
    "sensitivity": {"sensitivity": "r0"},
    "data.populations": {"data.populations": {"North": 50_000}},
    f"{FILE}path": {f"{FILE}path": "./counts.csv"},
    f"{FILE}source": {f"{FILE}source": "people", f"{FILE}path": None},
    f"{FILE}area_name": {f"{FILE}area_name": "North", f"{FILE}area": None},
    f"{FILE}series_name": {f"{FILE}layout": "column_per_date", f"{FILE}series_name": "cases"},
    f"{FILE}date_format": {f"{FILE}date_format": "%Y-%d-%m"},
    f"{FILE}delimiter": {f"{FILE}delimiter": ";"},
    **dict.fromkeys(LONG, LONG),
    f"{FILE}where": {f"{FILE}where": {"region": "North"}},
    f"{FILE}url": {
        f"{FILE}path": None,
        f"{FILE}url": "http://127.0.0.1:9/counts.csv",
        f"{FILE}sha256": hashlib.sha256(small_study.counts().encode()).hexdigest(),
        "mirrors": ["mirror", "."],
    },
    f"{PEOPLE}path": {f"{PEOPLE}path": "people.csv", f"{PEOPLE}source": None},
    f"{PEOPLE}source": {f"{PEOPLE}source": "people_again"},
    f"{PEOPLE}key": {f"{PEOPLE}key": "region", f"{PEOPLE}area": None},
    f"{PEOPLE}delimiter": {f"{PEOPLE}delimiter": ";"},
    "observed.*.column": {"observed.*.column": "cases + other"},
    "observed.*.model": {"observed.*.model": "2 * cases"},
    "observed.*.kind": {"observed.*.kind": "stock"},
    "observed.*.where": {"observed.*.where": {"region": "North"}},
    "observed.*.per": {"observed.*.per": 100_000},
    "observed.*.delay.mean_days": {"observed.*.delay": {"mean_days": 9, "sd_days": 5}},
    "observed.*.holidays.*.start": {"observed.*.holidays": ["2021-03-25"]},
    "observed.*.reporting_changes.*.start": {"observed.*.reporting_changes": ["2021-03-25"]},
    "phases.*.end": {"phases.*.end": "2021-03-12", "phases.1.start": "2021-03-13"},
    "priors.*.value": {"priors.detected.value": 0.1},
    "priors.*.share": {"priors.detected": {"range": [0.2, 0.4], "share": True}},
    "initial.*.value": {"initial.*": {"value": 100}},
    "initial.*.share": {"initial.*": {"range": [0.2, 0.4], "share": True}},
    "backtest.first": {"backtest.first": "2021-03-13"},
    "backtest.last": {"backtest.last": "2021-03-27"},
    "backtest.series": {
        "observed.more": {"column": "cases", "kind": "daily", "model": "cases"},
        "backtest.series": ["more"],
    },
    "papers": {"papers": False},
    "calibration.bounds": {"calibration.bounds.gamma": [0.1, 0.2]},
}
EDITS |= {
    "priors.*.gamma": {"priors.*": {"gamma": [4, 2]}},
    "initial.*.gamma": {"initial.*": {"gamma": [4, 2]}},
    "priors.*.walk.days": {"priors.*.walk.days": 10},
    "period.start": {"period.start": "2021-03-02"},
    "period.end": {"period.end": "2021-04-02"},
    "inputs.*.kind": {"inputs.*.kind": "daily"},
    "inputs.*.column": {"inputs.*.column": "other + other"},
    "observed.*.likelihood": {"observed.*.likelihood": "poisson"},
}
for place in ("priors.*.walk.sd", "observed.*.overdispersion"):
    for family, arguments in {"gamma": [4, 2], "value": 0.2}.items():
        EDITS[f"{place}.{family}"] = {place: {family: arguments}}
# A study without phases, which has all the keys that the plain one lacks.
MOVING = {
    "phases": None,
    "period": {},
    "inputs": {"other": {}},
    "observed": {
        "cases": {"kind": "daily", "model": "cases", "likelihood": "negative_binomial"}
        | {"overdispersion": {"range": [0.01, 0.1]}}
    },
    "priors": {
        "r0": {"range": [0.8, 5], "walk": {"sd": {"range": [0.05, 0.3]}}}
        | {"effects": {"other": {"range": [-0.1, 0.1]}}},
        "detected": {"value": 0.3},
    },
}
MOVING_KEYS = ("period.", "inputs.", "priors.*.walk.", "priors.*.effects.", "observed.*.overd")
# Two areas with all that is given by area.
POOLED = {
    "areas": ["North", "South"],
    "backtest": None,
    "measures": [
        {"name": "Closed", "start": "2021-03-10", "areas": {"North": "2021-03-08"}},
        {"name": "Opened", "start": "2021-03-20"},
    ],
    "surveys": [
        {"name": "Blood", "start": "2021-03-20", "end": "2021-03-25"}
        | {"results": {"North": {"positive": 20, "tested": 1000}}}
    ],
    "pooling": {"parameters": {"r0": "partial"}, "measures": {"sd": {"range": [0.1, 0.5]}}},
}
EDITS |= {
    "phases.*.measure": {"phases.1.measure": False},
    "calibration.phases.*.start": {
        "calibration.phases": [{"name": "March", "start": "2020-03-21", "end": "2020-03-28"}]
    },
    "estimate.unprompted_share": {"estimate.unprompted_share": 0.3},
    "pooling.measures.shared": {"pooling.measures": "shared"},
    "pooling.exclude": {"pooling": None},
}
# A study that looks ahead, from a short window.
AHEAD = MOVING | {
    "period": {"last_days": 21},
    "forecast": {"weeks": 1},
    "scenarios": [{"name": "Less", "changes": [{"parameter": "r0", "multiply": 0.5}]}],
}
AHEAD_KEYS = ("forecast.", "scenarios.", "period.last_days")
EDITS |= {
    "forecast.capacities": {"forecast.capacities": {"cases": 100}},
    "forecast.trend_weight": {"forecast.trend_weight": 0.5},
    "forecast.hub.model_id": {"forecast.hub.model_id": "our-model"},
    "period.last_days": {"period.last_days": 28},
}
# A study by age, with contacts and doses.
AGED = {
    "data": {
        "files": [{"path": "counts.csv", "area": "region"}],
        "population_file": {"path": "ages.csv", "area_name": "North", "column": "people"}
        | {"age_column": "age"},
        "contact_files": [{"path": "contacts.csv", "bands": 30}],
    },
    "ages": {"groups": {"young": 0, "old": 60}},
    "inputs": {"doses": {"column": "other", "kind": "daily"}},
    "vaccination": {"delay_days": 3, "efficacy_infection": 0.5},
    "backtest": None,
}
AGED_FILES = {
    "ages.csv": "age,people\n0-29,70000\n30-59,80000\n60+,50000\n",
    "contacts.csv": "9,4,1\n3,8,1\n1,2,3\n",
}
AGED_KEYS = ("ages.", "vaccination.", "data.contact_files.", "observed.*.ages", "inputs.*.ages")
EDITS |= {
    "ages.groups": {"ages.groups": {"young": 0, "old": 30}},
    "ages.separate": {"ages.separate": ["r0"]},
    "observed.*.ages": {"observed.*.ages": "60+"},
    "inputs.*.ages": {"inputs.*.ages": "60+"},
    "vaccination.order": {"vaccination.order": ["old"]},
    "data.contact_files.*.bands": {"data.contact_files.*.bands": 20},
}
# These reach their jobs inside one value, with a sibling that is edited.
WITH_A_SIBLING = re.compile(
    r"calibration\.phases\.\*\.(?!start)|phases\.\*\.lifts|measures\.\*\.(?!areas)"
    r"|data\.files\.\*\.(sha256|member|weeks|as_of|suppressed)|inputs\.\*\.(where|dated)"
    r"|observed\.\*\.(dated|window_days|delay\.(sd_days|reported))"
    r"|observed\.\*\.(backlogs|(holidays|reporting_changes)\.\*\.(?!start))"
    r"|data\.population_file\.(url|sha256|member|where|suppressed)"
    r"|scenarios\.(?!.*multiply)|forecast\.(series|hub\.(?!model_id))|backtest\.publication_days"
    r"|data\.contact_files\.\*\.(?!bands|transposed|per_capita)|(observed|inputs)\.\*\.age_column"
    r"|vaccination\.(?!delay_days|efficacy_infection|order)"
    r"|surveys\.(?!.*positive)|pooling\.(?!exclude|measures\.shared)"
    r"|.*\.(normal|lognormal|exponential|beta|uniform|may_be_negative)$"
)
# A start cannot move, and the schema leaves that to the check of the study.
NEVER_VALID = ("initial.*.walk.", "initial.*.effects.")
# No value of these is valid for a file of populations.
IDLE = "layout date area_name series series_name values day_zero date_format weeks as_of absent"
IDLE += " stray_dates"


def another(value, kind):
    """A value of the same type that differs."""
    origin, arguments = get_origin(kind), get_args(kind)
    if origin is Literal:
        return next(option for option in arguments if option != value)
    if origin is dict:
        name = next(iter(value))
        return value | {name: another(value[name], alternatives(arguments[1])[0])}
    if origin in (list, tuple):
        entries = value or ([1, 2] if origin is tuple else [None])
        return [another(entry, alternatives(arguments[0])[0]) for entry in entries]
    if kind is date:
        return str(date.fromisoformat(value or "2021-01-01") + timedelta(days=1))
    if kind is str:
        return f"{value or ''}x"
    return not value if kind is bool else (value or 1) + 1 if kind is int else (value or 2) * 1.5


def holder(config, key):
    """The mapping or list that holds a key, and the key's name in it."""
    *parents, last = key.split(".")

    def name(part):
        if isinstance(config, list):
            return 0 if part == "*" else int(part)
        return next(iter(config)) if part == "*" else part

    for part in parents:
        config = config[name(part)]
    return config, name(last)


def edited(settings, key):
    settings = copy.deepcopy(settings)
    if key not in EDITS:
        parent, name = holder(settings, key)
        parent[name] = another(parent[name], KEYS[key])
    for place, value in EDITS.get(key, {}).items():
        parent, name = holder(settings, place)
        parent[name] = value
    return settings


def outcome(folder, targets):
    """Every file that a run leaves, or its refusal."""
    status, output = forked.run(folder, *targets)
    if status:
        refusals = [line for line in output.splitlines() if line.startswith("epiphase: ")]
        assert refusals, output[-3000:]
        return refusals[0]
    paths = [*folder.glob("results/**/*"), *folder.glob("report/index.html")]
    return {str(path.relative_to(folder)): path.is_file() and path.read_bytes() for path in paths}


def assert_as_if_fresh(folder, targets=()):
    fresh = shutil.copytree(folder, folder.with_name("fresh"), ignore=GENERATED)
    rerun, expected = outcome(folder, targets), outcome(fresh, targets)
    if isinstance(expected, str) or isinstance(rerun, str):
        assert rerun == expected
        return
    assert [name for name in rerun | expected if rerun.get(name) != expected.get(name)] == []
    assert "Nothing to be done" in forked.run(folder, *targets)[1]


def build(folder, targets=()):
    status, output = forked.run(folder, *targets)
    assert status == 0, output[-3000:]
    return folder


def settings_in(folder):
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        patch.setattr("epiphase.base.origins.Origins.publish", lambda _: None)
        return Project().config.plain()


@pytest.fixture(scope="module")
def bases(tmp_path_factory, request):
    """Finished runs, each made when it is first asked for."""
    made = {}

    def base(name):
        if name not in made:
            folder = small_study.write(tmp_path_factory.mktemp(name) / "study")
            config = yaml.safe_load(small_study.CONFIG)
            if name == "search":
                config |= {"phases": None, "estimate_phases": SEARCH}
            if name == "moving":
                config |= MOVING
            if name == "ahead":
                config |= AHEAD
            if name == "pooled":
                config |= POOLED
            if name == "aged":
                config |= AGED
                for file, text in AGED_FILES.items():
                    put(folder / file, text)
            if name == "thesis":
                config = THESIS_CONFIG | {"mirrors": [str(request.getfixturevalue("mirror"))]}
            put(folder / "config.yaml", yaml.safe_dump(config, sort_keys=False))
            targets = {"whole": [], "ahead": FORECAST, "thesis": THESIS}.get(name, ESTIMATE)
            made[name] = build(folder, targets), targets
        return made[name]

    return base


@pytest.fixture
def study(bases, tmp_path):
    return shutil.copytree(bases("whole")[0], tmp_path / "study")


def attack_rate(folder):
    results = Results(folder / "results")
    return results.value("estimate/summary", "median", quantity="attack_rate_percent")


@pytest.mark.slow
@pytest.mark.parametrize(
    "key",
    [
        k
        for k in KEYS
        if k.removeprefix(PEOPLE) not in IDLE.split()
        and not k.startswith(NEVER_VALID)
        and not WITH_A_SIBLING.match(k)
    ],
)
def test_after_an_edit_of_any_key(bases, tmp_path, key):
    section = key.partition(".")[0]
    name = {"estimate_phases": "search", "title": "whole", "simulated_outbreaks": "whole"}
    name |= dict.fromkeys(["calibration", "counterfactuals", "papers"], "thesis")
    name |= dict.fromkeys(["measures", "surveys", "pooling"], "pooled")
    plain = "moving" if key.startswith(MOVING_KEYS) else name.get(section, "tables")
    plain = "aged" if key.startswith(AGED_KEYS) else plain
    base, targets = bases("ahead" if key.startswith(AHEAD_KEYS) else plain)
    folder = shutil.copytree(base, tmp_path / "study")
    before = settings_in(folder)
    put(folder / "config.yaml", yaml.safe_dump(edited(before, key), sort_keys=False))
    # An edit that the schema refuses proves nothing. Such a key needs an entry in EDITS.
    assert settings_in(folder) != before
    assert_as_if_fresh(folder, ESTIMATE if key == "papers" else targets)


def replacing(name, old, new):
    def edit(folder):
        text = (folder / name).read_text(encoding="utf-8")
        assert old in text
        put(folder / name, text.replace(old, new))

    return edit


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
    build(folder)
    replacing("report/templates/page.js", "\n", "\n\n")(folder)


def own_default_priors(folder):
    put(folder / "config/models/mine.yaml", small_study.MODEL)
    put(folder / "config/priors/mine.yaml", "priors: {latent_days: {value: 2}}")
    replacing("config.yaml", "model.yaml", "mine")(folder)
    build(folder)
    put(folder / "config/priors/mine.yaml", "priors: {latent_days: {value: 5}}")


def lost_records(folder):
    shutil.rmtree(folder / ".snakemake")
    replacing("config.yaml", "value: 0.3", "value: 0.1")(folder)


def after_optional_target(folder):
    build(folder, ["coverage", "--config", "simulated_outbreaks=1"])
    replacing("config.yaml", "value: 0.3", "value: 0.1")(folder)


@pytest.mark.slow
@pytest.mark.parametrize(
    "edit",
    [
        new_source,
        own_template,
        own_default_priors,
        lost_records,
        after_optional_target,
        lambda folder: (folder / "results/estimate/summary.csv").unlink(),
        lambda folder: shutil.rmtree(folder / "results/areas"),
    ],
)
def test_after_any_other_change(study, edit):
    edit(study)
    assert_as_if_fresh(study)


def test_a_dropped_area_goes_and_a_kept_one_is_not_fitted_again(study):
    put(study / "results/notes.txt", "mine")
    # The observations are made again. Above this size, Snakemake would not compare their content.
    small_limit = ["--max-checksum-file-size", "1"]
    status, output = forked.run(study, *small_limit, "--config", "areas=[North, South]")
    assert (status, output.count("(Rule: estimate_area)")) == (0, 1)
    assert len(list(study.glob("results/areas/*"))) == 2
    build(study)
    assert [path.name[:5] for path in study.glob("results/areas/*")] == ["north"]
    assert set(Results(study / "results").table("estimate/summary")["area"]) == {"North"}
    assert (study / "results/notes.txt").read_text() == "mine"


@pytest.mark.slow
def test_an_optional_result_stays_while_it_holds(tmp_path):
    folder = build(
        small_study.write(tmp_path / "study"), ["coverage", "--config", "simulated_outbreaks=1"]
    )
    assert (build(folder) / "results/coverage/summary.csv").is_file()
    assert "check_intervals" in forked.run(folder, "--dry-run", "coverage")[1]
    replacing("config.yaml", "value: 0.3", "value: 0.1")(folder)
    build(folder, ["describe_models"])
    assert not list(folder.glob("results/coverage/*"))


def test_time_stamps_neither_cause_a_rerun_nor_prevent_one(study):
    for name in ("config.yaml", "model.yaml", "counts.csv", "data/downloads/people.csv"):
        (study / name).touch()
    assert "Nothing to be done" in forked.run(study)[1]
    put(study / "counts.csv", small_study.counts(2))
    assert "estimate_area" in forked.run(study, "--dry-run", "--rerun-triggers", "mtime")[1]


def test_a_file_that_changes_during_the_run_is_reported(study, monkeypatch):
    script = forked._execute_script

    def meddle(*arguments, **options):
        script(*arguments, **options)
        put(study / "model.yaml", small_study.MODEL.replace("value: 3", "value: 2"))

    monkeypatch.setattr(forked, "_execute_script", meddle)
    status, output = forked.run(study, "describe_models", "--force")
    assert status == 1
    assert "model.yaml changed during the run" in output


def test_an_edit_during_a_run_leaves_no_trace_once_it_is_undone(study, monkeypatch):
    script = forked._execute_script

    def meddle(*arguments, **options):
        put(study / "model.yaml", small_study.MODEL.replace("value: 3", "value: 2"))
        script(*arguments, **options)

    with monkeypatch.context() as patch:
        patch.setattr(forked, "_execute_script", meddle)
        assert forked.run(study, "--forcerun", "estimate_area")[0] == 1
    put(study / "model.yaml", small_study.MODEL)
    assert_as_if_fresh(study)
