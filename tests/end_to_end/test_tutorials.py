"""The README, the tutorials, the how-to pages and the recipes work as written, and as they say."""

import re
import shutil

import pytest

from epiphase.base.tables import Results
from manual import PAGES, follow, steps
from support import ROOT, Project

pytestmark = pytest.mark.slow

PYTHON_PAGES = ["README.md", "docs/how-to/python.md", "docs/reference/stochastic.md"]
RECIPES = [
    f"docs/contributing/{name}.md"
    for name in ("distribution", "stratification", "layout", "preset")
]
WITH_OWN_TESTS = [
    *(f"docs/tutorials/{name}.md" for name in ("analyst", "modeller", "reviewer", "teacher")),
    *(f"docs/how-to/{name}.md" for name in ("ages", "archive", "forecast", "install")),
    *("docs/how-to/own-counts.md", "docs/how-to/what-if.md", "docs/contributing/chapter.md"),
]


def test_no_page_has_code_that_is_never_run():
    with_code = {
        page.relative_to(ROOT).as_posix()
        for page in PAGES
        if any(action in ("sh", "python") for action, _, _ in steps(page))
    }
    assert with_code == {*PYTHON_PAGES, *RECIPES, *WITH_OWN_TESTS}


@pytest.mark.parametrize("page", PYTHON_PAGES)
def test_the_python_of_a_page_runs(page, tmp_path):
    """Each page prints a table, and the longer ones also assert what they claim."""
    assert follow(page, tmp_path).strip()


@pytest.mark.parametrize("page", RECIPES)
def test_a_recipe_works_in_a_copy_of_the_code(page, tmp_path, monkeypatch):
    """Each recipe ends with a check of its own, which fails unless the new code is used."""
    Project.create(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path / "workflow"))
    follow(page, tmp_path)
    added = next(name for action, name, _ in steps(page) if action == "save")
    assert not (ROOT / added).exists()


def test_installing_gives_the_command(tmp_path):
    assert re.match(r"\d+\.\d+\.\d+\nusage: epiphase", follow("docs/how-to/install.md", tmp_path))


def test_the_modellers_tutorial(tmp_path):
    output = follow("docs/tutorials/modeller.md", tmp_path)
    first, latent, _ = map(float, re.findall(r"^The school,r0,([\d.]+)", output, re.M))
    assert latent > 1.5 * first
    assert "cannot tell" in output
    results = Results(tmp_path / "school/results")
    assert len(results.table("estimate/extinction")) == 1


def test_the_analysts_tutorial(tmp_path):
    output = follow("docs/tutorials/analyst.md", tmp_path)
    assert "WARNING" not in output
    assert (tmp_path / "flu/issued/2024-12-14").is_dir()
    (scored,) = Results(tmp_path / "flu/results").table("forecast/track_record").itertuples()
    assert scored.lower < scored.observed == 296 < scored.upper
    assert "At a glance" in (tmp_path / "flu/report/index.html").read_text(encoding="utf-8")


@pytest.fixture
def outbreak(tmp_path):
    """The files of the invented outbreak, from which several pages go on."""
    follow("docs/how-to/own-counts.md", tmp_path, commands=False)
    return Results(tmp_path / "outbreak/results")


def test_own_counts_give_a_report_that_is_archived_and_made_again(tmp_path):
    output = follow("docs/how-to/own-counts.md", tmp_path)
    assert output.rstrip().endswith(str(tmp_path / "outbreak/report/index.html"))
    html = (tmp_path / "outbreak/report/index.html").read_text(encoding="utf-8")
    assert not re.search(r'thesis|data-absent|role="alert"', html)
    results = Results(tmp_path / "outbreak/results")
    assert results.value("estimate/summary", "lower", quantity="r_initial") > 1
    assert "all are made again" in follow("docs/how-to/archive.md", tmp_path)


def test_asking_what_if(outbreak, tmp_path):
    follow("docs/how-to/what-if.md", tmp_path)
    where = {"name": "Lockdown lifted after three weeks", "quantity": "deaths"}
    assert outbreak.value("estimate/past_scenarios", "averted_median", **where) > 0


def test_forecasting(outbreak, tmp_path):
    assert "WARNING" not in follow("docs/how-to/forecast.md", tmp_path)
    assert set(outbreak.table("estimate/backtest")["series"]) == {"hospital", "deaths"}


def test_splitting_by_age(outbreak, tmp_path):
    assert "WARNING" not in follow("docs/how-to/ages.md", tmp_path)
    assert set(outbreak.table("estimate/ages")["group"]) == {"0to19", "20to64", "65plus"}


@pytest.fixture
def clone(built, tmp_path):
    """A clone in which `make` has been run."""
    project = built.clone(tmp_path / "clone")
    shutil.copy(project.folder / "test.yaml", project.folder / "config.yaml")
    return project


def test_the_teachers_tutorial(clone):
    output = follow("docs/tutorials/teacher.md", clone.folder)
    assert "fit_area" not in output
    html = clone.read("report/index.html")
    assert "a second wave follows when it ends" in html
    page = (ROOT / "docs/tutorials/teacher.md").read_text(encoding="utf-8")
    chapters = re.findall(r"^\| ([^|]+) \|.*`(\w+\.yaml)` \|$", page, re.M)
    assert len(chapters) == 7
    for title, file in chapters:
        assert f">{title}</h2>" in html
        assert (ROOT / "config/examples" / file).is_file()


def test_the_reviewers_tutorial(clone):
    output = follow("docs/tutorials/reviewer.md", clone.folder)
    assert "The audit failed, as it should." in output
    assert (clone.folder / "report/index.html").is_file()
    assert re.search(r"^durations\.normal\.15,.*,erratum,", output, re.M)


def test_the_recipe_for_a_chapter(clone):
    assert "threshold.at-five" in follow("docs/contributing/chapter.md", clone.folder)
    assert "once\n90 % of the people are immune" in clone.read("report/index.html")
