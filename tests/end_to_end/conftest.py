import os
import shutil
import subprocess
from functools import cache

import pytest

from support import ROOT, Project, shared_folder


@pytest.fixture(scope="session")
def built(request, mirror):
    """The default run on the real data, in which every job lists the files that it reads."""

    def build(folder):
        with pytest.MonkeyPatch.context() as patch:
            patch.setenv("PYTHONPATH", str(ROOT / "tests/watch"))
            project = Project.create(folder, mirror)
            if os.environ.get("EPIPHASE_CHECKOUT_IS_BUILT"):
                for name in ("data/downloads", "results", "logs", ".snakemake"):
                    shutil.copytree(ROOT / name, folder / name)
                # Any other config would redo half of the jobs. Nothing is left to download.
                (folder / "test.yaml").write_text("{}", encoding="utf-8")
            project.run("all", "audit")

    return Project(shared_folder(request, "built", build))


@pytest.fixture(scope="session")
def unpacked(tmp_path_factory):
    """A function that gives a folder with the files of a released commit."""

    @cache
    def unpack(commit):
        archive = subprocess.run(
            ["git", "-C", ROOT, "archive", commit], capture_output=True, check=False
        )
        if archive.returncode:
            pytest.skip(f"needs the commit {commit} in git's history")
        folder = tmp_path_factory.mktemp(commit, numbered=False)
        subprocess.run(["tar", "-xC", folder], input=archive.stdout, check=True)
        return folder

    return unpack
