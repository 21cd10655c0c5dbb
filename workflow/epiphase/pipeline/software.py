"""What a run is made with."""

import platform
import re
from functools import cache
from importlib import metadata


@cache
def package_versions() -> dict[str, str]:
    requirements = [line for line in metadata.requires("epiphase") or [] if "extra ==" not in line]
    names = ["epiphase", *(re.split(r"[^\w-]", line)[0] for line in requirements)]
    return {"python": platform.python_version()} | {name: metadata.version(name) for name in names}
