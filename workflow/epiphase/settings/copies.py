"""Read the list of copies that stand for files outside an archived study's folder.

A config may name a file such as ../counts.csv, which does not travel with its folder. The archive
holds a copy and this list, so that the config and the result tables can stay as they were.
"""

from pathlib import Path

from epiphase.base.documents import Document

COPIES = Path("epiphase-copies.yaml")


class Copies(Document):
    """`copies` gives, for a name in the config, the path that is read in its place."""

    copies: dict[str, str]


def read_copies() -> dict[str, str]:
    return Copies.read(COPIES).copies if COPIES.is_file() else {}
