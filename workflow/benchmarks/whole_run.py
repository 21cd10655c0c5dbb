"""Time whole runs, each from nothing and in a scratch folder.

    python workflow/benchmarks/whole_run.py default walk decade --code 2464e7a checkout

Italy's data come from data/downloads, so run `make` first. Belgium's come from its mirror.
"""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd
import yaml

from epiphase.base.ages import bands_from
from simulated_studies import ROOT, weekly_admissions, write_yearly_waves

CHECKOUT = "checkout"
OFFLINE = {"offline": True, "mirrors": [str(ROOT / "data/downloads")]}


@dataclass(frozen=True)
class Code:
    """A copy of the project, as it is in the checkout or was at a commit."""

    name: str
    root: Path

    @classmethod
    def copied(cls, name: str, root: Path) -> "Code":
        root.mkdir(parents=True)
        if name == CHECKOUT:
            for part in ("config", "data", "report/templates", "workflow"):
                shutil.copytree(ROOT / part, root / part)
            shutil.copy(ROOT / "Snakefile", root)
        else:
            archive = subprocess.check_output(["git", "archive", name], cwd=ROOT)
            subprocess.run(["tar", "-x"], input=archive, cwd=root, check=True)
        # An installed package is compiled too.
        subprocess.run([sys.executable, "-m", "compileall", "-q", root / "workflow"], check=True)
        return cls(name, root)

    def example(self, name: str) -> dict[str, Any]:
        path = self.root / "config/studies" / name / "config.yaml"
        return dict(yaml.safe_load(path.read_text("utf-8")))

    def time_run(self, label: str, folder: Path) -> None:
        """Run the study in a folder, and print what that cost and how well its fits converged."""
        snakemake = [sys.executable, "-m", "snakemake", "--snakefile", f"{self.root}/Snakefile"]
        began = time.perf_counter()
        with (folder / "terminal.log").open("w") as log:
            process = subprocess.Popen(
                [*snakemake, "--cores", "4"], cwd=folder, stdout=log, stderr=log
            )
            # The usage covers all the processes that have been waited for.
            _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - began
        if status:
            sys.exit((folder / "terminal.log").read_text())
        checks = pd.read_csv(folder / "results/estimate/convergence.csv")
        print(
            f"{self.name}, {label}: {seconds:.1f} s, "
            f"{usage.ru_utime + usage.ru_stime:.0f} processor seconds, "
            f"largest process {usage.ru_maxrss / 1024:.0f} MB, "
            f"report {(folder / 'report/index.html').stat().st_size / 1e6:.1f} MB, "
            f"largest R-hat {checks['r_hat'].max():.4f}, "
            f"fewest effective draws {checks[['ess_bulk', 'ess_tail']].to_numpy().min():.0f}",
            flush=True,
        )


def default(code: Code, folder: Path) -> None:
    _write_config(folder, OFFLINE)
    code.time_run("the default", folder)


def reruns(code: Code, folder: Path) -> None:
    default(code, folder)
    code.time_run("nothing to do", folder)
    caption = code.root / "report/templates/page.html"
    caption.write_text(caption.read_text("utf-8") + "\n", "utf-8")
    code.time_run("a changed template", folder)


def walk(code: Code, folder: Path) -> None:
    _write_config(folder, code.example("italy-walk") | OFFLINE)
    code.time_run("italy-walk", folder)


def year(code: Code, folder: Path) -> None:
    write_yearly_waves(folder, 365)
    code.time_run("one simulated year", folder)


def decade(code: Code, folder: Path) -> None:
    write_yearly_waves(folder, 3650)
    code.time_run("ten simulated years", folder)


def weekly(code: Code, folder: Path) -> None:
    """A study as `epiphase init` drafts it for influenza, and then its run a week later."""
    counts, study = weekly_admissions(156, 1), folder / "study"
    counts[:-1].to_csv(folder / "counts.csv", index=False)
    _draft_for_influenza(folder / "counts.csv", study)
    code.time_run("the first week", study)
    counts.to_csv(folder / "counts.csv", index=False)
    code.time_run("the next week", study)


def areas(code: Code, folder: Path) -> None:
    """The same draft for twelve weeks of admissions in each of many areas."""
    for count in (20, 200):
        weekly_admissions(12, count).to_csv(folder / "counts.csv", index=False)
        _draft_for_influenza(folder / "counts.csv", folder / str(count))
        code.time_run(f"{count} simulated areas", folder / str(count))


def ages(code: Code, folder: Path) -> None:
    """Belgium as it is, and in five-year groups that each have the priors of the wider one."""
    config = code.example("belgium")
    config["mirrors"] = [str(ROOT / mirror) for mirror in config["mirrors"]]
    wide = bands_from(config["ages"]["groups"])
    for groups in (wide, bands_from(range(0, 80, 5))):
        priors: dict[str, Any] = {}
        for name, prior in config["priors"].items():
            stem, _, suffix = name.rpartition("_")
            parts = [g for band in wide for g in groups if band.name == suffix and band.holds(g)]
            priors |= dict.fromkeys([f"{stem}_{part.name}" for part in parts] or [name], prior)
        (study := folder / str(len(groups))).mkdir()
        changes = {"priors": priors, "ages": {"groups": [band.first for band in groups]}}
        _write_config(study, config | changes)
        code.time_run(f"{len(groups)} age groups", study)


def _draft_for_influenza(counts: Path, study: Path) -> None:
    command = [Path(sys.executable).with_name("epiphase"), "init", study, "--from", counts]
    arguments = [*map(str, command), "--disease", "influenza"]
    subprocess.run(arguments, check=True, capture_output=True)
    # A draft tries one area first, and lists no more populations than can be read over.
    config = yaml.safe_load((study / "config.yaml").read_text("utf-8"))
    people = pd.read_csv(counts).groupby("area", sort=False)["population"].first()
    config["data"]["populations"] = people.to_dict()
    _write_config(study, {key: value for key, value in config.items() if key != "areas"})


def _write_config(folder: Path, config: dict[str, Any]) -> None:
    (folder / "config.yaml").write_text(yaml.safe_dump(config, sort_keys=False), "utf-8")


RUNS: dict[str, Callable[[Code, Path], None]] = {
    run.__name__: run for run in (default, reruns, walk, year, decade, weekly, areas, ages)
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("runs", nargs="+", choices=RUNS)
    parser.add_argument("--code", nargs="+", default=[CHECKOUT], help="commits, or 'checkout'")
    parser.add_argument("--keep", type=Path, help="work in this new folder, and leave it")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        base = (arguments.keep or Path(scratch)).absolute()
        copies = [Code.copied(name, base / name / "code") for name in arguments.code]
        for run in arguments.runs:
            for copy in copies:
                (base / copy.name / run).mkdir()
                RUNS[run](copy, base / copy.name / run)
