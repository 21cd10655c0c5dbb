"""Run the real Snakefile and its real scripts without paying for Python's start-up in each job."""

import os
import pickle
import runpy
import sys
import traceback
from importlib import import_module
from pathlib import Path
from pkgutil import walk_packages
from tempfile import NamedTemporaryFile

import snakemake.benchmark
import snakemake.cli

import epiphase
from epiphase.cli.main import main
from epiphase.pipeline.job_client import JobClient
from support import ROOT

for module in walk_packages(epiphase.__path__, "epiphase."):
    import_module(module.name)


def run(folder, *arguments):
    """Run Snakemake in a folder, and return its exit status and its output."""

    def work():
        JobClient.run = _run_script
        # There is no process whose time and memory Snakemake could have measured.
        snakemake.benchmark.write_benchmark_records = lambda _, path, *rest: Path(path).touch()
        options = ["--snakefile", str(ROOT / "Snakefile"), "--scheduler", "greedy"]
        snakemake.cli.main([*map(str, arguments), *options, "--cores", "1"])

    return _in_folder(folder, work)


def build(folder, *arguments):
    """Run Snakemake in a folder, require that it succeeds, and return its output."""
    status, output = run(folder, *arguments)
    assert status == 0, output[-3000:]
    return output


def check(folder):
    """Run `epiphase check` on a folder, and return its exit status and its output."""
    return _in_folder(folder, lambda: sys.exit(main(["check", "."])))


def example(name, folder):
    """Write a worked example into a folder, as `epiphase init` does."""
    assert main(["init", str(folder), "--example", name]) == 0
    return folder


def result_of(function, folder):
    """Call a function in a folder, without letting it change the state of this process."""
    with NamedTemporaryFile() as file:
        path = Path(file.name)
        status, output = _in_folder(folder, lambda: path.write_bytes(pickle.dumps(function())))
        assert status == 0, output[-3000:]
        return pickle.loads(path.read_bytes())


def _in_folder(folder, work):
    with NamedTemporaryFile() as temporary:
        log = Path(temporary.name)

        def logged_work():
            os.chdir(folder)
            with log.open("a", encoding="utf-8", buffering=1) as file:
                sys.stdout = sys.stderr = file
                work()

        status = _in_a_fork(logged_work, log)
        output = log.read_text(encoding="utf-8")
    assert "Traceback" not in output, output[-4000:]
    return status, output


def _run_script(client, path, environment, benchmark_record):
    """Fork this process, which has imported everything, and not a new server."""
    return _in_a_fork(lambda: runpy.run_path(path, run_name="__main__"), Path(sys.stderr.name))


def _in_a_fork(work, log):
    if process := os.fork():
        return os.waitstatus_to_exitcode(os.waitpid(process, 0)[1])
    status, notes = 0, []
    try:
        work()
    except SystemExit as stop:
        status = int(bool(stop.code))
        notes = [stop.code] if isinstance(stop.code, str) else []
    except BaseException:
        status, notes = 1, [traceback.format_exc()]
    finally:
        with log.open("a", encoding="utf-8") as file:
            file.writelines(notes)
        os._exit(status)
