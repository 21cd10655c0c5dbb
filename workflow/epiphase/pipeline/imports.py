"""Find the package's modules that a script uses, so that Snakemake reruns it when they change."""

import re
from functools import cache
from pathlib import Path

from epiphase.settings.project import PACKAGE

_IMPORT = re.compile(r"^\s*from epiphase([\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)
# No job runs these imports. Through the public face they would tie every job to the whole package.
_ONLY_FOR_TYPES = re.compile(r"^if TYPE_CHECKING:\n(?: .*\n)+", re.MULTILINE)


def modules_used_by(*files: Path) -> list[Path]:
    """Return the files themselves and all of the package that they import, directly or not."""
    modules: set[Path] = set()
    waiting = list(files)
    while waiting:
        if (file := waiting.pop()) not in modules:
            modules.add(file)
            waiting.extend(_imported_by(file))
    return sorted(modules)


@cache
def _imported_by(file: Path) -> list[Path]:
    # Importing a module first runs the packages around it.
    candidates = [
        folder / "__init__.py" for folder in file.parents if folder.is_relative_to(PACKAGE)
    ]
    for module, names in _IMPORT.findall(_ONLY_FOR_TYPES.sub("", file.read_text(encoding="utf-8"))):
        path = PACKAGE.joinpath(*module.split("."))
        candidates += [path.with_suffix(".py"), path / "__init__.py"]
        candidates += [path / f"{name}.py" for name in re.findall(r"\w+", names)]
    return [path for path in candidates if path.is_file()]
