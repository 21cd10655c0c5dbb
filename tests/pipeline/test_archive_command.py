"""`epiphase archive` bundles all that a study reads, so it gives the same results elsewhere."""

import os
import shutil
import time
import zipfile

import pytest
import yaml

import forked
import small_study
from small_study import put
from support import shell

pytestmark = pytest.mark.slow


def contents(folder):
    paths = [*folder.glob("results/**/*"), folder / "report/index.html"]
    return {path.relative_to(folder): path.read_bytes() for path in paths if path.is_file()}


def write_scattered_study(home):
    """Its counts, snapshots and model lie outside its folder, and other files in a mirror."""
    study = small_study.write(home / "my study")
    config = yaml.safe_load(small_study.CONFIG)
    for name in ("counts.csv", "model.yaml"):
        (study / name).rename(home / name)
    put(home / "model.notes.yaml", "caveats: {always: These notes travel with the model.}\n")
    for day in ("2021-04-07", "2021-04-08"):
        put(home / f"beds/{day}.csv", "date,region,beds\n2021-03-05,North,7\n")
    put(study / "mirror/tests.csv", "date,region,tests\n2021-03-05,North,70\n")
    put(study / "private.txt", "No config names this.")
    config["data"]["files"] = [
        {"path": "../counts.csv", "area": "region"},
        {"snapshots": "../beds/*.csv", "area": "region"},
        {"path": "tests.csv", "area": "region"},
    ]
    config["observed"] |= {"beds": {"kind": "stock"}, "tests": {"kind": "stock"}}
    config |= {"model": str(home / "model.yaml"), "forecast": {"weeks": 1}}
    put(study / "config.yaml", yaml.safe_dump(config))
    return study


def test_an_archive_gives_the_same_results_elsewhere(tmp_path):
    study = write_scattered_study(home := tmp_path / "home")
    assert "has no report" in shell("epiphase archive .", study, succeeds=False)
    shell("epiphase run .", study)
    put(study / "results/my notes.txt", "No job made this.")
    assert "share it only with" in shell("epiphase archive 'my study'", home)
    assert "exists already" in shell("epiphase archive 'my study'", home, succeeds=False)
    (study / "results/my notes.txt").unlink()
    expected = contents(study)
    assert "ends in .zip" in shell("epiphase archive . --output new/", study, succeeds=False)

    (edited := study / "results/provenance/methods.txt").write_text("Edited by hand.")
    os.utime(edited, 2 * (time.time() + 5,))
    refusal = shell("epiphase archive . --output new.zip", study, succeeds=False)
    assert f"{edited.relative_to(study)} changed after the run" in refusal

    put(home / "counts.csv", small_study.counts(2))
    refusal = shell("epiphase archive . --output new.zip", study, succeeds=False)
    assert "out of date" in refusal
    assert not (study / "new.zip").exists()

    with zipfile.ZipFile(home / "my study-archive.zip") as bundle:
        assert not [name for name in bundle.namelist() if "private" in name or "my notes" in name]
        bundle.extractall(tmp_path / "elsewhere")
    shutil.rmtree(home)
    # A file of the name that the config gives must not be taken for the study's.
    put(tmp_path / "elsewhere/counts.csv", small_study.counts(3))
    copy = tmp_path / "elsewhere/my study-archive"
    assert contents(copy) == expected
    assert (copy / "issued/2021-03-30").is_dir()
    assert "numpy==" in (copy / "library-versions.txt").read_text(encoding="utf-8")
    shutil.rmtree(copy / "results")
    assert "WARNING: '../counts.csv' was NOT read" in forked.build(copy)
    assert contents(copy) == expected
    assert b"These notes travel" in (copy / "report/index.html").read_bytes()
    shell("sha256sum --check --quiet SHA256SUMS", copy)
