"""Load a file into a grid, recognising its format by its content."""

import csv
import hashlib
import io
import re
from collections.abc import Iterable
from itertools import islice
from pathlib import Path

from epiphase.base.errors import InputError
from epiphase.base.names import area_key
from epiphase.base.origins import ConfigError, Location
from epiphase.data.formats import limits
from epiphase.data.formats.archives import ZIP, unpack
from epiphase.data.formats.decoding import decode
from epiphase.data.formats.grid import Grid, Record, filled, find_header, too_many_cells
from epiphase.data.formats.records import PARQUET, is_json, read_json, read_parquet
from epiphase.data.formats.workbooks import read_workbook
from epiphase.settings.data import DataFile

_DELIMITERS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars"}


def load_grid(
    path: Path,
    file: DataFile,
    location: Location,
    headings: Iterable[str],
    names: Iterable[str],
    kind: type[Grid] = Grid,
) -> Grid:
    """Load a file. `headings` help to find its header, and `names` to choose its code page."""
    raw = _read_bytes(path, file, location)
    grid = kind(file, location, hashlib.sha256(raw).hexdigest())
    raw, keys = unpack(raw, grid), set(map(area_key, headings))
    if raw.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{file.name}: an xls or encrypted workbook. Save it as xlsx or CSV.")
    if raw.startswith(ZIP):
        grid.fill(read_workbook(raw, grid, keys), keys)
    elif raw.startswith(PARQUET) and b"\0" in raw:
        read_parquet(raw, grid, keys)
    else:
        _read_text(raw, grid, keys, names)
    return grid


def _read_text(raw: bytes, grid: Grid, keys: set[str], names: Iterable[str]) -> None:
    file = grid.file
    try:
        decoded = decode(raw, file, [*keys, *names])
    except LookupError:
        message = f"unknown encoding '{file.encoding}'. Examples: utf-8, utf-16, cp1252."
        raise ConfigError((*grid.location, "encoding"), message) from None
    grid.uncertain_letters = decoded.uncertain_letters
    text = decoded.text.rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")
    if is_json(text):
        read_json(text, grid)
        return
    delimiter = file.delimiter or max(
        _DELIMITERS, key=lambda mark: _score_delimiter(text[:500_000], mark, file, keys)
    )
    separators = _DELIMITERS.get(delimiter, repr(delimiter))
    grid.understood.append(f"Text in {decoded.encoding}, separated by {separators}")
    grid.fill(_split(text, delimiter, grid), keys)


def _read_bytes(path: Path, file: DataFile, location: Location) -> bytes:
    key = (*location, "path" if file.path else "url" if file.url else "source")
    try:
        if not path.is_file():
            raise ConfigError(key, f"there is no file '{file.name}'.")
        if path.stat().st_size > limits.MOST_FILE_BYTES:
            raise InputError(
                f"{file.name}: more than {limits.MOST_FILE_BYTES:,} bytes, which is the limit. "
                "Remove the columns or areas that the study does not use."
            )
        return path.read_bytes()
    except OSError as error:
        raise ConfigError(key, f"cannot read '{file.name}': {error.strerror}.") from None


def _score_delimiter(
    text: str, delimiter: str, file: DataFile, keys: set[str]
) -> tuple[int, int, int]:
    """Return a delimiter's score: known headings, rows as wide as the header, and that width."""
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        records = [(reader.line_num, row) for row in islice(reader, 200 + (file.header_line or 0))]
    except csv.Error:
        return -1, 0, 0
    start, score = find_header(records, file, keys)
    if start < 0 or len(filled(records[start][1])) < 2:
        return -1, 0, 0
    width = len(records[start][1])
    return score, sum(len(row) == width for _, row in records[start:]), width


def _split(text: str, delimiter: str, grid: Grid) -> list[Record]:
    if text.count(delimiter) + text.count("\n") > limits.MOST_CELLS:
        raise too_many_cells(grid.file)
    if delimiter != " ":
        # Strict parsing catches an open quote, but would also refuse spaces after a closed one.
        text = re.sub(rf'" +(?={re.escape(delimiter)}|$)', '"', text, flags=re.MULTILINE)
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=True)
    records: list[Record] = []
    line, spanning = 1, []
    try:
        for row in reader:
            records.append((line, tuple(row)))
            if reader.line_num > line:
                spanning.append(line)
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(
            f"{grid.at(line)}: cannot be split into cells ({error}). "
            "Check its quotation marks, or set 'delimiter'."
        ) from None
    grid.note("A quoted cell runs over several lines", spanning)
    return records
