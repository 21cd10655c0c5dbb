"""Report the versions of the software that a run uses, and check Snakemake's."""

import platform
import re
from contextlib import suppress
from functools import cache
from importlib import metadata

from epiphase.base.errors import InputError

# This package relies on private parts of Snakemake, which any other series may have changed.
SNAKEMAKE_SERIES = "9.27"


@cache
def package_versions() -> dict[str, str]:
    names = ["epiphase", *_required_by("epiphase")]
    return {"python": platform.python_version()} | {name: metadata.version(name) for name in names}


def installed_requirements() -> dict[str, str]:
    """Return the version of every library that epiphase needs, directly or through another."""
    versions: dict[str, str] = {}
    waiting = _required_by("epiphase")
    while waiting:
        name = re.sub(r"[_.]", "-", waiting.pop().lower())
        # A library that only another system needs is not installed.
        with suppress(metadata.PackageNotFoundError):
            if name not in versions:
                versions[name] = metadata.version(name)
                waiting += _required_by(name)
    return dict(sorted(versions.items()))


def _required_by(package: str) -> list[str]:
    lines = [line for line in metadata.requires(package) or [] if "extra ==" not in line]
    return [re.split(r"[^\w.-]", line)[0] for line in lines]


def require_tested_snakemake(version: str) -> None:
    if version.split(".")[:2] != SNAKEMAKE_SERIES.split("."):
        raise InputError(
            f"this is Snakemake {version}, but epiphase works with {SNAKEMAKE_SERIES} alone. "
            f"Install it with: pip install 'snakemake=={SNAKEMAKE_SERIES}.*'"
        )
