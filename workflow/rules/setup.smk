# In: the config. Out: checked settings, and a process that is ready to run jobs.

import os
import sys
from pathlib import Path

from snakemake import __version__ as SNAKEMAKE_VERSION

# A checkout runs its own copy of the package, whichever one is installed.
sys.path.insert(0, str(Path(str(workflow.current_basedir)).parent))
os.environ.update(PYTHONPATH=os.pathsep.join(filter(None, [sys.path[0], os.getenv("PYTHONPATH")])))
# Threads would make sums, and so results, depend on the number of cores.
for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ[variable] = "1"

from epiphase.base.errors import exit_on_bad_input
from epiphase.pipeline.software import require_tested_snakemake
from epiphase.settings.project import DOWNLOADS, ROOT, Project, resource, resources


def list_areas(project):
    # Imported late, since few studies need it and it loads pandas.
    from epiphase.data.places import list_populated_areas

    return list_populated_areas(project)


with exit_on_bad_input():
    require_tested_snakemake(SNAKEMAKE_VERSION)
    GIVEN = workflow.config_settings
    PROJECT = Project(GIVEN.configfiles, GIVEN.config_args, list_areas=list_areas)
SETTINGS = PROJECT.settings
