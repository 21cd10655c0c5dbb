"""Time one gradient as a study grows, with a weekly walk of R and four daily series.

The counts are placeholders, since the cost of a gradient does not depend on them.
"""

from datetime import date, timedelta
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from epiphase.base.tables import write_table
from epiphase.inference.assembly import assemble
from epiphase.inference.reverse_mode import Potential
from epiphase.model.system import load_model
from epiphase.pipeline.jobs import running
from epiphase.settings.phases import Phase
from epiphase.settings.study import StudySettings
from sampling_race import seconds_of

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

DAYS = [91, 182, 365, 910, 1820, 3650]
ROUNDS = 15
START, POPULATION = date(2020, 3, 1), 1e7
OBSERVED = {name: {"model": name, "kind": "stock"} for name in "IHK"}
OBSERVED["D"] = {"model": "D", "kind": "daily"}
# An R near 1 keeps an epidemic going for ten years.
SETTINGS = {
    "observed": OBSERVED,
    "priors": {"r": {"range": [0.5, 2], "walk": True}},
    "estimate": {"steps_per_day": 1},
}

with running(snakemake) as job:
    model, gradients, rows = load_model(job.files.model), [], []
    for days in DAYS:
        period = Phase(name="All days", start=START, end=START + timedelta(days=days - 1))
        study = assemble(model, StudySettings(**SETTINGS), Path(job.files.priors), period)
        posterior = study.posterior(pd.DataFrame(100.0, study.days, list(OBSERVED)), POPULATION)
        potential = Potential(posterior, chains := study.settings.chains)
        gradients.append(partial(potential.gradient, np.zeros((potential.dimension, chains))))
        rows.append((days, potential.dimension))
    # In turns, so that a slow spell of the machine falls on all alike.
    seconds = np.median([list(map(seconds_of, gradients)) for _ in range(ROUNDS)], axis=0)
    table = pd.DataFrame(rows, columns=["days", "unknowns"])
    write_table(table.assign(gradient_seconds=seconds / chains), job.output[0])
