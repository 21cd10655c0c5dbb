"""What worked with a release still works.

What is expected comes from the released commits themselves, so no later edit can soften it.
"""

import re
import runpy
import shutil
from importlib import import_module

import pytest
import yaml

import epiphase
import forked
import released_program
from epiphase.base.documents import validate
from epiphase.base.tables import read_table
from epiphase.base.yaml_text import read_yaml
from epiphase.cli.main import main
from epiphase.papers.italy.settings import Protocol
from epiphase.settings.config import Config
from epiphase.settings.project import Project as Settings
from support import ROOT, Project, blocks, follow_tutorial, outside_folder, run_with

# The second release adds keys, tables and the pickled `Fit`. The third changes no format.
# The fourth stores its fits as archives. The fifth has the fuller model of Italy as its default.
# The numbers say how much each has, so that a pattern which finds too little cannot pass.
FIRST, SECOND, THIRD, FOURTH, FIFTH = "8f5dd28", "2464e7a", "ab4ce6c", "621d574", "5cd023e"
# The sixth adds the weekly job, with its nowcasts, trajectories and track record.
SIXTH = "b18e2ea"
RELEASES = {
    FIRST: {"tables": 6, "names": 7, "models": 18, "stable": 8, "targets": 5, "flags": 2},
    SECOND: {"tables": 14, "names": 10, "models": 19, "stable": 21, "targets": 6, "flags": 4},
    THIRD: {"tables": 14, "names": 10, "models": 19, "stable": 21, "targets": 6, "flags": 4},
    FOURTH: {"tables": 17, "names": 15, "models": 19, "stable": 25, "targets": 6, "flags": 4},
    FIFTH: {"tables": 17, "names": 15, "models": 20, "stable": 25, "targets": 6, "flags": 4},
    SIXTH: {"tables": 17, "names": 15, "models": 20, "stable": 28, "targets": 6, "flags": 5},
}
# The default run makes neither these nor the benchmarks.
FORECAST_TABLES = [
    f"forecast/{name}.csv"
    for name in ("quantiles", "chances", "scenarios", "samples", "season", "track_record")
]


@pytest.fixture(params=RELEASES)
def release(request, unpacked):
    return unpacked(request.param)


def read(release, name):
    return (release / name).read_text(encoding="utf-8")


def with_config_of(release, folder):
    """Files in the working directory take the place of the project's, as a user's copies do."""
    shutil.copytree(release / "config", folder / "config")
    shutil.copytree(release / "data", folder / "data")
    shutil.copy(release / "config/config.yaml", folder)
    return Project(folder)


def stable_columns(release):
    promised = read(release, "results/README.md").split("## ")[1]
    columns = {}
    for names, text in re.findall(r"^\| (`.*?`) \| (.*) \|$", promised, re.M):
        listed = re.split(r"[.;]", re.sub(r" \(.*?\)", "", text))[0].split(", ")
        columns |= {key: set(listed) for key in re.findall(r"`(\S+?)`", names)}
    assert len(columns) == RELEASES[release.name]["stable"]
    return columns


@pytest.mark.slow
def test_the_python_page_of_each_release_runs(unpacked):
    """Pages with the same code share one run."""
    runs = {}
    for release in map(unpacked, RELEASES):
        code = tuple(text for _, _, text in blocks(release / "docs/python.md"))
        names = runs.setdefault(code, {})
        for text in () if names else code:
            exec(text, names)
        assert_has_the_listed_tables(release, names["result"])


def assert_has_the_listed_tables(release, fit):
    listing = re.search(
        r"`Fit` has the DataFrames (.*?)\.\n", read(release, "docs/python.md"), re.S
    )
    tables = re.findall(r"`(\w+)`", listing[1])
    assert len(tables) == RELEASES[release.name]["tables"]
    assert all(list(getattr(fit, table)) for table in tables)


def test_its_arguments_fields_and_keys_are_still_there(release):
    released, today = run_with(release, "interface"), released_program.interface()
    for function, arguments in released["arguments"].items():
        current = today["arguments"][function]
        positional = arguments["positional"]
        assert current["positional"][: len(positional)] == positional, function
        assert arguments["names"] <= current["names"], function
        assert current["required"] <= arguments["required"], function
        assert arguments["defaults"].items() <= current["defaults"].items(), function
    assert released["fields"] <= today["fields"]
    assert ("config", "data", "files", "layout", "long") in released["keys"]
    # The reproduction reads some keys of the config itself.
    paper_keys = dict(released_program.keys_of(Protocol, ("config",)))
    lost = released["keys"].keys() - today["keys"].keys() - paper_keys.keys()
    # The releases declared these layouts for a file of populations, but refused them.
    refused = ("long", "column_per_date", "column_per_area", "line_list")
    assert lost <= {("config", "data", "population_file", "layout", name) for name in refused}
    for key, is_required in today["keys"].items():
        if is_required and (len(key) == 2 or key[:-1] in released["keys"]):
            assert released["keys"].get(key), f"{key} has become required"


def test_its_commands_flags_and_examples_are_still_there(release, capsys):
    for command in ([], ["init"], ["check"], ["run"]):
        with pytest.raises(SystemExit, match="0"):
            main([*command, "--help"])
    flags = re.findall(r'"(--[\w-]+)"', read(release, "workflow/epiphase/cli/main.py"))
    assert len(flags) == RELEASES[release.name]["flags"]
    examples = [path.name for path in release.glob("config/studies/*")]
    assert {*flags, *examples} <= set(re.findall(r"[\w-]+", capsys.readouterr().out))


def test_the_names_in_its_docs_can_be_imported(release):
    exported = re.findall(r'^    "(\w+)",', read(release, "workflow/epiphase/__init__.py"), re.M)
    assert len(exported) == RELEASES[release.name]["names"]
    assert all(callable(getattr(epiphase, name)) for name in exported)
    events = import_module("epiphase.model.events")
    listed = yaml.safe_load(blocks(release / "docs/models.md")[-1][2])
    arguments = (
        epiphase.load_model("sir"),
        {"beta": 0.3, "alpha": 0.1},
        {"S": 9999, "I": 1},
        range(99),
    )
    table, firings = events.simulate_with_firings(*arguments, [events.Event(**e) for e in listed])
    assert set(firings["event"]) == {"vaccination", "lockdown", "reopening"}
    assert table.equals(
        events.simulate_with_events(*arguments, [events.Event(**e) for e in listed])
    )


def test_its_model_files_open_whole(release, tmp_path):
    texts = [text for _, _, text in blocks(release / "docs/models.md") if "flows:" in text]
    texts += [path.read_text(encoding="utf-8") for path in release.glob("config/models/*.yaml")]
    assert len(texts) == RELEASES[release.name]["models"]
    for text in texts:
        (tmp_path / "model.yaml").write_text(text, encoding="utf-8")
        model, stored = epiphase.load_model(tmp_path / "model.yaml"), yaml.safe_load(text)
        if "groups" not in stored:
            assert model.compartments == list(stored["compartments"])
            assert len(model.declaration.flows) == len(stored["flows"])
        rates, people = (
            dict.fromkeys(model.parameters, 0.3),
            {name: 0.1 + 0.07 * index for index, name in enumerate(model.compartments)},
        )
        course = epiphase.simulate(model, rates, people, [0, 0.1])
        assert course.diff().iloc[1, 1:].abs().sum() > 0


@pytest.mark.slow
def test_the_studies_of_each_release_pass_the_check(unpacked, tmp_path, monkeypatch):
    """Releases that have the same files for a study share one check."""

    def with_two_areas(**keywords):
        """The whole config is validated, but a hub's dozens of areas would take minutes."""
        areas = Settings().config.area_names
        return Settings(arguments=[f"areas={areas[:2]}"] if len(areas) > 5 else [], **keywords)

    monkeypatch.setattr("epiphase.cli.check.Project", with_two_areas)
    (tmp_path / "shared").mkdir()
    for name in ("data", "hubs", "outbreaks", "reference", "samples"):
        (tmp_path / "shared" / name).symlink_to(outside_folder(name))
    studies = {}
    for release in map(unpacked, RELEASES):
        for study in release.glob("config/studies/*"):
            files = [*sorted(study.iterdir()), release / "data/printed/school.csv"]
            content = tuple((file.name, file.read_bytes()) for file in files)
            studies.setdefault(content, f"{release.name}-{study.name}")
    assert len(studies) == 17
    for content, name in studies.items():
        (tmp_path / name).mkdir()
        for file, text in content:
            (tmp_path / name / file).write_bytes(text)
        status, output = forked.check(tmp_path / name)
        assert status == 0, (name, output)
        assert "Areas" in output, name
        assert "epiphase: " not in output, name


@pytest.mark.slow
def test_its_stable_columns_and_targets_are_still_there(release, built):
    for name, columns in stable_columns(release).items():
        if not name.startswith("benchmarks/") and name not in FORECAST_TABLES:
            assert columns <= set(read_table(built.folder / "results" / name)), name
    targets = re.findall(
        r"`(\w+)`", re.search(r"The targets are (.*?)\.", read(release, "docs/architecture.md"))[1]
    )
    assert len(targets) == RELEASES[release.name]["targets"]
    assert set(targets) <= set(built.run("--list-target-rules").split())


@pytest.mark.slow
def test_a_study_of_the_second_release_gives_its_stable_forecast_tables(unpacked, tmp_path):
    release = unpacked(SECOND)
    runpy.run_path(release / "tests/small_study.py")["write"](tmp_path)
    scenarios = "scenarios=[{name: Lifted, changes: [{lift: [After]}]}]"
    forked.build(tmp_path, "--config", scenarios)
    for name, columns in stable_columns(release).items():
        if name.startswith(("estimate/", "forecast/")):
            assert columns <= set(read_table(tmp_path / "results" / name)), name


@pytest.mark.slow
def test_the_tutorials_of_each_release_run(unpacked, tmp_path):
    """Tutorials with the same files and commands share one run."""
    distinct = {}
    for page, folder in (("own-data.md", "outbreak"), ("own-model.md", "school")):
        pages = [unpacked(commit) / "docs" / page for commit in RELEASES]
        distinct |= {tuple(blocks(path)): (path, folder) for path in pages}
    assert distinct
    for number, (path, folder) in enumerate(distinct.values()):
        (place := tmp_path / str(number)).mkdir()
        follow_tutorial(path, place)
        assert (place / folder / "report/index.html").is_file()


@pytest.mark.slow
def test_the_config_folder_and_the_claims_of_the_first_release_run(unpacked, mirror, tmp_path):
    release = unpacked(FIRST)
    regions = yaml.safe_load(read(release, "config/all-regions.yaml"))["areas"]
    project = with_config_of(release, tmp_path)
    project.configure(mirror, "areas: [Veneto]\nestimate: {chains: 2, warmup: 50, draws: 30}\n")
    forked.build(tmp_path, "--configfile", "test.yaml")
    recorded = {name for path in release.glob("data/recorded/*") for name in read_table(path)["id"]}
    assert recorded <= set(project.results.table("audit/claims")["id"])
    forked.build(tmp_path, "--dry-run", "--configfile", "test.yaml", "--config", f"areas={regions}")


def test_a_config_that_changed_the_default_study_means_what_it_did(unpacked, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    release = unpacked(FOURTH)
    defaults, surveys = (release / f"config/{name}.yaml" for name in ("config", "with-surveys"))
    meant = validate(Config, read_yaml(defaults) | read_yaml(surveys))
    assert Settings([surveys]).config == meant
    assert Settings([defaults]).config == validate(Config, read_yaml(defaults))
    for name in ("models/covid.yaml", "priors/covid.yaml"):
        assert read_yaml(ROOT / "config" / name) == read_yaml(release / "config" / name)


@pytest.mark.slow
def test_the_config_folder_of_the_second_release_opens(unpacked, mirror, tmp_path):
    """A whole run of it would take minutes, so its files are read and its jobs are planned."""
    release = unpacked(SECOND)
    project = with_config_of(release, tmp_path)
    project.configure(mirror)
    assert "download_sources" in project.rules_due("--snakefile", ROOT / "Snakefile")
    defaults = read_yaml(release / "config/config.yaml")
    validate(Protocol, {key: defaults.pop(key) for key in Protocol.model_fields})
    for name in ("all-regions", "with-surveys"):
        given = read_yaml(release / f"config/{name}.yaml")
        assert validate(Config, defaults | given).area_names == given["areas"]
    chapters = list(release.glob("config/examples/*.yaml"))
    assert len(chapters) == 14
    for path in chapters:
        settings = import_module(f"epiphase.papers.{path.stem}.settings").Settings.read(path)
        assert read_yaml(path).keys() <= settings.plain().keys()
