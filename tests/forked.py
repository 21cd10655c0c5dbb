"""Run the real Snakefile and its real scripts without paying for Python's start-up in each job."""

import os
import runpy
import sys
import traceback
from importlib import import_module
from pathlib import Path
from pkgutil import walk_packages

import snakemake.api
import snakemake.benchmark
import snakemake.cli
from snakemake.script import PythonScript

import epiphase
from support import ROOT

for module in walk_packages(epiphase.__path__, "epiphase."):
    import_module(module.name)


def run(folder, *arguments):
    """Snakemake's exit status and output."""
    log = folder.with_name(f"{folder.name}.log")

    log.write_text("")

    def work():
        os.chdir(folder)
        with log.open("a", encoding="utf-8", buffering=1) as file:
            sys.stdout = sys.stderr = file
            PythonScript.execute_script = _execute_script
            # There is no process whose time and memory Snakemake could have measured.
            snakemake.benchmark.write_benchmark_records = lambda _, path, *rest: Path(path).touch()
            options = ["--snakefile", str(ROOT / "Snakefile"), "--scheduler", "greedy"]
            snakemake.cli.main([*map(str, arguments), *options, "--cores", "1"])

    status = _in_a_fork(work, log)
    output = log.read_text(encoding="utf-8")
    assert "Traceback" not in output, output[-4000:]
    return status, output


def _execute_script(script, path, edit=False):
    if _in_a_fork(lambda: runpy.run_path(path, run_name="__main__"), Path(sys.stderr.name)):
        raise snakemake.api.WorkflowError("the script failed")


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
