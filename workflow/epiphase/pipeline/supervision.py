"""What happens before and after Snakemake runs the jobs.

Its own hooks do not serve: `onstart` comes after the locks and the choice of jobs, and neither it
nor `onsuccess` is called when there seems to be nothing to do. So `execute` itself is wrapped.
"""

import sys
from collections.abc import Callable, Iterable
from contextlib import nullcontext
from pathlib import Path
from typing import Any

from snakemake.settings.types import RerunTrigger

from epiphase.base.errors import exit_on_bad_input
from epiphase.pipeline import records
from epiphase.pipeline.fingerprints import require_unchanged
from epiphase.pipeline.lock import exclusive_run, forget_owner

# From the outputs that a run has made, to the results that no longer belong to the study.
Obsolete = Callable[[set[str]], Iterable[str]]


def supervise(workflow: Any, obsolete: Obsolete) -> None:
    execute, unlock = workflow.execute, workflow.unlock

    def is_output(path: str) -> bool:
        return any(rule.is_producer(path) for rule in workflow.rules)

    def supervised_execute(**arguments: Any) -> None:
        is_dry = arguments["executor_plugin"].common_settings.dryrun_exec
        locks = workflow.execution_settings.lock and not is_dry
        with exit_on_bad_input(), exclusive_run() if locks else nullcontext():
            if locks:
                records.remove_incomplete()
            _trust_only_records(workflow.dag_settings, records.has_unrecorded(is_output))
            execute(**arguments)
            if not is_dry:
                jobs = list(workflow.dag.finished_jobs)
                records.remove_orphans(is_output)
                for path in obsolete({str(path) for job in jobs for path in job.output}):
                    records.remove(Path(path))
                # That job's very purpose is to edit source files.
                if all(job.rule.name != "record_audit" for job in jobs):
                    require_unchanged()

    def supervised_unlock() -> None:
        forget_owner()
        unlock()

    workflow.execute, workflow.unlock = supervised_execute, supervised_unlock


def _trust_only_records(dag_settings: Any, has_unrecorded: bool) -> None:
    dag_settings.force_incomplete = True
    needed = {RerunTrigger.MTIME, RerunTrigger.PARAMS, RerunTrigger.INPUT}
    if not needed <= set(dag_settings.rerun_triggers):
        _say("--rerun-triggers would leave stale results, so mtime, params and input stay on.")
        dag_settings.rerun_triggers = frozenset({*needed, *dag_settings.rerun_triggers})
    if has_unrecorded:
        _say("there is no record of how some results were made, so all are made again.")
        dag_settings.forceall = True


def _say(message: str) -> None:
    print(f"epiphase: {message}", file=sys.stderr)
