"""Check that config, model and data go together, and cut the data down to the study."""

from pathlib import Path
from typing import TYPE_CHECKING

from epiphase.base.tables import read_table, write_tables
from epiphase.inference.trial_run import try_centre
from epiphase.pipeline.jobs import running
from epiphase.settings.estimate import Observed
from epiphase.studies.data_summary import summarise_data
from epiphase.studies.study_inputs import read_study

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with running(snakemake) as job:
    study = read_study(job)
    data = {Path(path).stem: read_table(path) for path in job.input.data}
    observed = {name: Observed(**item) for name, item in job.settings.study["observed"].items()}
    tables = summarise_data(data, job.settings.areas, study.phases, observed)
    for area in tables["areas"].itertuples():
        print(f"{area.area}: {try_centre(study, area.population, area.area)}")
    write_tables(tables, "results/study")
