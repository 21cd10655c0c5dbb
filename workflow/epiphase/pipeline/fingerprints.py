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
    """A job's slice of the config. A value may be a function of the wildcards.

    They form one param, because Snakemake compares params without their names.
    """
    return lambda wildcards: {
        name: value(wildcards) if callable(value) else value for name, value in values.items()
    }


def sample_size(count: int) -> dict[str, int]:
    """How many simulations a job runs. A result from more or fewer of them is not out of date."""
    return {"size": count}


def is_sample_size(recorded_param: str) -> bool:
    """Whether `sample_size` made this param, which Snakemake has recorded as its `repr`."""
    return recorded_param.startswith("{'size': ")


def files(**paths: Any) -> Param:
    """Files that no rule makes: under each name a path, or a list or mapping of paths."""

    def param(wildcards: Any) -> dict[str, Any]:
        named = settings(**paths)(wildcards)
        return {"paths": named, "sha256": {path: _first_checksum(path) for path in _flatten(named)}}

    return param


def code(*names: str) -> dict[str, Any]:
    """Files of workflow/, all of the package that they import, and the libraries' versions."""
    return {"modules": names, "sha256": _digest(names, _first_checksum), **package_versions()}


def checksum(path: Path | str) -> str:
    """A file's SHA-256, or nothing if it cannot be read: the job that needs it will say why."""
    try:
        with Path(path).open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return ""


def require_unchanged(checksums: Mapping[str, str] = _seen) -> None:
    """By default, all files that this run has looked at."""
    for path, before in checksums.items():
        if checksum(path) != before:
            raise InputError(f"{path} changed during the run. Run again.")


def require_as_declared(params: Any) -> None:
    """A job's results are recorded under its params, so it must have read just what they say."""
    require_unchanged(params.get("files", {"sha256": {}})["sha256"])
    if _digest(params.code["modules"], checksum) != params.code["sha256"]:
        raise InputError("the code changed during the run. Run again.")


def _first_checksum(path: str) -> str:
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
