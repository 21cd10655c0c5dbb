"""Let SIGTERM end a run at any moment, also when nobody reads its output any more.

Left alone, Snakemake can wait for ever in two ways, and the folder then stays locked:

- It logs a job's failure before it tells its scheduler. If the reader of its output has died of
  the same signal, logging raises BrokenPipeError, and the scheduler never hears of the job again.
- Its handler of SIGTERM takes the scheduler's lock. Handlers run in the main thread, which holds
  that very lock while it chooses jobs or records their results.
"""

import logging
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from snakemake.logging import ColorizingTextHandler
from snakemake.scheduling.job_scheduler import JobScheduler


class Stop:
    """A flag that records whether SIGTERM has come."""

    is_requested = False

    def request(self, *_: object) -> None:
        self.is_requested = True


def survive_lost_output() -> None:
    """From now on, a message that cannot be written to the terminal or the log is dropped."""
    emit = ColorizingTextHandler.emit

    def emit_if_possible(handler: Any, record: logging.LogRecord) -> None:
        with suppress(BrokenPipeError):
            emit(handler, record)

    ColorizingTextHandler.emit = emit_if_possible
    # On a full disk, each line of the log would otherwise print a traceback.
    logging.raiseExceptions = False


@contextmanager
def stoppable() -> Iterator[Stop]:
    """Make Snakemake start no further job after SIGTERM, and wait only for the running ones."""
    stop = Stop()
    exit_gracefully, select_jobs = JobScheduler.exit_gracefully, JobScheduler.job_selector

    def exit_from_a_thread(scheduler: Any, *_: object) -> None:
        stop.request()
        threading.Thread(target=exit_gracefully, args=[scheduler], daemon=True).start()

    def select_unless_stopped(scheduler: Any, jobs: Any) -> Any:
        # A job that began after the signal would miss it, and would run to its end.
        selected = select_jobs(scheduler, jobs)
        if not stop.is_requested:
            return selected
        exit_gracefully(scheduler)
        return []

    # Each scheduler makes its `exit_gracefully` the handler. This one serves until there is one.
    handler = signal.signal(signal.SIGTERM, stop.request)
    JobScheduler.exit_gracefully = exit_from_a_thread
    JobScheduler.job_selector = select_unless_stopped
    try:
        yield stop
    finally:
        JobScheduler.exit_gracefully, JobScheduler.job_selector = exit_gracefully, select_jobs
        signal.signal(signal.SIGTERM, handler)
