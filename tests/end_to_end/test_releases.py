"""What worked with a release still works, and what was stored with it still opens.

Everything here is taken from the released commits themselves, so no later edit can soften it.
"""

import re
import shutil
import subprocess
from importlib import import_module

import pytest
import yaml

import epiphase
from epiphase.base.tables import read_table
from support import ROOT, Project, blocks, follow_tutorial, outside_folder, shell

# One commit for each version of the formats.
RELEASES = ["8f5dd28"]


@pytest.fixture(scope="module", params=RELEASES)
def release(request, tmp_path_factory):
    archive = subprocess.run(
        ["git", "-C", ROOT, "archive", request.param], capture_output=True, check=False
    )
    if archive.returncode:
        pytest.skip(f"needs the commit {request.param} in git's history")
    folder = tmp_path_factory.mktemp("release")
    subprocess.run(["tar", "-xC", folder], input=archive.stdout, check=True)
    return folder


def read(release, name):
    return (release / name).read_text(encoding="utf-8")


def test_its_python_page_runs(release):
    names = {}
    for _, _, text in blocks(release / "docs/python.md"):
        exec(text, names)
    tables = re.findall(
        r"`(\w+)`", re.search(r"has the DataFrames (.*)", read(release, "docs/python.md"))[1]
    )
    assert len(tables) == 6
    assert all(list(getattr(names["result"], table)) for table in tables)


def test_the_names_in_its_docs_can_be_imported(release):
    exported = re.findall(r'^    "(\w+)",', read(release, "workflow/epiphase/__init__.py"), re.M)
    assert len(exported) == 7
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
    assert len(texts) == 18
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


def test_its_studies_pass_the_check(release, tmp_path):
    (tmp_path / "shared").mkdir()
    (tmp_path / "shared/samples").symlink_to(outside_folder("samples"))
    for study in release.glob("config/studies/*"):
        shutil.copytree(study, tmp_path / study.name)
        shutil.copy(release / "data/printed/school.csv", tmp_path / study.name)
        assert "Series:" in shell(f"epiphase check {study.name}", tmp_path)


def test_its_stable_columns_and_targets_are_still_there(release, built):
    promised = read(release, "results/README.md").split("## ")[1]
    rows = re.findall(r"^\| `(\S+)` \| (.*) \|$", promised, re.M)
    assert len(rows) == 8
    for name, text in rows:
        columns = re.split(r"[.;]", re.sub(r" \(.*?\)", "", text))[0].split(", ")
        # That table is not part of the default run.
        if name != "benchmarks/speed.csv":
            assert set(columns) <= set(read_table(built.folder / "results" / name)), name
    targets = re.findall(
        r"`(\w+)`", re.search(r"The targets are (.*?)\.", read(release, "docs/architecture.md"))[1]
    )
    assert len(targets) == 5
    assert set(targets) <= set(built.run("--list-target-rules").split())


@pytest.mark.slow
@pytest.mark.parametrize(
    ("page", "folder"), [("own-data.md", "outbreak"), ("own-model.md", "school")]
)
def test_its_tutorials_run(release, tmp_path, page, folder):
    follow_tutorial(release / "docs" / page, tmp_path)
    assert (tmp_path / folder / "report/index.html").is_file()


@pytest.mark.slow
def test_its_whole_config_folder_and_its_claims_run(release, mirror, tmp_path):
    """Files in the working directory take the place of the project's, as a user's copies do."""
    shutil.copytree(release / "config", tmp_path / "config")
    shutil.copytree(release / "data", tmp_path / "data")
    shutil.copy(release / "config/config.yaml", tmp_path)
    regions = yaml.safe_load(read(release, "config/all-regions.yaml"))["areas"]
    project = Project(tmp_path)
    project.configure(mirror, "areas: [Veneto]\n")
    project.run("--snakefile", ROOT / "Snakefile")
    recorded = {name for path in release.glob("data/recorded/*") for name in read_table(path)["id"]}
    assert recorded <= set(project.results.table("audit/claims")["id"])
    project.run("--snakefile", ROOT / "Snakefile", "--dry-run", "--config", f"areas={regions}")
