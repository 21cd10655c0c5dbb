"""Read the list of copies that stand for files outside an archived study's folder.

A config may name a file such as ../counts.csv, which does not travel with its folder. The archive
holds a copy and this list, so that the config and the result tables can stay as they were.
"""

from contextlib import suppress
from pathlib import Path

from epiphase.base.documents import Document

COPIES = Path("epiphase-copies.yaml")


class Copies(Document):
    """`copies` gives, for a name in the config, the path that is read in its place."""

    copies: dict[str, str] | None


def read_copies() -> dict[str, str]:
    return (Copies.read(COPIES).copies or {}) if COPIES.is_file() else {}


def notice_of(name: str, copy: str) -> str:
    """Say that a copy is read. A user may have put newer data where the config says."""
    with suppress(OSError):
        if Path(name).read_bytes() != Path(copy).read_bytes():
            return (
                f"WARNING: '{name}' was NOT read. It differs from its archived copy {copy}, which "
                f"stands in for it. To use it, copy it there, or take it out of {COPIES}."
            )
    return f"'{name}' is read from its archived copy, {copy}, as {COPIES} says."
