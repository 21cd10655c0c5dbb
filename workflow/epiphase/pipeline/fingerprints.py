"""Turn what a job reads into params, so that it reruns when, and only when, that changes.

Snakemake overlooks an input that is replaced by an older file, and cannot name one that has braces.
So only results are a rule's inputs. Every other file reaches it by path and SHA-256.
"""

import hashlib
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

from epiphase.base.errors import InputError
from epiphase.pipeline.imports import modules_used_by
from epiphase.pipeline.software import package_versions
from epiphase.settings.project import PACKAGE, ROOT

Param = Callable[[Any], dict[str, Any]]
_seen: dict[str, str] = {}


def settings(**values: Any) -> Param:
    """Return a job's slice of the config as a param. A value may be a function of the wildcards.

    The values form one param, because Snakemake compares params without their names.
    """
    return lambda wildcards: {
        name: value(wildcards) if callable(value) else value for name, value in values.items()
    }


def sample_size(count: int) -> dict[str, int]:
    """Return a job's number of simulations as a param whose change makes no result out of date."""
    return {"size": count}


def is_sample_size(recorded_param: str) -> bool:
    """Return whether `sample_size` made this param, which Snakemake has recorded as its `repr`."""
    return recorded_param.startswith("{'size': ")


def files(**paths: Any) -> Param:
    """Return a param with the paths and checksums of files that no rule makes.

    Each keyword holds a path, or a list or mapping of paths.
    """

    def param(wildcards: Any) -> dict[str, Any]:
        named = settings(**paths)(wildcards)
        return {"paths": named, "sha256": {path: _first_checksum(path) for path in _flatten(named)}}

    return param


def code(*names: str) -> dict[str, Any]:
    """Return a param that changes with a job's code or with the libraries' versions.

    It covers the named files of workflow/, and all of the package that they import.
    """
    return {"modules": names, "sha256": _digest(names, _first_checksum), **package_versions()}


def checksum(path: Path | str) -> str:
    """Return a file's SHA-256, or "" if it is unreadable. The job that needs it will say why."""
    try:
        with Path(path).open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return ""


def require_unchanged(checksums: Mapping[str, str] = _seen) -> None:
    """Raise an InputError if a file has changed. By default, all that this run saw are checked."""
    for path, before in checksums.items():
        if checksum(path) != before:
            raise InputError(f"{path} changed during the run. Run again.")


def require_as_declared(params: Any) -> None:
    """Raise an InputError if a job's files or code are no longer those that its params name.

    The job's results are recorded under its params, so it must have read just what they say.
    """
    require_unchanged(params.get("files", {"sha256": {}})["sha256"])
    if _digest(params.code["modules"], checksum) != params.code["sha256"]:
        raise InputError("the code changed during the run. Run again.")


def _first_checksum(path: str) -> str:
    """Return the checksum that a file had when this run first looked at it."""
    if path not in _seen:
        _seen[path] = checksum(path)
    return _seen[path]


def _digest(names: Iterable[str], checksum_of: Callable[[str], str]) -> str:
    # In a wheel, the package lies outside the workflow's folder.
    paths = [
        (PACKAGE.parent if n.startswith("epiphase/") else ROOT / "workflow") / n for n in names
    ]
    checksums = [checksum_of(str(path)) for path in modules_used_by(*paths)]
    return hashlib.sha256(",".join(checksums).encode()).hexdigest()


def _flatten(paths: Any) -> list[str]:
    if isinstance(paths, str):
        return [paths]
    entries = paths.values() if isinstance(paths, dict) else paths
    return [path for entry in entries for path in _flatten(entry)]
