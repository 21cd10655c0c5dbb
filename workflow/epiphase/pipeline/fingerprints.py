"""Turn what a job reads into params, so that it reruns when, and only when, that changes.

Snakemake overlooks an input that is replaced by an older file, and cannot name one that has braces.
So only results are a rule's inputs. Every other file reaches it by path and SHA-256.
"""

import hashlib
import os
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from epiphase.pipeline.imports import modules_used_by
from epiphase.pipeline.software import package_versions
from epiphase.settings.project import ROOT

Param = Callable[[Any], dict[str, Any]]
_seen: dict[str, str] = {}


def settings(**values: Any) -> Param:
    """A job's slice of the config. A value may be a function of the wildcards.

    They form one param, because Snakemake compares params without their names.
    """
    return lambda wildcards: {
        name: value(wildcards) if callable(value) else value for name, value in values.items()
    }


def files(**paths: Any) -> Param:
    """Files that no rule makes: under each name a path, or a list or mapping of paths."""

    def param(wildcards: Any) -> dict[str, Any]:
        named = settings(**paths)(wildcards)
        return {"paths": named, "sha256": _digest(_flatten(named))}

    return param


def code_digest(*modules: Path) -> dict[str, Any]:
    """The modules, all of the package that they import, and the libraries' versions."""
    return {
        "modules": [os.path.relpath(path, ROOT) for path in modules],
        "sha256": _digest(map(str, modules_used_by(*modules))),
        **package_versions(),
    }


def checksum(path: Path | str) -> str:
    """A file's SHA-256, or nothing if it cannot be read: the job that needs it will say why."""
    try:
        with Path(path).open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return ""


def edited_meanwhile() -> list[str]:
    """The files that are no longer as they were when this run first looked."""
    return [path for path, before in _seen.items() if checksum(path) != before]


def _digest(paths: Iterable[str]) -> str:
    digest = hashlib.sha256()
    for path in paths:
        if path not in _seen:
            _seen[path] = checksum(path)
        digest.update(f"{_seen[path]},".encode())
    return digest.hexdigest()


def _flatten(paths: Any) -> list[str]:
    if isinstance(paths, str):
        return [paths]
    entries = paths.values() if isinstance(paths, dict) else paths
    return [path for entry in entries for path in _flatten(entry)]
