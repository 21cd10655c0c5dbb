"""Hold a file as a header and rows of cells, each of which a message can point to."""

import datetime
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Self

from epiphase.base.errors import InputError, suggest
from epiphase.base.names import area_key, tidy
from epiphase.base.origins import ConfigError, Location
from epiphase.data.formats import limits
from epiphase.settings.data import DataFile

# In a delimited text file, every cell is a string.
Cell = str | float | datetime.date
Record = tuple[int, Sequence[Cell]]
# A cell's row and column, counted from zero. The header is the row HEADER.
Place = tuple[int, int]
HEADER = -1


class ShownInPercent(float):
    """A spreadsheet's number that is shown with a per cent sign: 0.125 for 12.5 %."""


def text_of(cell: Cell) -> str:
    if isinstance(cell, str) and cell.isascii() and cell.isalnum():
        return cell
    return tidy(cell) if isinstance(cell, str) else str(cell).removesuffix(".0")


def filled(cells: Sequence[Cell]) -> list[str]:
    """Return the texts of the cells that are not empty."""
    return [text for text in map(text_of, cells) if text]


def find_header(records: Sequence[Record], file: DataFile, names: set[str]) -> tuple[int, int]:
    """Return the header's position among the records, and how many of `names` it holds.

    Both numbers are -1 if no row could be the header.
    """
    rows: dict[int, list[str]] = {}
    for position, (line, cells) in enumerate(records):
        if file.header_line in (None, line) and line not in file.skip_lines and filled(cells):
            rows[position] = filled(cells)
        if len(rows) == limits.MOST_TITLE_ROWS:
            break
    if not rows:
        return -1, -1
    scores = {
        position: len(names & set(map(area_key, texts))) if len(texts) > 1 else 0
        for position, texts in rows.items()
    }
    best = max(scores.values())
    rivals = [position for position in rows if scores[position] == best]
    widest = max(len(rows[position]) for position in rivals)
    return next(position for position in rivals if 2 * len(rows[position]) > widest), best


@dataclass
class Grid:
    """A file's header and rows, with a record of how they were read.

    `lines` holds each row's number in the file, and `selected` the indices of the rows that `where`
    keeps. `header_line` is 0 for JSON, Parquet and DataFrames. `decimal` is the decimal mark, once
    some cell has shown it. Areas whose keys are in `left_out` are not read. Each warning comes with
    the key of its area, or with None if it applies to all areas.
    """

    file: DataFile
    location: Location
    sha256: str
    unit: str = "line"
    sheet: str | None = None
    uncertain_letters: frozenset[str] = frozenset()
    header: Sequence[Cell] = ()
    header_line: int = 0
    rows: Sequence[Sequence[Cell]] = ()
    lines: Sequence[int] = ()
    selected: list[int] = field(default_factory=list)
    understood: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    warnings: list[tuple[str | None, str]] = field(default_factory=list)
    decimal: str | None = None
    left_out: frozenset[str] = frozenset()

    @property
    def names(self) -> list[str]:
        return [text_of(cell) for cell in self.header]

    def copy(self) -> Self:
        """Return a grid that shares these cells, but has its own notes and warnings."""
        return replace(
            self, understood=[*self.understood], notes=[*self.notes], warnings=[*self.warnings]
        )

    def key(self, row: int, column: int) -> str:
        """Return a cell's text in a form that ignores letter case and stray spaces."""
        return area_key(text_of(self.rows[row][column]))

    def line(self, row: int) -> int:
        return self.header_line if row == HEADER else self.lines[row]

    def cell(self, place: Place) -> Cell:
        return (self.header if place[0] == HEADER else self.rows[place[0]])[place[1]]

    def at(self, line: int) -> str:
        sheet = "" if self.sheet is None else f", sheet '{self.sheet}'"
        return f"{self.file.name}{sheet}, {self.unit} {line}" if line else self.file.name

    def where(self, place: Place) -> str:
        name = text_of(self.header[place[1]])[:60]
        column = f"'{name}'" if name and place[0] != HEADER else place[1] + 1
        return f"{self.at(self.line(place[0]))}, column {column}"

    def fault(self, place: Place, message: str) -> InputError:
        return InputError(f"{self.where(place)}: {text_of(self.cell(place))[:60]!r} {message}")

    def note(self, what: str, lines: Iterable[int]) -> None:
        if numbers := sorted(set(lines)):
            self.notes.append(f"{what}: {self.name_lines(numbers)}.")

    def name_lines(self, lines: Iterable[int]) -> str:
        numbers = sorted(set(lines))
        more = f" and {len(numbers) - 8} more" if len(numbers) > 8 else ""
        unit = f"{self.unit}s" if len(numbers) > 1 else self.unit
        return f"{unit} {', '.join(map(str, numbers[:8]))}{more}"

    def warn(self, warning: str, area: str | None = None) -> None:
        if (area, warning) not in self.warnings:
            self.warnings.append((area, warning))

    def label(self, place: Place) -> str:
        """Return the name in a cell, refusing one that is empty or whose letters are uncertain."""
        text = text_of(self.cell(place))
        if not text:
            raise self.fault(place, "is empty, but must hold a name. Fill it, or set 'skip_lines'.")
        if not self.uncertain_letters.isdisjoint(text):
            raise self.fault(
                place,
                "is not UTF-8, and its letters depend on the code page. Set 'encoding', such as "
                "cp1252 (western Europe), cp1250 (central Europe) or cp1251 (Cyrillic).",
            )
        return text

    def find(self, name: str) -> int | None:
        """Return the index of the column with this heading, or None if there is none."""
        names = self.names
        matches = [index for index, own in enumerate(names) if own == tidy(name)]
        matches = matches or [i for i, own in enumerate(names) if area_key(own) == area_key(name)]
        if len(matches) > 1:
            raise self.fault(
                (HEADER, matches[1]), f"also heads column {matches[0] + 1}. Rename one."
            )
        return matches[0] if matches else None

    def column(self, key: str, name: str | None = None) -> int:
        """Return the index of the column that the config `key` names, or raise a ConfigError."""
        name = name or getattr(self.file, key)
        if (index := self.find(name)) is None:
            hint = suggest(name, filter(None, self.names))
            raise ConfigError(
                (*self.location, key), f"{self.at(self.header_line)} has no column '{name}'. {hint}"
            )
        return index

    def fill(self, records: Sequence[Record], names: set[str]) -> None:
        """Keep the header and the rows of data, and note every line that is skipped."""
        start, _ = find_header(records, self.file, names)
        if start < 0:
            hint = " Correct 'header_line'." if self.file.header_line else ""
            raise InputError(f"{self.at(self.file.header_line or 1)}: no header found.{hint}")
        self.header_line, self.header = records[start]
        self.understood.append(f"header in {self.unit} {self.header_line}")
        skipped: dict[str, list[int]] = {}
        kept, asked = [], set(self.file.skip_lines)
        for position, (line, cells) in enumerate(records):
            if not any(not isinstance(cell, str) or cell.strip() for cell in cells):
                skipped.setdefault("Empty, skipped", []).append(line)
            elif line in asked:
                skipped.setdefault("Skipped as 'skip_lines' asks", []).append(line)
            elif position < start:
                skipped.setdefault("Above the header, skipped", []).append(line)
            elif cells != self.header:
                kept.append((line, cells))
            elif position > start:
                skipped.setdefault("Repeated header, skipped", []).append(line)
        while kept and self._is_remark(kept[-1][1]):
            skipped.setdefault("Remark below the table, skipped", []).append(kept.pop()[0])
        for what, lines in skipped.items():
            self.note(what, lines)
        if not kept:
            raise InputError(
                f"{self.at(self.header_line)}: no rows of data follow this header. "
                "If it is not the header, set 'header_line' or 'delimiter'."
            )
        self._store_rows(kept)

    def _is_remark(self, cells: Sequence[Cell]) -> bool:
        # In a line list, a whole row may be an event of which only the name is known.
        is_event = self.file.layout == "line_list" and len(cells) >= len(self.header)
        if is_event or len(filled(self.header)) < 2:
            return False
        texts = filled(cells)
        return len(texts) == 1 and texts[0] == text_of(cells[0]) and not texts[0][0].isdigit()

    def _store_rows(self, records: list[Record]) -> None:
        """Store the records as rows that are all as wide as the header."""
        width = len(self.header)
        named = max(index for index, name in enumerate(self.names) if name) + 1
        if self.sheet is not None:
            width = max(width, *(len(cells) for _, cells in records))
            self.header = [*self.header, *[""] * (width - len(self.header))]
        if width * len(records) > limits.MOST_CELLS:
            raise too_many_cells(self.file)
        usual = max(width, min(len(cells) for _, cells in records))
        for line, cells in records:
            # In text, a cell too many or too few may have shifted all the others.
            if self.sheet is None and (not named <= len(cells) <= usual or filled(cells[width:])):
                raise InputError(
                    f"{self.at(line)}: {len(cells)} cells, but the header in line "
                    f"{self.header_line} has {width}. Correct the line, or set 'delimiter', "
                    "'header_line' or 'skip_lines'."
                )
        self.lines = [line for line, _ in records]
        self.rows = [(*cells[:width], *[""] * (width - len(cells))) for _, cells in records]


def too_many_cells(file: DataFile) -> InputError:
    return InputError(f"{file.name}: more than {limits.MOST_CELLS:,} cells, which is the limit.")
