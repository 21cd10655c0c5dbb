"""With this folder on PYTHONPATH, each job lists the project's files that it read, by its log."""

import json
import os
import pkgutil
import runpy
import sys
from pathlib import Path

opened = set()
os.register_at_fork(after_in_child=opened.clear)


def note(event, arguments):
    if (
        event == "open"
        and isinstance(arguments[0], str)
        and not arguments[2] & (os.O_WRONLY | os.O_RDWR)
    ):
        opened.add(arguments[0])


def flatten(paths):
    if isinstance(paths, str):
        return [paths]
    entries = paths.values() if isinstance(paths, dict) else paths
    return [path for entry in entries for path in flatten(entry)]


def run_and_list(*arguments, run_path=runpy.run_path, **options):
    """The job server runs each script with this."""
    names = run_path(*arguments, **options)
    if hasattr(job := names.get("snakemake"), "rule"):
        write_list(job)
    return names


def write_list(job):
    loaded = [each for name, each in list(sys.modules.items()) if not name.endswith("job_server")]
    modules = [str(getattr(module, "__file__", "/")) for module in loaded]
    paths = [Path(name).absolute() for name in {*opened, *modules} - {__file__}]
    names = {str(path.relative_to(Path.cwd())) for path in paths if Path.cwd() in path.parents}
    files = flatten(job.params.get("files", {"paths": []})["paths"])
    content = {
        "read": sorted(
            n
            for n in names
            if Path(n).is_file() and not n.startswith(".") and not n.endswith(".pyc")
        ),
        "declared": [*job.input, *job.output, *files],
        "code": job.params.code["modules"],
    }
    Path(job.log[0]).with_suffix(".read.json").write_text(json.dumps(content))


sys.addaudithook(note)


def walk_unless_serving(*arguments, walk=pkgutil.walk_packages, **options):
    return [] if "job_server" in " ".join(sys.orig_argv) else walk(*arguments, **options)


runpy.run_path = run_and_list
# The server must import no module for a job, or the job would seem to have used it.
pkgutil.walk_packages = walk_unless_serving
