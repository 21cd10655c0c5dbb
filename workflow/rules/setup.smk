# In: the config. Out: checked settings, and a process that is ready to run jobs.

import os
import sys
from pathlib import Path

# A checkout runs its own copy of the package, whichever one is installed.
sys.path.insert(0, str(Path(workflow.basedir, "workflow")))
os.environ.update(PYTHONPATH=os.pathsep.join(filter(None, [sys.path[0], os.getenv("PYTHONPATH")])))
# Threads would make sums, and so results, depend on the number of cores.
for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ[variable] = "1"

from epiphase.base.errors import InputError
from epiphase.settings.chapters import read_needs
from epiphase.settings.project import DOWNLOADS, ROOT, Project, relative, resource, resources

try:
    PROJECT = Project(workflow.config_settings.configfiles, workflow.config_settings.config_args)
    SETTINGS = PROJECT.settings
    EXAMPLES = resources("config/examples/*.yaml") if SETTINGS["papers"] else {}
    NEEDS = {name: read_needs(path) for name, path in EXAMPLES.items()}
except InputError as error:
    print(f"epiphase: {error}", file=sys.stderr)
    sys.exit(1)
