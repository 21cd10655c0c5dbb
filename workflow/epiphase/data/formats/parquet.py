"""Read a Parquet file, unpacking each column only once one of its cells is looked at.

The columns cannot be chosen beforehand. One that the study does not name is still needed if two
rows share an area and a date, since it may be all that tells parts of a count from copies.
"""

from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import pyarrow
from pyarrow import compute, parquet

from epiphase.base.errors import InputError
from epiphase.base.names import area_key
from epiphase.data.formats import limits
from epiphase.data.formats.grid import Cell
from epiphase.data.formats.parquet_pages import read_pages

# Python takes about this much memory for each item of a list in a cell.
_BYTES_FOR_AN_ITEM = 50
_ROWS_AT_ONCE = 10_000
_DAMAGE = (
    *(pyarrow.ArrowException, OSError, ValueError, OverflowError),
    *(LookupError, TypeError, RecursionError),
)


class ParquetTable:
    """A Parquet file whose limits hold for the columns that have been read so far.

    `named` holds the keys of the columns that the study names, and `to_cell` converts a value.
    """

    def __init__(
        self, raw: bytes, name: str, named: Collection[str], to_cell: Callable[[Any], Cell]
    ) -> None:
        self._raw, self._name, self._named, self._to_cell = raw, name, named, to_cell
        self._columns: dict[int, list[Cell]] = {}
        self._cells, self._page_bytes, self._value_bytes = 0, 0, 0
        with self._reporting_damage():
            file = parquet.ParquetFile(pyarrow.BufferReader(raw))
            self._metadata = file.metadata
            self._groups = [file.metadata.row_group(n) for n in range(file.num_row_groups)]
            self._length: int = sum(group.num_rows for group in self._groups)
            self._leaves = [file.schema.column(n) for n in range(file.metadata.num_columns)]
            self.header: list[str] = file.schema_arrow.names

    def numbered_rows(self, skipped: set[int]) -> tuple[Sequence[int], Sequence[Sequence[Cell]]]:
        """Return the numbers (from 1) of the rows that are not `skipped`, and those rows."""
        # Later steps take memory for each row, so the limits are first tried on some columns.
        named = [index for index, name in enumerate(self.header) if area_key(name) in self._named]
        first = [self.column(index) for index in named or range(len(self.header))[:1]]
        numbers: Sequence[int] = range(1, self._length + 1 if first else 1)
        if skipped:
            numbers = [number for number in numbers if number not in skipped]
        return numbers, _Rows(self, numbers)

    def column(self, index: int) -> list[Cell]:
        if index not in self._columns:
            name = self.header[index]
            with self._reporting_damage():
                cells = list(self._read(name, self.header[:index].count(name)))
                if len(cells) != self._length:
                    raise ValueError("A column is not as long as the table.")
            self._columns[index] = cells
        return self._columns[index]

    def _read(self, name: str, earlier_namesakes: int) -> Iterator[Cell]:
        file, rows_at_once = self._open(name)
        # Later steps copy the cells of a named column, so each of its repeats counts in full.
        free = 0 if area_key(name) in self._named else limits.FREE_REPEATED_CHARACTERS
        for group in range(len(self._groups)):
            for batch in file.iter_batches(rows_at_once, [group], [name], use_threads=False):
                array = batch.column(batch.schema.get_all_field_indices(name)[earlier_namesakes])
                self._value_bytes += _repeated_size(array, free)
                self._check(name, self._value_bytes)
                yield from self._convert(array)

    def _leaves_of(self, name: str) -> list[int]:
        """Return the stored columns behind a column. One of lists or records may have several."""
        return [
            number
            for number, leaf in enumerate(self._leaves)
            if leaf.path == name
            or (leaf.path.startswith(f"{name}.") and leaf.path not in self.header)
        ]

    def _open(self, name: str) -> tuple[Any, int]:
        """Check a column's pages, and return a reader with the number of rows to read at once."""
        texts, widest = [], 0
        for number in self._leaves_of(name):
            leaf = self._leaves[number]
            cells, largest_page, has_delta_text = self._count_pages(name, number)
            # A value of a fixed width takes its room even if it is missing.
            width = max(leaf.length, 0)
            self._check(name, cells * width)
            if leaf.physical_type == "BYTE_ARRAY":
                # PyArrow keeps a repeated text once if it reads the column as a dictionary.
                if has_delta_text or not self._reads_as_dictionary(leaf.path):
                    width = largest_page
                else:
                    texts.append(leaf.path)
            if leaf.max_repetition_level:
                # A single row may hold all the items.
                self._value_bytes += cells * (width + _BYTES_FOR_AN_ITEM)
            widest += width
        self._check(name, max(self._value_bytes, widest))
        rows_at_once = limits.MOST_UNPACKED_BYTES // widest if widest else limits.MOST_CELLS
        return self._reader(texts), max(min(rows_at_once, self._length), 1)

    def _count_pages(self, name: str, leaf: int) -> tuple[int, int, bool]:
        """Return a stored column's count of cells, its largest page's bytes, and a flag.

        The flag says whether any page holds delta-encoded text.
        """
        cells, largest_page, has_delta_text = 0, 0, False
        for group in self._groups:
            for page in read_pages(self._raw, group.column(leaf)):
                self._cells += page.cells
                self._page_bytes += page.size
                self._check(name, self._page_bytes)
                cells, largest_page = cells + page.cells, max(largest_page, page.size)
                has_delta_text |= page.has_delta_text
        return cells, largest_page, has_delta_text

    def _reads_as_dictionary(self, path: str) -> bool:
        """Return whether PyArrow reads a column as a dictionary. Decimals are not read so."""
        kinds = self._reader([path]).schema_arrow.types
        return path not in self.header or pyarrow.types.is_dictionary(
            kinds[self.header.index(path)]
        )

    def _reader(self, dictionaries: list[str]) -> Any:
        source = pyarrow.BufferReader(self._raw)
        return parquet.ParquetFile(source, metadata=self._metadata, read_dictionary=dictionaries)

    def _convert(self, array: Any) -> Iterator[Cell]:
        if pyarrow.types.is_dictionary(array.type):
            distinct = [*self._convert(array.dictionary), self._to_cell(None)]
            yield from map(
                distinct.__getitem__, array.indices.cast("int32").fill_null(-1).to_numpy()
            )
        else:
            shared: dict[Cell, Cell] = {}
            for start in range(0, len(array), _ROWS_AT_ONCE):
                cells = map(self._to_cell, array.slice(start, _ROWS_AT_ONCE).to_pylist())
                yield from (shared.setdefault(cell, cell) for cell in cells)

    def _check(self, name: str, size: int) -> None:
        if self._cells > limits.MOST_CELLS:
            excess = f"more than {limits.MOST_CELLS:,} cells"
        elif size > limits.MOST_UNPACKED_BYTES:
            excess = f"unpacks to more than {limits.MOST_UNPACKED_BYTES:,} bytes"
        else:
            return
        advice = (
            "Remove the rows that the study does not use."
            if area_key(name) in self._named
            else "All columns are read to find the dates if 'date' is not set, and to compare rows "
            "that share an area and a date. Remove those that the study does not use."
        )
        raise InputError(
            f"{self._name}: {excess}, which is the limit, once the column '{name[:60]}' is read. "
            + advice
        )

    @contextmanager
    def _reporting_damage(self) -> Iterator[None]:
        try:
            yield
        except InputError:
            raise
        except _DAMAGE:
            raise InputError(f"{self._name}: not a readable Parquet file.") from None


class _Rows(Sequence[Sequence[Cell]]):
    """Rows that are made on demand, since a few bytes of a file can stand for millions."""

    def __init__(self, table: ParquetTable, numbers: Sequence[int]) -> None:
        self._table, self._numbers = table, numbers

    def __len__(self) -> int:
        return len(self._numbers)

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice):
            return _Rows(self._table, self._numbers[index])
        return _Row(self._table, self._numbers[index] - 1)


class _Row(Sequence[Cell]):
    __slots__ = ("_index", "_table")

    def __init__(self, table: ParquetTable, index: int) -> None:
        self._table, self._index = table, index

    def __len__(self) -> int:
        return len(self._table.header)

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice):
            return tuple(self[column] for column in range(len(self))[index])
        return self._table.column(index + len(self) if index < 0 else index)[self._index]


def _repeated_size(array: Any, free: int) -> int:
    """Return the bytes of an array's text once every repeat is written out.

    The first `free` bytes of each repeated text are not counted, unless it is inside a list or a
    record.
    """
    kind = array.type
    if isinstance(kind, pyarrow.BaseExtensionType):
        return _repeated_size(array.storage, free)
    if pyarrow.types.is_struct(kind):
        return sum(_repeated_size(part, 0) for part in array.flatten())
    if pyarrow.types.is_nested(kind):
        return _repeated_size(array.values, 0)
    if pyarrow.types.is_dictionary(kind):
        lengths = compute.binary_length(array.dictionary).cast("int64")
        excess = compute.max_element_wise(compute.subtract(lengths, free), 0)
        return compute.sum(excess.take(array.indices)).as_py() or 0
    return 0 if pyarrow.types.is_primitive(kind) else array.nbytes
