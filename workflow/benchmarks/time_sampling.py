"""Time the sampler against its peers, with the study's phases and with a walk in their place."""

import os
from collections.abc import Callable, Iterator
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from epiphase.analysis.inputs import read_area, read_study
from epiphase.base.storage import MACHINE_CODE_VARIABLE
from epiphase.base.tables import labelled, write_tables
from epiphase.inference.assembly import assemble
from epiphase.model.system import load_model
from epiphase.pipeline.jobs import running
from epiphase.settings.phases import Phase
from epiphase.settings.study import StudySettings
from sampling_race import Outcome, Problem, epiphase_runs, fastest, race

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

# Everyone gets one core, where the system can see to that.
if hasattr(os, "sched_setaffinity"):
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})

# Compiling is timed, so no machine code may come from another job.
os.environ.pop(MACHINE_CODE_VARIABLE, None)

with running(snakemake) as job:
    entrants: dict[str, Callable[[Problem], Iterator[Outcome]]] = {"epiphase": epiphase_runs}
    for peer in ("numpyro", "stan"):
        if find_spec(peer):
            entrants[peer] = import_module(f"{peer}_peer").runs
        else:
            print(f"{peer} is not installed, and is left out. `make speed` installs it.")
    study = read_study(job).with_settings(dates="fixed")
    period = Phase(name="All days", start=study.phases[0].start, end=study.phases[-1].end)
    defaults = next(map(Path, job.files.priors), None)
    undated: dict[str, object] = {"phases": None, "measures": []}
    walking = assemble(
        load_model(job.files.model), StudySettings(**job.settings.study | undated), defaults, period
    ).in_area(job.settings.area)
    data = read_area(job, study, job.settings.area)
    problems = {"phases": study, "walk": walking} if len(study.phases) > 1 else {"as given": study}
    runs = pd.concat(
        labelled(race(Problem(each.posterior(*data), study.settings), entrants), problem=name)
        for name, each in problems.items()
    )
    write_tables({"sampling": fastest(runs), "sampling_runs": runs}, "results/benchmarks")
