"""The container of a saved fit: a zip file of JSON documents and NumPy arrays.

Nothing in it is pickled, so opening it runs no code. The same content gives the same bytes.
"""

import io
import json
import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from epiphase.base.storage import writing_to

# By the name of each member: an array if that ends in ".npy", and otherwise a JSON document.
Members = dict[str, Any]
_ARRAY = ".npy"
# The earliest time that a zip file can hold stands in for the time of writing.
_NO_TIME = (1980, 1, 1, 0, 0, 0)


def pack(members: Mapping[str, Any]) -> bytes:
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, value in members.items():
            entry = zipfile.ZipInfo(name, _NO_TIME)
            entry.external_attr = 0o644 << 16
            if name.endswith(_ARRAY):
                with archive.open(entry, "w") as member:
                    np.save(member, np.ascontiguousarray(value), allow_pickle=False)
            else:
                text = json.dumps(value, ensure_ascii=False, allow_nan=False)
                archive.writestr(entry, text, zipfile.ZIP_DEFLATED)
    return content.getvalue()


def unpack(content: bytes) -> Members:
    members: Members = {}
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        for name in archive.namelist():
            if name.endswith(_ARRAY):
                members[name] = np.load(io.BytesIO(archive.read(name)), allow_pickle=False)
            elif name.endswith(".json"):
                members[name] = json.loads(archive.read(name))
    return members


def write_archive(members: Mapping[str, Any], path: Path | str) -> None:
    """Write beside the file first, so that a failure leaves an earlier file of that name whole."""
    path, content = Path(path), pack(members)
    unfinished = path.with_name(f".{path.name}.unfinished")
    with writing_to(path):
        try:
            unfinished.write_bytes(content)
            unfinished.replace(path)
        finally:
            unfinished.unlink(missing_ok=True)


def read_archive(path: Path | str) -> Members:
    return unpack(Path(path).read_bytes())


def within(members: Members, folder: str) -> Members:
    """Return the members of a folder, under their names within it."""
    prefix = f"{folder}/"
    return {
        name.removeprefix(prefix): value
        for name, value in members.items()
        if name.startswith(prefix)
    }


def in_folder(members: Members, folder: str) -> Members:
    return {f"{folder}/{name}": value for name, value in members.items()}
