"""Run Snakemake in the working directory, and boil its output down to progress."""

import argparse
import re
import subprocess
import sys
from pathlib import Path

import yaml

from epiphase.base.errors import InputError, exit_on_bad_input
from epiphase.base.yaml_text import read_yaml
from epiphase.settings.project import ROOT, Project

FINISHED = re.compile(r"Finished jobid: \d+ \(Rule: (\w+)\)")
PROGRESS = re.compile(r"\d+ of \d+ steps \([\d.]+%\) done")
CHATTER = re.compile(
    r"$|\[\w{3} \w{3} .*\]$|Select jobs|Execute \d+ jobs|Assuming unrestricted|Using shell|"
    r"Rules claiming|Conda environments|Complete log|Elapsed time|RuleException:$|"
    r"CalledProcessError in|Command 'set -euo|Shutting down|"
    r"DAG of jobs will be|Updating checkpoint|Touching output|"
    r"Building DAG|Provided cores|Job stats:|job +count$|-+  -+$|\w+ +\d+$"
)
STOPPED = "epiphase: stopped. The same command resumes the run."
FAILURE = "epiphase: the run failed. The cause is above; each job's log is in {}."


def run(further: list[str], unfiltered: bool = False) -> int:
    """`further` goes to Snakemake, whose own output is shown if `unfiltered`."""
    _check_config_options(further)
    # Of a repeated option Snakemake takes the last, so the user's own override these.
    quiet = [] if unfiltered else ["--quiet", "rules", "host"]
    defaults = [*quiet, "--cores", "all", "--snakefile", str(ROOT / "Snakefile")]
    command = [sys.executable, "-m", "snakemake", *defaults, *further]
    if unfiltered:
        return subprocess.run(command, check=False).returncode
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, errors="replace") as process:
        rule, announced = "", False
        for line in process.stderr or []:
            if finished := FINISHED.match(line):
                rule = finished[1]
            elif PROGRESS.match(line):
                print(f"{line.strip()}: {rule.replace('_', ' ')}", file=sys.stderr)
            elif not CHATTER.match(line):
                print(line, end="", file=sys.stderr)
                announced |= line.startswith("epiphase: The report is")
    report = Path("report/index.html").absolute()
    if process.returncode and Path("logs").is_dir():
        print(FAILURE.format(Path("logs").absolute()), file=sys.stderr)
    elif not process.returncode and not announced and report.is_file():
        print(f"epiphase: The report is {report}", file=sys.stderr)
    return process.returncode


def _check_config_options(further: list[str]) -> None:
    """Snakemake reads these before the workflow can, and meets their faults with a traceback."""
    parser = argparse.ArgumentParser(add_help=False, allow_abbrev=False)
    parser.add_argument("--configfile", "--configfiles", nargs="*", type=Path, default=[])
    parser.add_argument("--config", "-C", nargs="*", default=[])
    given, _ = parser.parse_known_args(further)
    for argument in given.config:
        if not re.match(r"[A-Za-z_][\w-]*\w=", argument):
            raise InputError(
                f"--config {argument}: expected key=value. For a key within another, write "
                "'estimate={draws: 500}'."
            )
    for path in given.configfile:
        read_yaml(path)
        try:
            yaml.safe_load(path.read_bytes())
        except (ValueError, yaml.YAMLError) as error:
            # If a key expects that date, this names its line.
            Project(given.configfile, given.config)
            raise InputError(
                f"{path}: {error}. Put text that looks like a date in quotes."
            ) from None


if __name__ == "__main__":
    # For `make`, in a checkout, which has no config.yaml of its own.
    with exit_on_bad_input():
        try:
            sys.exit(run(sys.argv[1:]))
        except KeyboardInterrupt:
            sys.exit(STOPPED)
