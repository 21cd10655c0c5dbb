"""All that epiphase.pipeline and the progress display assume of Snakemake's private parts.

Run these before raising the cap on its version. They use Snakemake without the supervision.
"""

import json
import logging
import re
import subprocess
import sys
import tomllib
from base64 import urlsafe_b64encode

import pytest
import snakemake
from snakemake.logging import ColorizingTextHandler

import forked
import small_study
from epiphase.base.errors import InputError
from epiphase.cli.run import FINISHED, PROGRESS
from epiphase.pipeline.software import SNAKEMAKE_SERIES, require_tested_snakemake
from support import ROOT

# It goes through the steps of a supervised run, and writes down what it sees on the way.
SNAKEFILE = """\
import json, os, signal
from pathlib import Path
from snakemake.exceptions import WorkflowError
from snakemake.scheduling.job_scheduler import JobScheduler
from snakemake.settings.types import RerunTrigger

seen, areas, values = {}, ["good", "bad"], {"aside": 1}

rule all:
    input: "results/joined", "results/aside"

rule join:
    input: lambda wildcards: [f"results/areas/{area}" for area in areas]
    output: "results/joined"
    shell: "touch {output}"

rule fit:
    input: "results/passed"
    output: "results/areas/{area}"
    log: "logs/{area}.log"
    shell: "touch {output}; ls .snakemake/[il]* > {log}; [ {wildcards.area} = good ]"

checkpoint check:
    output: "results/passed"
    shell: "touch {output}"

rule aside:
    input: lambda wildcards: checkpoints.check.get().output
    output: "results/aside"
    params: value=lambda wildcards: {"size": values["aside"]}
    shell: "touch {output}"

def names(jobs):
    return sorted(str(path) for job in jobs for path in job.output)

def watch(name):
    method = getattr(JobScheduler, name)
    def watched(scheduler, *arguments):
        seen.setdefault(f"locked in {name}", scheduler._lock.locked())
        seen["handler"] = signal.getsignal(signal.SIGTERM).__name__
        return method(scheduler, *arguments)
    setattr(JobScheduler, name, watched)

async def inspect_aside():
    (job,) = await workflow.dag.file2jobs("results/aside")
    records, (path,) = workflow.persistence, job.input
    (checksum,) = records.input_checksums(job, path)
    return {
        "in the graph": job in workflow.dag.jobs,
        "has a record": records.has_metadata(job),
        "old params": sorted(records.params_changed(job).only_old),
        "new params": sorted(records.params_changed(job).only_new),
        "input changed": any(records.input_changed(job)),
        "input is newer": await path.is_newer(await job.output_mintime),
        "same checksum": await path.is_same_checksum(checksum, None, force=True),
    }

def execute(original=workflow.execute, **arguments):
    settings = workflow.dag_settings
    seen["is dry"] = arguments["executor_plugin"].common_settings.dryrun_exec
    seen["locks"] = workflow.execution_settings.lock
    seen["backend"] = workflow.workflow_settings.persistence_backend.name
    seen["settings"] = list(vars(settings))
    seen["triggers"] = sorted(trigger.name for trigger in settings.rerun_triggers)
    seen["producers"] = [r.name for r in workflow.rules if r.is_producer("results/areas/x")]
    seen["no scheduler yet"] = workflow.scheduler is None
    for name in ("_finish_jobs", "job_selector"):
        watch(name)
    workflow.execution_settings.keep_going = True
    seen["machine"] = [workflow.local_exec, workflow.resource_settings.cores]
    workflow.scheduling_settings.subsample = 77
    try:
        original(**arguments)
    except WorkflowError:
        scheduler = workflow.scheduler
        seen["choices"] = scheduler.subsample
        seen["failed"] = [[j.rule.name, j.wildcards.area, j.log[0]] for j in scheduler.failed]
        seen["waiting"] = names(scheduler.remaining_jobs)
        seen["at work"] = names([*scheduler.running, *scheduler.open_jobs])
        seen["first pass"] = names(workflow.dag.finished_jobs)
        seen["failed output stays"] = Path("results/areas/bad").exists()

    areas.remove("bad")
    original(**arguments)
    seen["second pass"] = names(workflow.dag.finished_jobs)
    seen["is a new scheduler"] = workflow.scheduler is not scheduler

    values["aside"] = 2
    Path("results/passed").write_text("other")
    os.utime("results/aside", (1e9, 1e9))
    settings.targets = frozenset(["check"])
    original(**arguments)
    seen["aside"] = workflow.async_run(inspect_aside())

    settings.forceall = True
    original(**arguments)
    seen["forced"] = names(workflow.dag.finished_jobs)
    Path("seen.json").write_text(json.dumps(seen))

workflow.execute = execute
"""


def record_name(path):
    return urlsafe_b64encode(path.encode()).decode()


def run(folder, *arguments):
    options = ["--cores", "1", "--scheduler", "greedy", *arguments]
    command = [sys.executable, "-m", "snakemake", *options]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr[-3000:]
    return done.stderr


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("assumptions")
    (folder / "Snakefile").write_text(SNAKEFILE, encoding="utf-8")
    (folder / "terminal.txt").write_text(run(folder, "--quiet", "rules", "host"), encoding="utf-8")
    return folder


@pytest.fixture(scope="module")
def seen(folder):
    return json.loads((folder / "seen.json").read_text(encoding="utf-8"))


def test_execute_can_be_wrapped_and_its_settings_read(seen):
    assert (seen["is dry"], seen["locks"], seen["backend"]) == (False, True, "FILE")
    assert {"force_incomplete", "forceall", "forcetargets", "forcerun"} <= set(seen["settings"])
    assert {"MTIME", "PARAMS", "INPUT"} <= set(seen["triggers"])
    assert seen["producers"] == ["fit"]
    assert seen["no scheduler yet"]


def test_unlock_can_be_wrapped(tmp_path):
    (tmp_path / "Snakefile").write_text(
        'import sys\nrule all:\n    input: []\nworkflow.unlock = lambda: sys.stderr.write("ours")\n'
    )
    assert "ours" in run(tmp_path, "--unlock")


def test_the_settings_can_be_changed_before_each_pass(seen):
    assert seen["first pass"] == ["results/areas/good", "results/aside", "results/passed"]
    assert seen["forced"] == ["results/passed"]


def test_the_scheduler_tells_which_jobs_failed_and_which_waited(seen):
    assert seen["failed"] == [["fit", "bad", "logs/bad.log"]]
    assert (seen["waiting"], seen["at work"]) == (["results/joined"], [])
    assert not seen["failed output stays"]


def test_a_second_pass_asks_the_input_functions_again_and_repeats_no_job(seen):
    assert seen["second pass"] == ["results/joined"]
    assert seen["is a new scheduler"]


def test_a_job_outside_the_graph_can_be_compared_with_its_record(seen):
    assert seen["aside"] == {
        "in the graph": False,
        "has a record": True,
        "old params": ["{'size': 1}"],
        "new params": ["{'size': 2}"],
        "input changed": False,
        "input is newer": True,
        "same checksum": False,
    }


def test_records_are_json_files_named_by_their_output(folder):
    record = folder / ".snakemake/metadata" / record_name("results/areas/good")
    assert json.loads(record.read_bytes())["input"] == ["results/passed"]


def test_the_schedulers_choices_can_be_limited_just_before_the_run(seen):
    assert (seen["machine"], seen["choices"]) == ([True, 1], 77)


def test_a_running_job_has_a_marker_and_the_run_has_lock_files(folder):
    listed = (folder / "logs/good.log").read_text(encoding="utf-8").split()
    assert {record_name("results/areas/good"), "0.output.lock"} <= set(listed)


def test_sigterm_goes_to_the_scheduler_which_selects_jobs_outside_its_lock(seen):
    assert seen["handler"] == "exit_gracefully"
    assert (seen["locked in _finish_jobs"], seen["locked in job_selector"]) == (True, False)


def test_a_closed_pipe_escapes_from_the_handler_that_writes_to_the_terminal():
    class Closed:
        def write(self, text):
            raise BrokenPipeError

    with pytest.raises(BrokenPipeError):
        ColorizingTextHandler(nocolor=True, stream=Closed()).emit(logging.makeLogRecord({"msg": 1}))


def test_the_progress_is_worded_as_the_command_expects(folder):
    lines = (folder / "terminal.txt").read_text(encoding="utf-8").splitlines()
    rules = {match[1] for match in map(FINISHED.match, lines) if match}
    assert rules == {"check", "fit", "aside", "join", "all"}
    assert any(map(PROGRESS.match, lines))


def test_records_in_a_database_are_refused(tmp_path):
    study = small_study.write(tmp_path / "study")
    status, output = forked.run(study, "--persistence-backend", "db")
    assert status == 1
    assert "epiphase: --persistence-backend db is not supported" in output
    assert not (study / "results").exists()


def test_the_version_is_capped_at_the_series_that_is_tested_here():
    major, minor = map(int, SNAKEMAKE_SERIES.split("."))
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    assert f"snakemake>={major}.{minor},<{major}.{minor + 1}" in project["dependencies"]
    pins = (ROOT / "requirements.txt").read_text(encoding="utf-8")
    for version in (snakemake.__version__, *re.findall(r"^snakemake==(\S+)", pins, re.MULTILINE)):
        require_tested_snakemake(version)
    for other in (f"{major}.{minor - 1}.0", f"{major}.{minor + 1}.0", f"{major}.{minor}0.0"):
        with pytest.raises(InputError, match=f"this is Snakemake {other}"):
            require_tested_snakemake(other)
