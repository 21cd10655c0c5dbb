"""The manual and the cluster profile name only what exists, and leave no rule out."""

import re
import tomllib

import pytest
import yaml

from support import ROOT

PAGES = [
    ROOT / "README.md",
    ROOT / "config/README.md",
    ROOT / "results/README.md",
    *sorted(ROOT.glob("docs/*.md")),
]
WORKFLOW = "".join(
    path.read_text(encoding="utf-8")
    for path in [ROOT / "Snakefile", *ROOT.glob("workflow/rules/**/*.smk")]
)
RULES = set(re.findall(r"^(?:rule|checkpoint) (\w+):", WORKFLOW, re.M))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    text = page.read_text(encoding="utf-8")
    assert text.startswith("# ")
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text):
        file = page.parent / target if target else page
        assert file.exists(), target
        if anchor:
            assert re.search(
                rf"^#+ {anchor.replace('-', ' ')}$", file.read_text(encoding="utf-8"), re.I | re.M
            )


def test_the_rule_graph_has_every_rule():
    graph = (ROOT / "docs/architecture.md").read_text(encoding="utf-8").split("```")[1]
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
