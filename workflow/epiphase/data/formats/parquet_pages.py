"""Read the headers of a Parquet file's pages, which say how much memory a column will take.

The sizes in the file's footer may be false. PyArrow allocates what the pages' headers declare, but
does not show them. They are Thrift structures in the compact protocol.
"""

import io
from collections.abc import Iterator
from typing import Any, NamedTuple

# These codes identify the types of Thrift's fields.
_BOOLEANS, _INTEGERS, _BINARY, _STRUCTURE = (1, 2), (4, 5, 6), 8, 12
# These numbers identify the fields of a page header.
_TYPE, _UNPACKED_SIZE, _PACKED_SIZE, _VALUES = 1, 2, 3, 1
# Each type of page maps to the field with its details, and to the field of those with its encoding.
_DETAILS = {0: (5, 2), 2: (7, 2), 3: (8, 4)}
_DICTIONARY_PAGE = 2
_DELTA_TEXT_ENCODINGS = (6, 7)


class Page(NamedTuple):
    """One page: its `size` in bytes once unpacked, and its number of `cells`.

    Missing values and the items of lists count as cells.
    """

    size: int
    cells: int
    has_delta_text: bool


def read_pages(raw: bytes, chunk: Any) -> Iterator[Page]:
    """Yield the pages of one column in one row group. Damage raises a ValueError or LookupError."""
    stream, cells = io.BytesIO(raw), 0
    offsets = (chunk.data_page_offset, chunk.dictionary_page_offset)
    stream.seek(min(filter(None, offsets), default=0))
    while cells < chunk.num_values:
        start, header = stream.tell(), _read_structure(stream)
        details_field, encoding_field = _DETAILS[header[_TYPE]]
        packed, details = header[_PACKED_SIZE], header[details_field]
        if min(packed, header[_UNPACKED_SIZE], details[_VALUES]) < 0:
            raise ValueError("A page has a negative size.")
        size = stream.tell() - start + max(packed, header[_UNPACKED_SIZE])
        if header[_TYPE] == _DICTIONARY_PAGE:
            # Room is made for all the entries that a dictionary declares.
            yield Page(max(size, 4 * details[_VALUES]), 0, has_delta_text=False)
        else:
            cells += details[_VALUES]
            yield Page(size, details[_VALUES], details[encoding_field] in _DELTA_TEXT_ENCODINGS)
        stream.seek(packed, io.SEEK_CUR)


def _read_structure(stream: io.BytesIO) -> dict[int, Any]:
    """Read a Thrift structure, and return its integers and inner structures by field number."""
    fields: dict[int, Any] = {}
    number = 0
    while byte := stream.read(1)[0]:
        step, kind = divmod(byte, 16)
        number = number + step if step else _read_signed(stream)
        if kind in _INTEGERS:
            fields[number] = _read_signed(stream)
        elif kind == _STRUCTURE:
            fields[number] = _read_structure(stream)
        elif kind == _BINARY:
            stream.seek(_read_unsigned(stream), io.SEEK_CUR)
        elif kind not in _BOOLEANS:
            raise ValueError("A page's header has a field of an unknown type.")
    return fields


def _read_signed(stream: io.BytesIO) -> int:
    half, is_negative = divmod(_read_unsigned(stream), 2)
    return -half - 1 if is_negative else half


def _read_unsigned(stream: io.BytesIO) -> int:
    number = 0
    for shift in range(0, 70, 7):
        continues, digits = divmod(stream.read(1)[0], 128)
        number |= digits << shift
        if not continues:
            return number
    raise ValueError("A page's header has an integer of more than 64 bits.")
