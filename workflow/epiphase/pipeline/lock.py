"""Allow one run at a time in a folder, and let the next run take over a killed run's lock.

A lock is removed only if its owner is known to be dead. The owner holds an `flock`, which the
kernel drops however the process ends; but that proves nothing to another host of a network file
system. So the owner also leaves its host's name, and only a run on that host may take over.
"""

import fcntl
import os
import socket
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from epiphase.base.errors import InputError

STATE = Path(".snakemake")
OWNER = STATE / "run.owner"
RUN_LOCK, JOBS_LOCK = STATE / "run.lock", STATE / "jobs.lock"
REFUSAL = "this folder cannot be locked:"


@contextmanager
def exclusive_run() -> Iterator[None]:
    """Lock the folder, or raise an InputError. A dead run's Snakemake locks are removed too."""
    STATE.mkdir(exist_ok=True)
    with RUN_LOCK.open("a") as run_lock, JOBS_LOCK.open("a") as jobs_lock:
        try:
            fcntl.flock(run_lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            fcntl.flock(jobs_lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            fcntl.flock(jobs_lock, fcntl.LOCK_UN)
        except BlockingIOError:
            raise InputError(
                f"{REFUSAL} a run{_describe_owner()} or its jobs are still at work here. "
                "Wait for them, or stop them."
            ) from None
        except OSError:
            pass  # Without flock, no owner is ever known to be dead.
        else:
            if _read_owner()[0] == socket.gethostname():
                for lock in [*STATE.glob("locks/*.lock"), OWNER]:
                    lock.unlink()
        _claim()
        try:
            yield
        finally:
            forget_owner()


@contextmanager
def job_at_work() -> Iterator[None]:
    """Hold a shared lock while a job works, so that no new run can start.

    A job outlives a killed Snakemake, and would write over the next run's results.
    """
    STATE.mkdir(exist_ok=True)
    with JOBS_LOCK.open("a+") as lock:
        with suppress(OSError):
            fcntl.flock(lock, fcntl.LOCK_SH | fcntl.LOCK_NB)
        yield


def forget_owner() -> None:
    OWNER.unlink(missing_ok=True)


def _claim() -> None:
    try:
        with OWNER.open("x", encoding="utf-8") as file:
            file.write(f"{socket.gethostname()}\n{os.getpid()}")
    except FileExistsError:
        raise InputError(
            f"{REFUSAL} a run{_describe_owner()} holds it, and from here it cannot be seen whether "
            "that is still going. If it has ended, run once with --unlock."
        ) from None
    except OSError:
        # A full disk leaves the file empty, and no later run could take over from a nameless host.
        forget_owner()
        raise


def _read_owner() -> tuple[str, str]:
    try:
        host, _, process = OWNER.read_text(encoding="utf-8").partition("\n")
    except FileNotFoundError:
        return "", ""
    return host, process


def _describe_owner() -> str:
    host, process = _read_owner()
    return f" (process {process} on {host})" if host else ""
