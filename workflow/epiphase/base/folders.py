"""List the files of a folder, or those that match a pattern with stars."""

import glob
import re
from pathlib import Path

# Editors and spreadsheets keep their own files beside the user's, under names that begin so.
_HIDDEN = (".", "~$")


def folder_of(place: Path) -> Path:
    """Return a folder itself, the folder of a file, or a pattern's part before its first star."""
    return next(parent for parent in _as_pattern(place).parents if "*" not in str(parent))


def files_in(place: Path) -> dict[str, Path]:
    """Return the files by their paths below the `folder_of` the place."""
    folder = folder_of(place)
    rest = _as_pattern(place).relative_to(folder).as_posix()
    paths = folder.glob("*".join(map(glob.escape, re.split(r"\*+", rest))))
    return {
        path.relative_to(folder).as_posix(): path
        for path in sorted(paths)
        if path.is_file() and not path.name.startswith(_HIDDEN)
    }


def _as_pattern(place: Path) -> Path:
    return place if "*" in str(place) or place.is_file() else place / "*"
