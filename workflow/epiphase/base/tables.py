"""Result tables: tidy UTF-8 CSV that is the same, byte for byte, on every run."""

import csv
import math
import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from shutil import copyfileobj
from typing import Any

import pandas as pd

Tables = dict[str, pd.DataFrame]

# A spreadsheet would run such a cell as a formula; a leading apostrophe keeps it text.
_FORMULA = r"(?='*[=+\-@\t\r])(?![+-]?[\d.]+(?:[eE][+-]?\d+)?$)"
_NEEDS_GUARD = re.compile(f"^{_FORMULA}")
_GUARD = re.compile(f"^'{_FORMULA}")
# These hold users' names, which must stay text even if they read like `inf`, `true` or `007`.
_TEXT_COLUMNS = [
    *("area", "location", "label", "name", "tag", "file", "source", "sha256", "version"),
    *("series", "curve", "outcome", "quantity", "part_of", "setting", "contacted"),
    *("model", "compartment", "target", "parameter", "unknown", "variable", "tex"),
    *("other_parameter", "other_label", "variant"),
    *("place", "destination", "strain", "dose"),
]
# Here users' names head columns of numbers, and a series may well be called `source` or `target`.
_WIDE_TABLES = ("observations", "vintages", "counts", "per_100000", "draws")


def write_table(table: pd.DataFrame, path: Path | str) -> None:
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    guarded = _substitute(table, _NEEDS_GUARD, "'")
    # pandas formats a number several times as slowly.
    cells = {index: _formatted(column) for index, (_, column) in enumerate(guarded.items())}
    formatted = pd.DataFrame(cells, pd.RangeIndex(len(table))).set_axis(table.columns, axis=1)
    formatted.to_csv(path, index=False, float_format="%.10g", lineterminator="\n", encoding="utf-8")


def join_files(paths: Sequence[Path], target: Path | str) -> None:
    """Write the tables of some files one below the other, with all the columns that any has."""

    def rows(path: Path) -> Iterator[list[str]]:
        with path.open(encoding="utf-8", newline="") as file:
            yield from csv.reader(file)

    columns = list(dict.fromkeys(name for path in paths for name in next(rows(path))))
    with Path(target).open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(columns)
        for path in paths:
            header = next(own := rows(path))
            if header == columns and not any("\n" in name for name in header):
                with path.open(encoding="utf-8", newline="\n") as same:
                    same.readline()
                    copyfileobj(same, file)
                continue
            indices = [header.index(name) if name in header else len(header) for name in columns]
            writer.writerows(map([*row, ""].__getitem__, indices) for row in own)


def write_tables(tables: Mapping[str, pd.DataFrame], folder: Path | str) -> None:
    Path(folder).mkdir(parents=True, exist_ok=True)
    for name, table in tables.items():
        write_table(table, Path(folder) / f"{name}.csv")


def read_table(path: Path | str, *, as_text: bool = False) -> pd.DataFrame:
    """With `as_text`, every cell keeps its spelling, so printed numbers keep their rounding."""
    table = pd.read_csv(
        path,
        dtype=str if as_text else dict.fromkeys(_text_columns(Path(path)), str),
        keep_default_na=False,
        na_values=None if as_text else [""],
        low_memory=False,
    )
    table = _substitute(table, _GUARD, "")
    if "date" in table and not as_text:
        table["date"] = pd.to_datetime(table["date"])
    return table


def select(table: pd.DataFrame, /, **where: Any) -> pd.DataFrame:
    """The rows in which each named column has the given value, or one of a list of values."""
    for column, wanted in where.items():
        table = table[table[column].isin(wanted if isinstance(wanted, list) else [wanted])]
    return table


def labelled(table: pd.DataFrame, /, **labels: Any) -> pd.DataFrame:
    """The table with constant columns put in front."""
    return table.assign(**labels)[[*labels, *table.columns]]


def stack(parts: Iterable[Mapping[str, pd.DataFrame]]) -> Tables:
    """Join the tables of the same name, one below the other."""
    grouped: dict[str, list[pd.DataFrame]] = {}
    for part in parts:
        for name, table in part.items():
            grouped.setdefault(name, []).append(table)
    return {
        name: pd.concat([table for table in tables if len(table)] or tables, ignore_index=True)
        for name, tables in grouped.items()
    }


def quantities(**values: Any) -> pd.DataFrame:
    """Single numbers as a table with the columns `quantity` and `value`."""
    return pd.DataFrame({"quantity": list(values), "value": [float(v) for v in values.values()]})


class Results:
    """The tables under a folder, by name: `results.table("calibration/goodness", phase=1)`.

    With `only`, nothing but those files and folders can be seen. A job thus cannot come to rest on
    a table that is left from another config, or whose change would not rerun it.
    """

    def __init__(self, folder: Path | str, only: Iterable[str] | None = None) -> None:
        self.folder = Path(folder)
        self._visible = {self.folder} if only is None else set(map(Path, only))
        self._read: Tables = {}
        self._hidden: set[str] = set()

    def hide_series(self, names: Collection[str]) -> None:
        """Leave the rows of some series out of every table from now on."""
        self._hidden, self._read = set(names), {}

    def has(self, name: str) -> bool:
        path = self.folder / f"{name}.csv"
        return path.is_file() and not self._visible.isdisjoint([path, *path.parents])

    def table(self, name: str, /, **where: Any) -> pd.DataFrame:
        if name not in self._read:
            if not self.has(name):
                raise LookupError(f"{name}.csv does not exist, or is no input of this job")
            table = read_table(self.folder / f"{name}.csv")
            if self._hidden and "series" in table:
                table = table[~table["series"].isin(self._hidden)].reset_index(drop=True)
            self._read[name] = table
        return select(self._read[name], **where)

    def value(self, name: str, column: str = "value", /, **where: Any) -> Any:
        rows = self.table(name, **where)
        if len(rows) != 1:
            raise LookupError(f"{name}.csv has {len(rows)} rows with {where}, not one")
        return rows[column].iloc[0]


def _formatted(column: pd.Series) -> pd.Series:
    if column.dtype != float:
        return column.reset_index(drop=True)
    cells = ["" if math.isnan(number) else f"{number:.10g}" for number in column.tolist()]
    return pd.Series(cells, dtype=object)


def _text_columns(path: Path) -> list[str]:
    header = pd.read_csv(path, nrows=0).columns
    if path.stem in _WIDE_TABLES and "area" in header:
        return ["area"]
    # Beside the trend's quantiles, `model` holds those of the model, and not its name.
    if "trend" in header:
        return ["area", "series"]
    # Groups of ages have names, whereas groups of measures are numbered.
    has_age_groups = "label" in header or "setting" in header
    return [*_TEXT_COLUMNS, "group"] if has_age_groups else _TEXT_COLUMNS


def _substitute(table: pd.DataFrame, pattern: re.Pattern[str], replacement: str) -> pd.DataFrame:
    table = table.copy()
    for column in table.select_dtypes(include=["object", "string"]):
        changes = {
            cell: pattern.sub(replacement, cell)
            for cell in table[column].unique()
            if isinstance(cell, str) and pattern.match(cell)
        }
        if changes:
            table[column] = table[column].replace(changes)
    return table
