"""Helpers that several test files share."""

import fcntl
import os
import pickle
import re
import shutil
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest

from epiphase.base.tables import Results, write_tables
from epiphase.papers.common.workbench import Workbench

ROOT = Path(__file__).parents[1]
# Keeps every test of the pipeline away from the network.
OFFLINE = "offline: true\nmirrors: [{}]\n"


def outside_folder(name):
    """Files that belong to others lie beside the checkout, not in it."""
    folder = ROOT.parent / "shared" / name
    if not folder.is_dir():
        pytest.skip(f"needs ../shared/{name}")
    return folder


def finite_differences(function, point, shift=1e-6):
    steps = shift * np.diag(np.maximum(np.abs(point), 1e-3))
    columns = [(function(point + s) - function(point - s)) / (2 * s.sum()) for s in steps]
    return np.stack(columns, axis=-1)


def run_chapter(name, folder, files=None):
    """Run a chapter of config/examples, and return its results as the report would read them."""
    keys, chapter = (
        import_module(f"epiphase.papers.{name}.{part}") for part in ("settings", "compute")
    )
    models = {path.stem: path for path in (ROOT / "config/models").glob("*.yaml")}
    settings = keys.Settings.read(ROOT / f"config/examples/{name}.yaml")
    write_tables(chapter.run(settings, Workbench(models, files or {}, seed=1)), folder / name)
    return Results(folder)


def shell(command, folder, succeeds=True):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    done = subprocess.run(
        ["bash", "-ec", command],
        cwd=folder,
        env=os.environ | {"PATH": path},
        capture_output=True,
        text=True,
        check=False,
    )
    output = done.stdout + done.stderr
    assert (done.returncode == 0) == succeeds, output[-3000:]
    assert "Traceback" not in output, output[-3000:]
    return output


def run_with(release, function):
    """What a function of the user's program returns when it runs with a release's code."""
    outcome = release / f"{function}.pickle"
    subprocess.run(
        [sys.executable, ROOT / "tests/released_program.py", function, outcome],
        cwd=release,
        env=os.environ | {"PYTHONPATH": str(release / "workflow")},
        check=True,
    )
    return pickle.loads(outcome.read_bytes())


def blocks(page):
    """Each fenced block's language and text, with the file that the sentence before it names."""
    text = page.read_text(encoding="utf-8")
    return re.findall(r"(?:as `([^`]+)`:\n\n)?```(\w+)\n(.*?)```", text, re.S)


def follow_tutorial(page, folder):
    """Save its files and run its commands. Returns the output of the last ones."""
    for name, language, text in blocks(page):
        if name:
            (folder / name).write_text(text, encoding="utf-8")
        else:
            assert language == "sh"
            output = shell(text, folder)
    return output


def shared_folder(request, name, build):
    """A folder that `build` fills once, for all workers, and all runs with one EPIPHASE_BUILDS."""
    parent = request.getfixturevalue("tmp_path_factory").getbasetemp()
    parent = parent.parent if hasattr(request.config, "workerinput") else parent
    parent = Path(os.environ.get("EPIPHASE_BUILDS") or parent)
    with (parent / f"{name}.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not (parent / name).exists():
            build(parent / name)
    return parent / name


class Project:
    """A copy of the project in which a test may run Snakemake and edit files."""

    def __init__(self, folder):
        self.folder = folder

    @classmethod
    def create(cls, folder, mirror=""):
        ignore = shutil.ignore_patterns("downloads", "index.html", "__pycache__")
        for name in ("config", "data", "report", "workflow"):
            shutil.copytree(ROOT / name, folder / name, ignore=ignore)
        shutil.copy(ROOT / "Snakefile", folder)
        cls(folder).configure(mirror)
        return cls(folder)

    def configure(self, mirror, more=""):
        (self.folder / "test.yaml").write_text(OFFLINE.format(mirror) + more, encoding="utf-8")

    def start(self, *arguments):
        command = [sys.executable, "-m", "snakemake", "--cores", "4", *arguments]
        return subprocess.Popen(
            [*command, "--configfile", "test.yaml"],
            cwd=self.folder,
            env=os.environ | {"PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}"},
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            start_new_session=True,
        )

    def run(self, *arguments, succeeds=True):
        process = self.start(*arguments)
        output, _ = process.communicate()
        assert (process.returncode == 0) == succeeds, output[-4000:]
        assert "Traceback" not in output, output[-4000:]
        return output

    def rules_due(self, *arguments):
        return set(
            re.findall(r"^(?:local)?(?:rule|checkpoint) (\w+):", self.run("-n", *arguments), re.M)
        )

    def edit(self, name, old, new):
        text = self.read(name)
        assert old in text
        (self.folder / name).write_text(text.replace(old, new, 1), encoding="utf-8")

    def read(self, name):
        return (self.folder / name).read_text(encoding="utf-8")

    def clone(self, folder):
        return Project(shutil.copytree(self.folder, folder))

    @property
    def results(self):
        return Results(self.folder / "results")
