"""Time one calibration against peers."""

import os
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from epiphase.analysis.inputs import read_area, read_study
from epiphase.base.storage import MACHINE_CODE_VARIABLE
from epiphase.base.tables import write_tables
from epiphase.inference.mode_search import find_mode
from epiphase.pipeline.jobs import running
from mode_peers import casadi_forms, scipy_forms
from mode_race import Problem, epiphase_forms, fastest, race

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

# Compiling is timed, so no machine code may come from another job.
os.environ.pop(MACHINE_CODE_VARIABLE, None)

with running(snakemake) as job:
    study = read_study(job)
    study = study.with_settings(dates="fixed")
    data = read_area(job, study, job.settings.area)
    log_scales = find_mode(study.posterior(*data), np.random.default_rng(0)).log_scales
    # A model of its own, so that its compiling is timed.
    fresh = replace(study, model=study.model.with_stages())
    problem = Problem(fresh.posterior(*data), log_scales)
    forms = race(
        problem, {"epiphase": epiphase_forms, "casadi": casadi_forms, "scipy": scipy_forms}
    )
    write_tables({"speed": fastest(forms), "speed_forms": forms}, "results/benchmarks")
