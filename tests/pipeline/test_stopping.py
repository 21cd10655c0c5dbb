"""A signal ends a run at any moment, and leaves the folder free."""

import os
import signal

import pytest

from epiphase.cli.run import STOPPED
from toy_workflow import PATIENCE_SECONDS, started

pytestmark = pytest.mark.slow

ENDLESS = ("--config", "then=exec sleep 1000")
# The scheduler holds its lock in both of the methods that the tests name here.
SIGNAL_WITHIN = """
def signalling(scheduler, *arguments, original=JobScheduler.{0}):
    signal.raise_signal(signal.SIGTERM)
    return original(scheduler, *arguments)

JobScheduler.{0} = signalling
"""


def assert_stopped_and_free(folder):
    assert not (folder / "results/first").exists()
    assert not (folder / ".snakemake/run.owner").exists()
    assert not list(folder.glob(".snakemake/locks/*"))


def test_a_job_that_dies_after_the_reader_of_the_output_is_not_waited_for(tmp_path):
    with started(tmp_path, *ENDLESS) as process:
        job = int(process.stdout.readline())
        process.terminate()
        assert any("Will exit after" in line for line in process.stderr)
        process.stderr.close()
        os.kill(job, signal.SIGTERM)
        assert process.wait(PATIENCE_SECONDS) != 0
    assert_stopped_and_free(tmp_path)


@pytest.mark.parametrize("method", ["_finish_jobs", "update_available_resources"])
def test_a_signal_that_finds_the_scheduler_at_work_starts_no_job(tmp_path, method):
    with started(tmp_path, addition=SIGNAL_WITHIN.format(method)) as process:
        jobs, _ = process.communicate(timeout=PATIENCE_SECONDS)
    assert (process.returncode, jobs) == (1, "")
    assert_stopped_and_free(tmp_path)


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGINT])
def test_the_command_outlives_snakemake_and_blames_no_area(tmp_path, number):
    with started(tmp_path, *ENDLESS, module="epiphase.cli.run") as process:
        process.stdout.readline()
        os.killpg(process.pid, number)
        assert process.wait(PATIENCE_SECONDS) == 128 + number
        assert not (tmp_path / ".snakemake/run.owner").exists()
        output = process.stderr.read()
    assert output.splitlines()[-1] == STOPPED
    assert "First failed" not in output
    assert "Traceback" not in output
