"""Supervise a run, before and after Snakemake executes the jobs.

Its own hooks do not serve: `onstart` comes after the locks and the choice of jobs, and neither it
nor `onsuccess` is called when there seems to be nothing to do. So `execute` itself is wrapped.
tests/pipeline/test_snakemake_assumptions.py tests all that this package assumes of Snakemake.
"""

import sys
from collections.abc import Callable, Collection, Iterable, Mapping
from contextlib import nullcontext, suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from snakemake.exceptions import WorkflowError
from snakemake.settings.enums import PersistenceBackend
from snakemake.settings.types import RerunTrigger
from snakemake_interface_scheduler_plugins.registry import SchedulerPluginRegistry

from epiphase.base.errors import InputError, exit_on_bad_input
from epiphase.base.storage import blames_the_disk, require_writable, writing_to
from epiphase.pipeline import records
from epiphase.pipeline.failures import STEPS, Failure, Failures, read_cause
from epiphase.pipeline.fingerprints import require_unchanged
from epiphase.pipeline.job_client import forking_jobs
from epiphase.pipeline.lock import exclusive_run, forget_owner
from epiphase.pipeline.staleness import find_stale, is_up_to_date
from epiphase.pipeline.stopping import Stop, stoppable, survive_lost_output

# Snakemake judges a larger input by its time stamp, so remaking it unchanged would rerun every fit.
LARGEST_COMPARED_BYTES = 500_000_000

# Beyond one job for each core, the scheduler gets so many more to choose from.
SPARE_CHOICES = 50


@dataclass(frozen=True)
class StudyRules:
    """What the supervision needs to know about a study, which only the rules can tell it.

    Attributes:
        area_names: Each area's name, by its wildcard.
        failures: The areas that fail during the run, which the rules leave out when they gather.
        has_areas_left: Whether the failures have left anything to gather.
        gates: The inputs that jobs merely wait for.
        obsolete: Given the outputs that a run has made, returns the results that no longer belong.
        notices: Given a test of whether a rule is up to date, returns the closing messages.
        hints: What may explain a run that fails.
        conclude: Given the same test, keeps what must outlast the results, and returns messages.
    """

    area_names: Mapping[str, str]
    failures: Failures
    has_areas_left: Callable[[], bool]
    gates: Collection[str]
    obsolete: Callable[[set[str]], Iterable[str]]
    notices: Callable[[Callable[[str], bool]], Iterable[str]]
    hints: Iterable[str] = ()
    conclude: Callable[[Callable[[str], bool]], Iterable[str]] = lambda _: ()


def supervise(workflow: Any, study: StudyRules) -> None:
    execute, unlock = workflow.execute, workflow.unlock
    survive_lost_output()

    def supervised_execute(**arguments: Any) -> None:
        is_dry = arguments["executor_plugin"].common_settings.dryrun_exec
        arguments |= _quick_scheduler(arguments)
        _limit_choices(workflow)
        run = _Run(workflow, study, lambda: execute(**arguments))
        with exit_on_bad_input(), writing_to(Path.cwd()):
            _require_records_in_files(workflow.workflow_settings)
            if is_dry:
                run.trust_only_records()
                run.execute()
            else:
                with forking_jobs():
                    run.make_results()

    def supervised_unlock() -> None:
        forget_owner()
        unlock()

    workflow.execute, workflow.unlock = supervised_execute, supervised_unlock


class _Run:
    def __init__(self, workflow: Any, study: StudyRules, execute: Callable[[], None]) -> None:
        self.workflow, self.study, self.execute = workflow, study, execute
        self.finished: list[Any] = []

    def make_results(self) -> None:
        require_writable(records.WRITTEN_FOLDERS)
        locks = self.workflow.execution_settings.lock
        with stoppable() as stop, exclusive_run() if locks else nullcontext():
            if locks:
                records.remove_incomplete()
            self.trust_only_records()
            earlier = Failures.of_main_process().all
            try:
                self._execute_without_failed_areas(stop)
                with self.study.failures.including(self._not_tried_again(earlier)):
                    self._remove_what_is_out_of_date()
                is_current = partial(is_up_to_date, self.workflow.dag)
                for notice in (*self.study.conclude(is_current), *self.study.notices(is_current)):
                    _say(notice)
            except WorkflowError:
                for hint in self.study.hints:
                    _say(hint)
                # A slip in the config or a full disk must not cost anyone their last report.
                if records.REPORT.is_file() and self._was_report_due():
                    _say(f"{records.REPORT} is that of an earlier run, as some tables may be.")
                raise
            finally:
                for failure in self.study.failures.all:
                    _say(f"{failure.summary} The cause, from {failure.log}: {failure.cause}")
        if self.study.failures.all:
            sys.exit(1)

    def trust_only_records(self) -> None:
        settings = self.workflow.dag_settings
        settings.force_incomplete = True
        settings.max_checksum_file_size = max(
            settings.max_checksum_file_size, LARGEST_COMPARED_BYTES
        )
        needed = {RerunTrigger.MTIME, RerunTrigger.PARAMS, RerunTrigger.INPUT}
        if not needed <= set(settings.rerun_triggers):
            _say("--rerun-triggers would leave stale results, so mtime, params and input stay on.")
            settings.rerun_triggers = frozenset({*needed, *settings.rerun_triggers})
        if records.unrecorded_results(self._is_output):
            _say("there is no record of how some results were made, so all are made again.")
            settings.forceall = True

    def _execute_without_failed_areas(self, stop: Stop) -> None:
        """Execute the workflow repeatedly, leaving out failed areas, until no job is waiting."""
        self.workflow.execution_settings.keep_going = True
        while True:
            self.study.failures.share()
            if not self._execute_once(stop) or not self.study.has_areas_left():
                return
            # What was to be forced has been run, or waits for inputs that are about to change.
            settings = self.workflow.dag_settings
            settings.forceall, settings.forcetargets, settings.forcerun = False, False, frozenset()

    def _execute_once(self, stop: Stop) -> bool:
        """Execute the workflow, and return whether jobs are left that waited for a failed area."""
        earlier = self.workflow.scheduler
        try:
            self.execute()
        except WorkflowError:
            # A full disk may have left no room for a job to say so.
            require_writable(records.WRITTEN_FOLDERS)
            scheduler = self.workflow.scheduler
            if scheduler is earlier or stop.is_requested or not _only_areas_failed(scheduler):
                raise
            failures = set(map(self._describe_failure, scheduler.failed))
            # These are faults of the whole run, whichever area happened to meet them.
            require_unchanged()
            if any(blames_the_disk(failure.cause) for failure in failures):
                raise
            known = {(failure.area, failure.rule) for failure in self.study.failures.all}
            new = [failure for failure in failures if (failure.area, failure.rule) not in known]
            self.study.failures.add(new)
            is_unfinished = bool(new and scheduler.remaining_jobs)
        else:
            is_unfinished = False
        self.finished += self.workflow.dag.finished_jobs
        return is_unfinished

    def _describe_failure(self, job: Any) -> Failure:
        area, log = self.study.area_names[job.wildcards.area], str(job.log[0])
        return Failure(area, job.rule.name, read_cause(Path(log)), log)

    def _not_tried_again(self, earlier: list[Failure]) -> list[Failure]:
        """Return the `earlier` failures that still hold, as this run did not try them again.

        There are none if this run has left the report up to date.
        """
        dag, names = self.workflow.dag, self.study.area_names
        if is_up_to_date(dag, "build_report"):
            return []
        jobs = [job for job in (*dag.jobs, *self.finished) if job.rule.name in STEPS]
        tried = {(names[job.wildcards.area], job.rule.name) for job in jobs}
        tried |= {(failure.area, failure.rule) for failure in self.study.failures.all}
        return [failure for failure in earlier if (failure.area, failure.rule) not in tried]

    def _remove_what_is_out_of_date(self) -> None:
        records.remove_orphans(self._is_output)
        made = {str(path) for job in self.finished for path in job.output}
        for name in self.study.obsolete(made):
            records.remove(Path(name))
        # That job's very purpose is to edit source files.
        if all(job.rule.name != "record_audit" for job in self.finished):
            require_unchanged()
        results = [*records.recorded_results(), *records.unrecorded_results(self._is_output)]
        if stale := find_stale(self.workflow, results, self.study.gates):
            for path in stale:
                records.remove(path)
            what = "The report and other results" if records.REPORT in stale else "Some results"
            _say(f"{what} were out of date, and have been removed. A whole run makes them again.")

    def _was_report_due(self) -> bool:
        return not (self.workflow.dag and is_up_to_date(self.workflow.dag, "build_report"))

    def _is_output(self, path: str) -> bool:
        return any(rule.is_producer(path) for rule in self.workflow.rules)


def _only_areas_failed(scheduler: Any) -> bool:
    """Return whether the run came to its end, and every failed job was that of a single area.

    An interrupted scheduler still has jobs that are running or ready to run.
    """
    if scheduler.running or scheduler.open_jobs or not scheduler.failed:
        return False
    return all(not job.is_group() and job.rule.name in STEPS for job in scheduler.failed)


def _quick_scheduler(arguments: Mapping[str, Any]) -> dict[str, Any]:
    """Return the arguments that put the greedy scheduler in place of Snakemake's default.

    That one starts a solver for each choice of jobs. Every job takes one core and makes no
    temporary file, so it has nothing to optimise.
    """
    if arguments["scheduler_plugin"].name != "ilp":
        return {}
    greedy = SchedulerPluginRegistry().get_plugin("greedy")
    return {
        "scheduler_plugin": greedy,
        "scheduler_settings": arguments["greedy_scheduler_settings"],
    }


def _limit_choices(workflow: Any) -> None:
    """On one machine, let the scheduler choose among only some of the jobs that are ready.

    Before each choice it looks up every input of every job on offer, which in all would grow with
    the square of the areas.
    """
    settings, cores = workflow.scheduling_settings, workflow.resource_settings.cores
    if workflow.local_exec and cores and not settings.subsample:
        settings.subsample = cores + SPARE_CHOICES


def _require_records_in_files(settings: Any) -> None:
    if settings.persistence_backend not in (None, PersistenceBackend.FILE):
        raise InputError(
            "--persistence-backend db is not supported, because epiphase tells which results are "
            "out of date from Snakemake's records in .snakemake/metadata. Leave the option out, "
            "also from any profile."
        )


def _say(message: str) -> None:
    with suppress(OSError):
        print(f"epiphase: {message}", file=sys.stderr)
