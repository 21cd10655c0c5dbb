"""Compare the files under results/ with Snakemake's records of the jobs that made them."""

import json
import shutil
from base64 import urlsafe_b64decode
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path

from epiphase.pipeline.lock import STATE

RESULTS, REPORT = Path("results"), Path("report/index.html")
WRITTEN_FOLDERS = [Path(), STATE, RESULTS, REPORT.parent, Path("logs")]
IsOutput = Callable[[str], bool]


def remove_incomplete() -> None:
    """Remove the outputs of killed jobs, which Snakemake takes for whole behind a checkpoint."""
    # A lock that is left belongs to a run that is not known to be dead.
    if not any(STATE.glob("locks/*.lock")):
        for path, marker in _records("incomplete").items():
            remove(path)
            marker.unlink()
        # Snakemake ignores a record that a full disk has cut short, and never reruns that job.
        for path, record in _records("metadata").items():
            if not _is_whole(record):
                remove(path)
                record.unlink()


def recorded_results() -> list[Path]:
    """Return the results that exist and that a job is known to have made."""
    return [path for path in _records("metadata") if path.exists()]


def touched_results() -> list[Path]:
    """Return the results in which a file was written after their job had ended, as by an editor."""
    touched = []
    for path, record in _records("metadata").items():
        # Some file systems round a file's time to two seconds.
        latest = json.loads(record.read_bytes())["endtime"] + 2
        if any(
            each.is_file() and each.stat().st_mtime > latest for each in (path, *path.rglob("*"))
        ):
            touched.append(path)
    return sorted(touched)


def unrecorded_results(is_output: IsOutput) -> list[Path]:
    """Return the results of unknown origin, as in a folder that was copied without .snakemake."""
    recorded = {*_records("metadata"), *_records("incomplete")}

    def unrecorded(path: Path) -> Iterator[Path]:
        if path.exists() and path not in recorded:
            yield path
            if path.is_dir() and not path.is_symlink():
                for child in path.iterdir():
                    yield from unrecorded(child)

    tops = [REPORT, *RESULTS.glob("*")]
    return [path for top in tops for path in unrecorded(top) if is_output(str(path))]


def remove_orphans(is_output: IsOutput) -> None:
    """Remove what a job once made, but no rule makes now. Files of the user's own stay."""
    for path, record in _records("metadata").items():
        if not is_output(str(path)):
            remove(path)
            record.unlink()


def remove(path: Path) -> None:
    """Remove a result, and the folders under results/ that this leaves empty."""
    if path.is_dir() and not path.is_symlink():
        shutil.rmtree(path)
    path.unlink(missing_ok=True)
    with suppress(OSError):
        for folder in path.parents[:-2]:
            folder.rmdir()


def _is_whole(record: Path) -> bool:
    try:
        return bool(json.loads(record.read_bytes()))
    except ValueError:
        return False


def _records(kind: str) -> dict[Path, Path]:
    """Return Snakemake's records of one kind, by their output, which their names encode."""
    records = {}
    for record in filter(Path.is_file, STATE.glob(f"{kind}/*")):
        with suppress(ValueError):
            path = Path(urlsafe_b64decode(record.name).decode())
            if path == REPORT or (RESULTS in path.parents and ".." not in path.parts):
                records[path] = record
    return records
