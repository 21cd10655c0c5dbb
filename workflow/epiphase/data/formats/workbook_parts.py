"""Check the parts of an xlsx workbook against the limits, before openpyxl loads them."""

import io
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from xml.parsers import expat

from epiphase.base.errors import InputError
from epiphase.data.formats import limits
from epiphase.data.formats.archives import read_member
from epiphase.settings.data import DataFile

# Under these roots openpyxl holds one such element at a time. It loads any other part whole.
_READ_IN_TURN = {"worksheet": "row", "sst": "si"}


@contextmanager
def within_limits(raw: bytes, file: DataFile) -> Iterator[bytes]:
    """Yield a copy of the workbook in which no part exceeds its declared size or the XML limits.

    A part that exceeds the XML limits is emptied, so that it stops the reading only if it is
    needed. A large cache of a pivot table is not needed, for example.
    """
    members = zipfile.ZipFile(io.BytesIO(raw)).infolist()
    if sum(member.file_size for member in members) > limits.MOST_UNPACKED_BYTES:
        raise too_large(file)
    copy, faults = io.BytesIO(), []
    with zipfile.ZipFile(copy, "w") as archive:
        for member in members:
            content = read_member(raw, member)
            try:
                _check_xml(content)
            except InputError as fault:
                faults.append(f"its part '{member.filename}' {fault}")
                content = b""
            archive.writestr(member.filename, content)
    try:
        yield copy.getvalue()
    except Exception as error:  # openpyxl wraps the XML parser's error in some places.
        if isinstance(error, InputError) or not faults:
            raise
        raise InputError(f"{file.name}: {faults[0]}. Save the sheet as CSV.") from None


def too_large(file: DataFile) -> InputError:
    return InputError(
        f"{file.name}: unpacks to more than {limits.MOST_UNPACKED_BYTES:,} bytes, which is the "
        "limit. Save the sheet as CSV."
    )


def _check_xml(content: bytes) -> None:
    """Raise an InputError if the XML would take many times its size in memory."""
    root, turns, elements = "", 0, 0

    def count_element(name: str, _: object) -> None:
        nonlocal root, turns, elements
        name = name.rpartition(":")[2]
        root, elements = root or name, elements + 1
        if name == _READ_IN_TURN.get(root):
            turns, elements = turns + 1, 0
        if elements > limits.MOST_XML_ELEMENTS or turns > limits.MOST_SHARED_TEXTS:
            raise InputError("has more XML elements than the limit allows")

    def refuse_definitions(*_: object) -> None:
        raise InputError("has an XML document type, whose definitions could expand without bound")

    parser = expat.ParserCreate()
    parser.StartElementHandler = count_element
    parser.StartDoctypeDeclHandler = refuse_definitions
    # Pictures are no XML, and openpyxl reports damage to a part that it needs.
    with suppress(expat.ExpatError, LookupError):
        parser.Parse(content, True)
