"""Run Snakemake in the working directory, and reduce its output to lines of progress."""

import argparse
import os
import re
import signal
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import yaml

from epiphase.base.errors import InputError, exit_on_bad_input, prefaced
from epiphase.base.storage import require_writable
from epiphase.base.yaml_text import read_yaml
from epiphase.settings.project import ROOT, Project

FINISHED = re.compile(r"Finished jobid: \d+ \(Rule: (\w+)\)")
PROGRESS = re.compile(r"\d+ of \d+ steps \([\d.]+%\) done")
CHATTER = re.compile(
    r"$|\[\w{3} \w{3} .*\]$|Select jobs|Execute \d+ jobs|Assuming unrestricted|Using shell|"
    r"Rules claiming|Conda environments|Complete log|Elapsed time|RuleException:$|"
    r"CalledProcessError in|Command 'set -euo|Shutting down|"
    r"Exiting because a job execution failed|Job failed, going on|"
    r"DAG of jobs will be|Updating checkpoint|Touching output|"
    r"Building DAG|Provided cores|Job stats:|job +count$|-+  -+$|\w+ +\d+$"
)
NOTHING_TO_DO = re.compile("^Nothing to be done", re.MULTILINE)
STOPPED = "epiphase: stopped. The same command resumes the run."
FAILURE = "epiphase: the run failed. The cause is above; each job's log is in {}."


def run(further: list[str], unfiltered: bool = False) -> int:
    """Run Snakemake with the `further` arguments, and return its exit status.

    Its own output is shown only if `unfiltered`.
    """
    _check_config_options(further)
    _check_scratch_folders()
    # Of a repeated option Snakemake takes the last, so the user's own override these.
    quiet = [] if unfiltered else ["--quiet", "rules", "host"]
    command = _snakemake(quiet, further)
    output = None if unfiltered else subprocess.PIPE
    with (
        subprocess.Popen(command, stderr=output, text=True, errors="replace") as process,
        _passing_on_signals(process) as signals,
    ):
        _show_progress(process.stderr or [])
        process.wait()
    if signals and process.returncode:
        _show(STOPPED)
        return 128 + signals[0]
    if process.returncode and not unfiltered and Path("logs").is_dir():
        _show(FAILURE.format(Path("logs").absolute()))
    return process.returncode


def is_up_to_date() -> bool:
    """Return whether a whole run would find nothing to do. Nothing is changed to find that out."""
    _check_scratch_folders()
    command = _snakemake([], ["--dry-run"])
    answer = subprocess.run(command, capture_output=True, text=True, errors="replace", check=False)
    return not answer.returncode and bool(NOTHING_TO_DO.search(answer.stdout + answer.stderr))


def _snakemake(first: list[str], further: list[str]) -> list[str]:
    defaults = [*first, "--cores", "all", "--snakefile", str(ROOT / "Snakefile")]
    return [sys.executable, "-m", "snakemake", *defaults, *further]


@contextmanager
def _passing_on_signals(process: subprocess.Popen[str]) -> Iterator[list[int]]:
    """Pass SIGINT and SIGTERM on to Snakemake, and yield the list of the signals received.

    This process thereby outlives Snakemake, so that the folder is free when the command ends.
    """
    received: list[int] = []

    def pass_on(number: int, _: object) -> None:
        received.append(number)
        # Snakemake may have had the same signal, and a second SIGINT would cut its tidying short.
        process.terminate()

    handlers = {
        number: signal.signal(number, pass_on)
        for number in (signal.SIGINT, signal.SIGTERM)
        if signal.getsignal(number) != signal.SIG_IGN
    }
    try:
        yield received
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)


def _show_progress(lines: Iterable[str]) -> None:
    rule = ""
    for line in lines:
        if finished := FINISHED.match(line):
            rule = finished[1]
        elif PROGRESS.match(line):
            _show(f"{line.strip()}: {rule.replace('_', ' ')}")
        elif not CHATTER.match(line):
            _show(line.removesuffix("\n"))


def _show(line: str) -> None:
    """Print a line if possible. A lost terminal or a full disk is no reason to abandon the run."""
    with suppress(OSError):
        print(line, file=sys.stderr)


def _check_scratch_folders() -> None:
    """Check Snakemake's cache and temporary folder, whose faults would give a traceback."""
    if sys.platform == "linux":
        cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "snakemake")
        nearest = next(filter(Path.is_dir, [cache, *cache.parents]))
        with prefaced("Snakemake needs its cache, which XDG_CACHE_HOME can move, and"):
            require_writable([nearest])
    try:
        tempfile.gettempdir()
    except FileNotFoundError:
        raise InputError(
            "no folder for temporary files can be written to. Make room on the disk, or name "
            "another folder in TMPDIR."
        ) from None


def _check_config_options(further: list[str]) -> None:
    """Check --config and --configfile, whose faults Snakemake would meet with a traceback."""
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
    # This serves `make` in a checkout, which has no config.yaml of its own.
    with exit_on_bad_input():
        try:
            sys.exit(run(sys.argv[1:]))
        except KeyboardInterrupt:
            sys.exit(STOPPED)
