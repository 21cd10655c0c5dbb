"""Make Snakemake hand its Python scripts to the job server, instead of starting Python for each."""

import json
import os
import socket
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, nullcontext, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from snakemake.benchmark import benchmarked
from snakemake.script import PythonScript

from epiphase.base.storage import MACHINE_CODE_VARIABLE

# Snakemake sets these for a job. Every rule has one thread.
THREAD_VARIABLES = ("OMP", "GOTO", "OPENBLAS", "MKL", "NUMEXPR")
# Left alone, the C library hands each large array back to the system, and the next one must be
# paged in again.
KEEP_FREED_MEMORY = {"MALLOC_MMAP_THRESHOLD_": str(2**25), "MALLOC_TRIM_THRESHOLD_": str(2**27)}
SERVE = "import sys; from epiphase.pipeline.job_server import serve; serve(int(sys.argv[1]))"


class JobClient:
    """Starts the server when the first job needs it, and again if it has died."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._server: tuple[subprocess.Popen[bytes], socket.socket] | None = None
        self._cleanup = ExitStack()

    def run(self, script: str, environment: dict[str, str], benchmark_record: Any) -> int:
        """Run a script to its end, and return its exit status."""
        request = {"script": script, "folder": str(Path.cwd()), "environment": environment}
        # A signal to the whole process group ends the server too, and with it the replies.
        with (
            suppress(ConnectionError, ValueError),
            self._connect() as connection,
            connection.makefile(encoding="utf-8") as replies,
        ):
            connection.sendall(f"{json.dumps(request)}\n".encode())
            job = int(replies.readline())
            with benchmarked(job, benchmark_record) if benchmark_record else nullcontext():
                connection.sendall(b"\n")
                return int(replies.readline())
        return 1

    def close(self) -> None:
        with self._lock:
            if self._server:
                process, channel = self._server
                channel.close()
                process.wait()
                self._server = None
            self._cleanup.close()

    def _connect(self) -> socket.socket:
        ours, theirs = socket.socketpair()
        with self._lock, theirs:
            if not self._server or self._server[0].poll() is not None:
                self._server = _start_server(self._folder_for_machine_code())
            socket.send_fds(self._server[1], [b"\n"], [theirs.fileno()])
        return ours

    def _folder_for_machine_code(self) -> str:
        """This process removes it, since a signal may end the server. Jobs can do without it."""
        with suppress(OSError):
            folder = TemporaryDirectory(prefix="epiphase-", ignore_cleanup_errors=True)
            return self._cleanup.enter_context(folder)
        return ""


@contextmanager
def forking_jobs() -> Iterator[None]:
    """Run the jobs through the server, except those that have a software environment of their own.

    This is for Linux alone, since macOS's system libraries are not safe to fork.
    """
    client, execute_script = JobClient(), PythonScript.execute_script

    def execute_in_a_fork(script: Any, path: str, edit: bool = False) -> None:
        if script.conda_env or script.container_img or script.env_modules:
            execute_script(script, path, edit)
            return
        folder = script.resources.get("tmpdir")
        environment = {"TMPDIR": str(folder)} if folder else {}
        if status := client.run(path, environment, script.bench_record):
            # Raised here, the error would show a line of traceback. A signal counts from 128.
            script._execute_cmd(f"exit {status if status > 0 else 128 - status}")

    if sys.platform == "linux":
        PythonScript.execute_script = execute_in_a_fork
    try:
        yield
    finally:
        PythonScript.execute_script = execute_script
        client.close()


def _start_server(machine_code_folder: str) -> tuple[subprocess.Popen[bytes], socket.socket]:
    ours, theirs = socket.socketpair()
    with theirs:
        # With -P, a file of the study's, such as random.py, cannot pass for a library.
        command = [sys.executable, "-P", "-c", SERVE, str(theirs.fileno())]
        threads = {f"{library}_NUM_THREADS": "1" for library in THREAD_VARIABLES}
        environment = KEEP_FREED_MEMORY | os.environ | threads
        environment[MACHINE_CODE_VARIABLE] = machine_code_folder
        server = subprocess.Popen(command, pass_fds=[theirs.fileno()], env=environment)
    return server, ours
