import shutil

import pytest

import forked
import small_study
from support import shared_folder


@pytest.fixture(scope="session")
def finished(request):
    """The small study after a whole run. Tests that change it take a copy, which is `study`."""

    def build(folder):
        assert "The report is" in forked.build(small_study.write(folder))

    return shared_folder(request, "small-study", build)


@pytest.fixture
def study(finished, tmp_path):
    return shutil.copytree(finished, tmp_path / "study")
