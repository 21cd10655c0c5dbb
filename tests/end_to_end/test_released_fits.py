"""The fits that a release's own code has stored open whole, and answer as they did."""

import pickle
import shutil
import subprocess
import sys
import warnings

import numpy as np
import pandas as pd
import pytest

import epiphase
import released_program
from support import run_with

pytestmark = pytest.mark.slow
# In version 2 of the formats, a fit was a pickle.
RELEASES = ["2464e7a", "ab4ce6c"]


@pytest.fixture(scope="module", params=RELEASES)
def saved_fits(request, unpacked, tmp_path_factory):
    """The code that saved them is gone when they are opened, as it is after an upgrade."""
    folder = tmp_path_factory.mktemp("saving") / "release"
    saved = run_with(shutil.copytree(unpacked(request.param), folder), "saved_fits")
    shutil.rmtree(folder)
    assert saved.keys() == released_program.QUESTIONS.keys()
    return saved


def test_its_fits_open_whole_and_give_the_answers_that_they_gave(saved_fits, tmp_path):
    for name, saved in saved_fits.items():
        (old_file := tmp_path / f"{name}.pickle").write_bytes(saved["pickle"])
        migrated = epiphase.load_fit(old_file)
        migrated.save(tmp_path / f"{name}.zip")
        reopened = epiphase.load_fit(tmp_path / f"{name}.zip")
        unpickled = pickle.loads(saved["pickle"])
        for fit in (migrated, reopened, unpickled, pickle.loads(pickle.dumps(migrated))):
            check_whole(fit, saved)
        for fit in (migrated, reopened):
            # A warning would say that the draws now give another epidemic.
            with warnings.catch_warnings(action="error", category=UserWarning):
                check_answers(released_program.answers(name, fit), saved["answers"])
    # In a new process, no module of the package has been imported yet.
    script = "import pickle, sys; print(len(pickle.load(open(sys.argv[1], 'rb')).summary))"
    printed = subprocess.check_output([sys.executable, "-c", script, old_file])
    assert int(printed) == len(saved["tables"]["summary"])


def check_whole(fit, saved):
    assert isinstance(fit, epiphase.Fit)
    assert len(saved["tables"]) == 16
    for table, content in saved["tables"].items():
        pd.testing.assert_frame_equal(getattr(fit, table), content, check_exact=True)
    np.testing.assert_equal(fit.posterior, saved["posterior"])
    assert "Fit(" in repr(fit)


def check_answers(now, before):
    for table, content in before.items():
        assert set(content) <= set(now[table]), table
        assert len(now[table]) >= len(content) > 0, table
    # A counterfactual draws no random numbers, whereas a forecast may draw others than it did.
    old, new = (each["counterfactual"].set_index("quantity") for each in (before, now))
    pd.testing.assert_frame_equal(new.loc[old.index, old.columns], old, rtol=1e-4)
    np.testing.assert_allclose(now["chances"]["median"], before["chances"]["median"], rtol=0.15)
