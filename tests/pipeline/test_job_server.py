"""Jobs that are forked from the server behave as processes of their own."""

import os
import signal
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from snakemake.benchmark import BenchmarkRecord

import toy_workflow
from epiphase.pipeline.job_client import JobClient

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="jobs are forked on Linux alone")
SCRIPTED = """
rule scripted:
    output: "results/scripted"
    benchmark: "logs/scripted.tsv"
    script: "job.py"
"""


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    client = JobClient()

    def run_text(text, name="job.py", record=None):
        Path(name).write_text(text)
        return client.run(name, {"GIVEN": name}, record)

    yield run_text
    client.close()


def test_jobs_share_no_state_and_report_how_they_ended(run, capfd):
    # A file of the study's must not pass for a library.
    Path("json.py").write_text("raise SystemExit('the wrong module')")
    assert run("import numpy, os; numpy.left_over = 1; assert os.environ['GIVEN'] == 'job.py'") == 0
    assert run("import numpy; assert not hasattr(numpy, 'left_over')") == 0
    assert run("import sys; sys.exit('a plain cause')") == 1
    assert run("1 / 0") == 1
    assert run("import os; os.kill(os.getpid(), 9)") == -signal.SIGKILL
    assert run("print('the last words', end='')", record=(record := BenchmarkRecord())) == 0
    assert record.running_time > 0
    output, errors = capfd.readouterr()
    assert output == "the last words"
    assert "a plain cause\n" in errors
    assert "ZeroDivisionError" in errors

    assert run("import threading; threading.Timer(0.1, open, ['late', 'w']).start()") == 0
    assert Path("late").exists()

    # Each of two jobs waits for the other.
    meeting = "import os; os.close(os.open('pipe', os.{}))"
    os.mkfifo("pipe")
    with ThreadPoolExecutor(2) as pool:
        ends = [pool.submit(run, meeting.format(m), f"{m}.py") for m in ("O_RDONLY", "O_WRONLY")]
        assert [end.result(toy_workflow.PATIENCE_SECONDS) for end in ends] == [0, 0]

    # A job whose watcher dies has failed, whatever it goes on to do.
    assert run("import os; os.kill(os.getppid(), 9)") == 1
    assert run("pass") == 0


def test_the_machine_code_of_a_run_ends_with_it(tmp_path):
    (tmp_path / "job.py").write_text(
        "import os, sys\n"
        "assert 'pandas' in sys.modules\n"
        "folder = os.environ['EPIPHASE_MACHINE_CODE']\n"
        "assert os.listdir(folder) == []\n"
        "open(snakemake.output[0], 'w').close()\n"
        "print(folder, end='')\n"
    )
    with toy_workflow.started(tmp_path, "--", "scripted", addition=SCRIPTED) as process:
        folder, errors = process.communicate(timeout=toy_workflow.PATIENCE_SECONDS)
    assert process.returncode == 0, errors
    assert Path(folder).parent.is_dir()
    assert not Path(folder).exists()
    assert len((tmp_path / "logs/scripted.tsv").read_text().splitlines()) == 2


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_to_the_group_ends_the_server_and_its_jobs(tmp_path, number):
    (tmp_path / "job.py").write_text(
        "import os, time; print(os.environ['EPIPHASE_MACHINE_CODE'], flush=True); time.sleep(1000)"
    )
    with toy_workflow.started(tmp_path, "--", "scripted", addition=SCRIPTED) as process:
        assert (folder := Path(process.stdout.readline().strip())).is_dir()
        os.killpg(process.pid, number)
        # The pipes close only once every process has ended.
        _, errors = process.communicate(timeout=toy_workflow.PATIENCE_SECONDS)
    assert process.returncode != 0
    assert "epiphase/pipeline" not in errors
    assert not folder.exists()
