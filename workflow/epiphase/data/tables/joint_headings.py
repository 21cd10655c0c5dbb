"""Read headings that name both an area and a series, such as `Guinea_Cases`."""

import re

from epiphase.base.origins import ConfigError
from epiphase.data.formats.grid import Grid


def split_headings(grid: Grid) -> dict[int, tuple[str, str]]:
    """Return the area and the series of each column whose heading follows the file's `headings`.

    If a heading can be split in several ways, the area gets the longer part.
    """
    pattern = re.escape(str(grid.file.headings))
    pattern = pattern.replace(r"\{area\}", "(?P<area>.+)").replace(r"\{series\}", "(?P<series>.+?)")
    found = {
        column: (match["area"].strip(), match["series"].strip())
        for column, name in enumerate(grid.names)
        if (match := re.fullmatch(pattern, name, re.IGNORECASE))
    }
    if not found:
        message = f"no heading of {grid.at(grid.header_line)} has this form."
        raise ConfigError((*grid.location, "headings"), message)
    return found
