"""Start each job as a fork of one process that has already imported the libraries.

A new interpreter needs over a second for NumPy, pandas, SciPy, SymPy and Matplotlib, which is
longer than many jobs work. Each job is still a process of its own, and starts from the same state,
since the server itself runs none.

Snakemake's process sends the server one end of a new socket for each job. The server forks a
watcher, which reads the request from that socket, forks the job, and replies with two lines: the
job's process id, and then its exit status.
"""

import gc
import json
import os
import runpy
import signal
import socket
import sys
import threading
import traceback
from contextlib import suppress
from importlib import import_module
from pkgutil import walk_packages
from typing import NoReturn

from epiphase.settings.project import PACKAGE

LIBRARIES = (
    "arviz_stats.base",
    "jinja2",
    "llvmlite.binding",
    "llvmlite.ir",
    "matplotlib.backends.backend_svg",
    "matplotlib.figure",
    "pandas",
    "scipy.integrate",
    "scipy.optimize",
    "scipy.stats",
    "snakemake.iocontainers",
    "snakemake.logging",
    "sympy",
    "sympy.printing.numpy",
    "epiphase.pipeline.jobs",
)
# The packages that most jobs use much of. With what they import, they are nearly all of the tool.
OWN_PACKAGES = ("analysis", "storage")


def serve(channel_descriptor: int) -> NoReturn:
    """Fork a job for each request, until Snakemake's process closes the channel or dies."""
    # Ctrl-C reaches the whole process group. It should end the server without a traceback.
    if signal.getsignal(signal.SIGINT) != signal.SIG_IGN:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    _import_libraries()
    channel = socket.socket(fileno=channel_descriptor)
    while descriptors := socket.recv_fds(channel, 1, 1)[1]:
        with socket.socket(fileno=descriptors[0]) as connection:
            if not os.fork():
                channel.close()
                with suppress(OSError, ValueError):  # Snakemake may have been killed meanwhile.
                    _watch(connection)
                os._exit(0)
        _reap_watchers(os.WNOHANG)
    _reap_watchers(0)
    os._exit(0)


def _import_libraries() -> None:
    gc.disable()
    for name in LIBRARIES:
        # A broken library then fails the jobs that need it, with its own message.
        with suppress(Exception):
            import_module(name)
    for package in OWN_PACKAGES:
        with suppress(Exception):
            for module in walk_packages([str(PACKAGE / package)], f"epiphase.{package}."):
                import_module(module.name)
    # A collection would write to every object, and each job would then copy all the memory.
    gc.freeze()
    gc.enable()


def _reap_watchers(options: int) -> None:
    with suppress(ChildProcessError):
        while os.waitpid(-1, options)[0]:
            pass


def _watch(connection: socket.socket) -> None:
    with connection.makefile(encoding="utf-8") as requests:
        request = json.loads(requests.readline())
    if not (job := os.fork()):
        connection.close()
        status = _run_script(**request)
        # Python's own way out takes a tenth of a second, but only it ends a pool of workers.
        (sys.exit if threading.active_count() > 1 else os._exit)(status)
    connection.sendall(f"{job}\n".encode())
    # Snakemake measures the job by its id, so the id must stay in use until it has begun to.
    connection.recv(1)
    status = os.waitstatus_to_exitcode(os.waitpid(job, 0)[1])
    connection.sendall(f"{status}\n".encode())


def _run_script(script: str, folder: str, environment: dict[str, str]) -> int:
    """Do what `python script` would do, and return its exit status."""
    try:
        os.chdir(folder)
        os.environ.update(environment)
        runpy.run_path(script, run_name="__main__")
    except SystemExit as stop:
        if isinstance(stop.code, str):
            print(stop.code, file=sys.stderr)
        return int(bool(stop.code))
    except BaseException:
        traceback.print_exc()
        return 1
    finally:
        for stream in (sys.stdout, sys.stderr):
            with suppress(OSError):
                stream.flush()
    return 0
