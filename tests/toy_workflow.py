"""A workflow of two shell jobs under the real supervision, for what needs a real Snakemake."""

import os
import signal
import subprocess
import sys
from contextlib import contextmanager, suppress

from support import ROOT

# Only a run that hangs waits so long.
PATIENCE_SECONDS = 120
SNAKEFILE = """\
import signal

from snakemake.scheduling.job_scheduler import JobScheduler

from epiphase.pipeline.failures import Failures
from epiphase.pipeline.supervision import StudyRules, supervise

# Its timer would wake the scheduler a second after each job's start, and could hide a hang.
JobScheduler._schedule_reevalutation = lambda *_: None

rule last:
    input: "results/first"
    output: "results/last"
    shell: "touch {output}"

rule estimate_area:
    output: "results/{area}"
    log: "logs/{area}.log"
    shell: "touch {output}; echo $$; " + config.get("then", "true")

rules_of_study = StudyRules(
    {"first": "First"}, Failures(), lambda: True, [], lambda made: [], lambda is_current: []
)
supervise(workflow, rules_of_study)
"""


@contextmanager
def started(folder, *arguments, addition="", module="snakemake"):
    """In a process group of its own. The first job prints its process id on the standard output."""
    (folder / "Snakefile").write_text(SNAKEFILE + addition, encoding="utf-8")
    options = ["--cores", "1", "--scheduler", "greedy", "--snakefile", "Snakefile"]
    with subprocess.Popen(
        [sys.executable, "-m", module, *options, *arguments],
        cwd=folder,
        env=os.environ | {"PYTHONPATH": str(ROOT / "workflow")},
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        # A shell leaves SIGINT ignored in the commands that it runs in the background.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        try:
            yield process
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
