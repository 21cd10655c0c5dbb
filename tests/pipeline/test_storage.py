"""A full disk or a read-only folder gets a clear message, and leaves nothing half written."""

import errno
import os
import resource
import subprocess
import sys
from base64 import urlsafe_b64encode
from pathlib import Path

import pytest

import forked
import small_study
from epiphase.base import tables
from epiphase.base.tables import Results
from epiphase.cli.main import main
from epiphase.pipeline.lock import OWNER, exclusive_run
from small_study import put
from support import ROOT

SUMMARY = "results/estimate/summary.csv"


def refusing(number):
    def refuse(*arguments, **options):
        raise OSError(number, os.strerror(number))

    return refuse


def epiphase(*arguments, most_bytes=None, stdout=subprocess.PIPE):
    """The one line that the command writes as it fails."""

    def limit():
        if most_bytes is not None:
            resource.setrlimit(resource.RLIMIT_FSIZE, (most_bytes, most_bytes))

    program = "import sys; from epiphase.cli.main import main; sys.exit(main())"
    done = subprocess.run(
        [sys.executable, "-B", "-c", program, *map(str, arguments)],
        env=os.environ | {"PYTHONPATH": str(ROOT / "workflow")},
        preexec_fn=limit,
        stdout=stdout,
        stderr=subprocess.PIPE,
        text=True,
        check=False,
    )
    assert (done.returncode, len(done.stderr.splitlines())) == (1, 1), done.stderr
    return done.stderr


def test_init_writes_every_file_or_none(tmp_path):
    config = ROOT / "config/studies/school/config.yaml"
    arguments = ["init", str(tmp_path), "--example", "school"]
    assert "File too large" in epiphase(*arguments, most_bytes=config.stat().st_size - 1)
    assert not list(tmp_path.iterdir())
    assert main(arguments) == 0


def test_run_says_that_there_is_no_room_before_snakemake_starts(study):
    assert "File too large" in epiphase("run", study, most_bytes=0)


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
@pytest.mark.slow
def test_check_says_that_its_output_could_not_be_written(study):
    with Path("/dev/full").open("w") as full:
        assert "standard output: No space left on device" in epiphase("check", study, stdout=full)


@pytest.mark.parametrize("number", [errno.EROFS, errno.ENOSPC])
def test_nothing_is_touched_in_a_folder_that_takes_no_file(study, monkeypatch, number):
    before = (study / SUMMARY).read_bytes()
    put(study / "counts.csv", small_study.counts(2))
    monkeypatch.setattr("tempfile.TemporaryFile", refusing(number))
    status, output = forked.run(study)
    assert status == 1
    assert f"epiphase: cannot write to {study}: {os.strerror(number)}." in output
    assert (study / SUMMARY).read_bytes() == before


@pytest.mark.slow
def test_a_disk_that_fills_within_a_job_is_not_blamed_on_the_area(study, monkeypatch):
    before, write_table = (study / SUMMARY).read_bytes(), tables.write_table

    def write_half(table, path):
        write_table(table[: len(table) // 2], path)
        refusing(errno.ENOSPC)()

    with monkeypatch.context() as patch:
        patch.setattr(tables, "write_table", write_half)
        status, output = forked.run(study, "gather_estimates", "--forcerun", "estimate_area")
    assert status == 1
    assert "No space left on device. Make room" in output
    assert "of North failed" not in output
    assert not list(study.glob("results/areas/*/estimate"))
    assert (study / SUMMARY).read_bytes() == before
    assert forked.run(study, "gather_estimates")[0] == 0
    assert (study / SUMMARY).read_bytes() == before


def test_a_result_whose_record_was_cut_short_is_made_again(study):
    table = b"results/models/models.csv"
    assert forked.run(study, "describe_models")[0] == 0
    (study / ".snakemake/metadata" / urlsafe_b64encode(table).decode()).write_text('{"ru')
    put(study / "model.yaml", small_study.MODEL.replace("Invented", "Renamed"))
    assert forked.run(study, "describe_models")[0] == 0
    assert "Renamed" in Results(study / "results").table("models/models").to_csv()


def test_a_lock_that_could_not_be_written_does_not_stay(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    # This is called as the owner's file is being written.
    monkeypatch.setattr("epiphase.pipeline.lock.os.getpid", refusing(errno.ENOSPC))
    with pytest.raises(OSError, match="No space"), exclusive_run():
        pass
    monkeypatch.undo()
    assert not (tmp_path / OWNER).exists()
