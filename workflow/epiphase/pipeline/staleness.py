"""Find the results that a run has left out of date, since its targets did not ask for them."""

from collections.abc import Collection
from pathlib import Path
from typing import Any

from epiphase.pipeline.fingerprints import is_sample_size


def is_up_to_date(dag: Any, rule: str) -> bool:
    """Return whether this run has made a rule's results, or has found them to be current."""
    return any(job.rule.name == rule and _is_vouched_for(dag, job) for job in dag.jobs)


def find_stale(workflow: Any, results: list[Path], gates: Collection[str]) -> list[Path]:
    """Return the results whose settings, files, code or inputs changed, and all that rest on them.

    `gates` are inputs that jobs merely wait for, and that pass nothing on to them.
    """
    return workflow.async_run(_find_stale(workflow, results, gates))


async def _find_stale(workflow: Any, results: list[Path], gates: Collection[str]) -> list[Path]:
    # A job behind a checkpoint names its inputs only once the checkpoint counts as passed.
    for rule in workflow.rules:
        if rule.is_checkpoint:
            made = [path for path in rule.output if Path(path).exists()]
            workflow.checkpoints.created_output.update(made)
    dag = workflow.dag
    jobs = {job for path in results for job in await dag.file2jobs(str(path))}
    inputs = {
        job: [path for path in job.input if path not in gates]
        for job in jobs
        if not _is_vouched_for(dag, job)
    }
    found = [job for job in inputs if await _has_changed(workflow.persistence, job, inputs[job])]
    stale: set[str] = set()
    while found:
        for job in found:
            stale.update(map(str, job.output))
            del inputs[job]
        found = [job for job, paths in inputs.items() if not stale.isdisjoint(map(str, paths))]
    return sorted(filter(Path.exists, map(Path, stale)))


def _is_vouched_for(dag: Any, job: Any) -> bool:
    """Return whether this run has finished the job, or has found that it need not run."""
    return job in dag.jobs and (dag.finished(job) or not dag.needrun(job))


async def _has_changed(persistence: Any, job: Any, inputs: list[Any]) -> bool:
    """Return whether Snakemake would rerun the job, for any reason but a new sample size."""
    if not persistence.has_metadata(job):
        return True
    change = persistence.params_changed(job)
    if change and not all(map(is_sample_size, change.only_old | change.only_new)):
        return True
    if any(persistence.input_changed(job)):
        return True
    made_at = await job.output_mintime
    for path in inputs:
        if not await path.exists():
            return True
        if await path.is_newer(made_at):
            checksum, *others = persistence.input_checksums(job, path)
            if others or not await path.is_same_checksum(checksum, None, force=True):
                return True
    return False
