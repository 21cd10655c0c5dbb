"""The manual and the cluster profile name only what exists, and leave no rule out."""

import re
import subprocess
import tomllib

import pytest
import yaml
from pydantic import TypeAdapter

from epiphase import load_model
from epiphase.base.documents import validate
from epiphase.base.yaml_text import as_declared, read_yaml
from epiphase.cli.main import main
from epiphase.model.events import Event
from epiphase.papers.audit.claims import ClaimFile
from epiphase.papers.audit.findings import FindingFile
from epiphase.papers.gallery.settings import Settings as Gallery
from epiphase.settings.config import Config
from epiphase.settings.model_notes import ModelNotes
from epiphase.storage.fits import VERSION
from manual import PAGES, steps
from support import ROOT, shell

WORKFLOW = "".join(
    path.read_text(encoding="utf-8")
    for path in [ROOT / "workflow/Snakefile", *ROOT.glob("workflow/rules/**/*.smk")]
)
RULES = set(re.findall(r"^(?:rule|checkpoint) (\w+):", WORKFLOW, re.M))


REFERENCE = [page for page in PAGES if page.parent.name in ("reference", "config")]


@pytest.mark.parametrize("page", REFERENCE, ids=lambda page: page.stem)
def test_the_yaml_of_a_reference_page_has_valid_keys(page, tmp_path):
    types = {field.alias or name: field for name, field in Config.model_fields.items()}
    for _, _, text in (step for step in steps(page) if step[0] == "yaml"):
        (tmp_path / "block.yaml").write_text(text, encoding="utf-8")
        content = read_yaml(tmp_path / "block.yaml")
        if page.stem == "audit":
            (ClaimFile if "claims" in content else FindingFile).read(tmp_path / "block.yaml")
        elif page.stem == "examples":
            validate(Gallery, {"examples": content})
        elif isinstance(content, list):
            [validate(Event, event) for event in content]
        elif "flows" in content:
            load_model(tmp_path / "block.yaml")
        elif content.keys() <= ModelNotes.model_fields.keys():
            validate(ModelNotes, content)
        else:
            for key, value in content.items():
                kind = types[key].annotation
                TypeAdapter(kind).validate_python(as_declared(value, kind))


def test_the_code_names_only_pages_that_exist():
    search = ["git", "grep", "-ohE", r"docs/[a-z/-]+\.md", "--", ".", ":!*/test_releases.py"]
    named = subprocess.run(search, cwd=ROOT, capture_output=True, text=True, check=False).stdout
    if not named:
        pytest.skip("needs git")
    assert [name for name in set(named.split()) if not (ROOT / name).is_file()] == []


@pytest.mark.parametrize("name", sorted(path.name for path in ROOT.glob("config/studies/*")))
def test_a_worked_example_is_in_the_gallery_with_its_config_and_a_figure(name):
    page = (ROOT / f"docs/gallery/{name}.md").read_text(encoding="utf-8")
    assert (ROOT / f"config/studies/{name}/config.yaml").read_text(encoding="utf-8") in page
    assert f"]({name}.png)" in page
    assert f"]({name}.md)" in (ROOT / "docs/gallery/README.md").read_text(encoding="utf-8")


def test_the_version_is_the_same_everywhere_and_follows_the_format(capsys):
    declared = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["version"]
    with pytest.raises(SystemExit, match="0"):
        main(["--version"])
    assert capsys.readouterr().out.strip() == declared
    assert yaml.safe_load((ROOT / "CITATION.cff").read_text("utf-8"))["version"] == declared
    assert int(declared.split(".")[1]) == VERSION


@pytest.mark.slow
def test_the_snakefile_of_the_catalog_runs_by_itself(tmp_path):
    shell("epiphase init . --example school", tmp_path)
    shell(f"snakemake --cores 1 --snakefile {ROOT}/workflow/Snakefile", tmp_path)
    # The two Snakefiles are one workflow, so the other finds the report current.
    assert re.match("Nothing to be done.*The report is", shell("epiphase run .", tmp_path), re.S)


def test_the_rule_graph_has_every_rule():
    graph = (ROOT / "docs/contributing/architecture.md").read_text(encoding="utf-8").split("```")[1]
    assert set(re.findall(r"\w+", graph)) >= RULES


def test_the_slurm_profile_names_real_rules():
    profile = yaml.safe_load(
        (ROOT / "workflow/profiles/slurm/config.yaml").read_text(encoding="utf-8")
    )
    assert {*profile["set-resources"], *profile["groups"]} <= RULES


def test_the_conda_environment_stands_alone_and_pins_what_make_installs():
    environment = yaml.safe_load((ROOT / "workflow/envs/epiphase.yaml").read_text(encoding="utf-8"))
    needed = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    names = {re.split(r"[^\w-]", line)[0] for line in needed}
    pins = (ROOT / "requirements.txt").read_text(encoding="utf-8").splitlines()
    expected = [pin for pin in pins if pin.partition("==")[0].lower() in names]
    assert environment["dependencies"][-1] == {"pip": expected}
    assert len(expected) >= len(names)


@pytest.mark.parametrize("name", [path.stem for path in ROOT.glob("config/examples/*.yaml")])
def test_a_chapter_has_its_parts_under_its_name(name):
    for module in ("settings", "compute", "figures"):
        assert (ROOT / f"workflow/epiphase/papers/{name}/{module}.py").is_file()
    included = (ROOT / "report/templates/papers/chapters.html").read_text(encoding="utf-8")
    assert f'"papers/{name}.html"' in included
