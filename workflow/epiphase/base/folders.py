"""List the files of a folder, or those that match a pattern with stars."""

import glob
import re
from pathlib import Path

# Editors and spreadsheets keep their own files beside the user's, under names that begin so.
_HIDDEN = (".", "~$")


def files_in(place: Path) -> dict[str, Path]:
    """Return the files by their paths below the folder, which is the part before the first star."""
    pattern = place if "*" in str(place) or place.is_file() else place / "*"
    folder = next(parent for parent in pattern.parents if "*" not in str(parent))
    rest = pattern.relative_to(folder).as_posix()
    paths = folder.glob("*".join(map(glob.escape, re.split(r"\*+", rest))))
    return {
        path.relative_to(folder).as_posix(): path
        for path in sorted(paths)
        if path.is_file() and not path.name.startswith(_HIDDEN)
    }
