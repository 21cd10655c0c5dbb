"""Report the versions of the software that a run uses, and check Snakemake's."""

import platform
import re
from functools import cache
from importlib import metadata

from epiphase.base.errors import InputError

# This package relies on private parts of Snakemake, which any other series may have changed.
SNAKEMAKE_SERIES = "9.27"


@cache
def package_versions() -> dict[str, str]:
    requirements = [line for line in metadata.requires("epiphase") or [] if "extra ==" not in line]
    names = ["epiphase", *(re.split(r"[^\w-]", line)[0] for line in requirements)]
    return {"python": platform.python_version()} | {name: metadata.version(name) for name in names}


def require_tested_snakemake(version: str) -> None:
    if version.split(".")[:2] != SNAKEMAKE_SERIES.split("."):
        raise InputError(
            f"this is Snakemake {version}, but epiphase works with {SNAKEMAKE_SERIES} alone. "
            f"Install it with: pip install 'snakemake=={SNAKEMAKE_SERIES}.*'"
        )
