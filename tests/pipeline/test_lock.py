import os
import socket
import subprocess
import sys
from pathlib import Path

import pytest

import forked
import small_study
from epiphase.base.errors import InputError
from epiphase.pipeline.lock import OWNER, exclusive_run, job_at_work

SNAKEMAKE_LOCK = Path(".snakemake/locks/0.output.lock")
HOLD = """
import sys
from epiphase.pipeline.lock import exclusive_run
with exclusive_run():
    print(flush=True)
    sys.stdin.read()
"""


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(small_study.write(tmp_path / "study"))
    SNAKEMAKE_LOCK.parent.mkdir(parents=True)
    SNAKEMAKE_LOCK.write_text("results/models/models.csv\n")
    return tmp_path / "study"


@pytest.fixture
def owner(folder):
    command = [sys.executable, "-c", HOLD]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        process.stdout.readline()
        yield process
        process.kill()


def test_a_live_run_keeps_its_locks_whatever_comes_and_goes(folder, owner):
    assert forked.run(folder, "--dry-run")[0] == 0
    for target in ("describe_models", "choose_phases"):
        status, output = forked.run(folder, target)
        assert status == 1
        assert f"cannot be locked: a run (process {owner.pid} on" in output
        assert SNAKEMAKE_LOCK.exists()


def test_a_killed_run_gives_way(folder, owner):
    owner.kill()
    owner.wait()
    assert forked.run(folder, "describe_models")[0] == 0
    assert not OWNER.exists()


def test_a_run_on_another_host_is_not_taken_for_dead(folder):
    OWNER.write_text("another-host\n1")
    status, output = forked.run(folder, "describe_models")
    assert status == 1
    assert "process 1 on another-host" in output
    assert SNAKEMAKE_LOCK.exists()
    assert forked.run(folder, "--unlock")[0] == forked.run(folder, "describe_models")[0] == 0


def test_a_lock_of_unknown_origin_stays(folder):
    assert forked.run(folder, "describe_models")[0] == 1
    assert SNAKEMAKE_LOCK.exists()


def test_without_flock_nobody_is_known_to_be_dead(folder, monkeypatch):
    def unsupported(*arguments):
        raise OSError(37, os.strerror(37))

    monkeypatch.setattr("fcntl.flock", unsupported)
    OWNER.write_text(f"{socket.gethostname()}\n1")
    with pytest.raises(InputError, match="--unlock"), exclusive_run():
        pass
    assert SNAKEMAKE_LOCK.exists()


def test_a_job_that_outlives_its_run_holds_off_the_next(folder):
    with job_at_work(), pytest.raises(InputError, match="still at work"), exclusive_run():
        pass
