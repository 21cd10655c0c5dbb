"""Time whole runs in scratch folders: `python workflow/benchmarks/whole_run.py default scaling`.

The default run takes its data from data/downloads, so run `make` first.
"""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
import yaml

import epiphase

ROOT = Path(__file__).parents[2]
LOG_SCALES = [(2, 90), (20, 90), (2, 900)]


def timed(label: str, folder: Path, snakefile: Path) -> None:
    command = [sys.executable, "-m", "snakemake", "--cores", "4", "--snakefile", str(snakefile)]
    began = time.perf_counter()
    with (folder / "terminal.log").open("w") as log:
        process = subprocess.Popen(command, cwd=folder, stdout=log, stderr=log)
        # Its peak is that of the largest process that it has waited for.
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit((folder / "terminal.log").read_text())
    seconds = time.perf_counter() - began
    print(f"{label}: {seconds:.1f} s, largest process {usage.ru_maxrss / 1024:.0f} MB", flush=True)


def default(folder: Path) -> None:
    for name in ("config", "data", "report/templates", "workflow"):
        shutil.copytree(ROOT / name, folder / name)
    snakefile = Path(shutil.copy(ROOT / "Snakefile", folder))
    (folder / "config.yaml").write_text("offline: true\n")
    timed("cold", folder, snakefile)
    timed("nothing to do", folder, snakefile)
    caption = folder / "report/templates/analysis/data.html"
    caption.write_text(caption.read_text("utf-8").replace("The phases.", "All phases."), "utf-8")
    timed("a changed caption", folder, snakefile)


def scaling(folder: Path) -> None:
    for areas, days in LOG_SCALES:
        study = folder / f"{areas}-{days}"
        study.mkdir()
        _write_study(study, [f"Simulated {number}" for number in range(areas)], days)
        timed(f"{areas} areas, {days} days", study, ROOT / "Snakefile")


def _write_study(folder: Path, areas: list[str], days: int) -> None:
    """One wave of the default model, which rises for a third of the days and then falls."""
    model, random = epiphase.load_model("covid"), np.random.default_rng(0)
    priors = yaml.safe_load((ROOT / "config/priors/covid.yaml").read_text("utf-8"))["priors"]
    rates = {name: np.sqrt(np.prod(prior["range"])) for name, prior in priors.items()}
    turn, people = days // 3, 50_000_000
    start = {"S": people, "E": 2000}
    rise = epiphase.simulate(model, rates | {"r": 1 + 25 / turn}, start, range(-22, turn))
    fall = epiphase.simulate(
        model, rates | {"r": 1 - 8 / turn}, rise.iloc[-1][1:], range(turn - 1, days)
    )
    course, dates = pd.concat([rise[22:], fall[1:]]), pd.date_range("2020-03-01", periods=days)
    pd.concat(
        pd.DataFrame(
            {"area": area, "date": dates, **{n: random.poisson(course[n]) for n in "IHK"}}
        ).assign(D=random.poisson(np.diff(course["D"], prepend=0)).cumsum())
        for area in areas
    ).to_csv(folder / "counts.csv", index=False)
    spans = [(dates[0], dates[turn - 1]), (dates[turn], dates[-1])]
    config = {
        "data": {
            "files": [{"path": "counts.csv", "area": "area"}],
            "populations": dict.fromkeys(areas, people),
        },
        "observed": {n: {"model": n, "kind": "total" if n == "D" else "stock"} for n in "IHKD"},
        "phases": [
            {"name": "Phase", "start": str(a.date()), "end": str(b.date())} for a, b in spans
        ],
        "estimate": {"steps_per_day": 1},
    }
    (folder / "config.yaml").write_text(yaml.safe_dump(config))


if __name__ == "__main__":
    for choice in sys.argv[1:] or ["default", "scaling"]:
        with tempfile.TemporaryDirectory() as scratch:
            {"default": default, "scaling": scaling}[choice](Path(scratch))
