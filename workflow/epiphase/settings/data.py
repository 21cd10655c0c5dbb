"""Define the settings that say which files hold a study's data, and how to read them."""

import datetime
import re
from collections.abc import Callable, Iterable, Mapping
from typing import Annotated, Literal, Self, TypeVar

from pydantic import (
    AfterValidator,
    ConfigDict,
    Field,
    NonNegativeInt,
    PositiveFloat,
    PositiveInt,
    model_validator,
)

from epiphase.base.documents import Document, PlacedError
from epiphase.base.names import area_key
from epiphase.settings.series import Absent, Where
from epiphase.settings.sources import CHECKSUM, OwnSource

Layout = Literal[
    "column_per_series", "long", "column_per_date", "column_per_area", "line_list", "triangle"
]
_IDLE_KEYS = {
    "column_per_series": ("series", "series_name", "values"),
    "long": (),
    "column_per_date": ("date", "values"),
    "column_per_area": ("area", "area_name", "values"),
    "line_list": ("series",),
    "triangle": ("as_of",),
}
_JOINT_HEADING = r"[^{}]*(\{area\}[^{}]+\{series\}|\{series\}[^{}]+\{area\})[^{}]*"
# Agencies hide counts under 3 to 100, to protect people's privacy.
LARGEST_SUPPRESSED = 1000
# A matrix for ALL_SETTINGS includes all the others. What it has besides them is the setting REST.
ALL_SETTINGS, REST = "all", "rest"
COLUMN_PER_AGE = (
    "If each band of age has a column of its own, set 'layout: column_per_age', and also "
    "'unit: 1000' if the numbers are thousands."
)
Entry = TypeVar("Entry")


def entry_for(area: str, by_area: Mapping[str, Entry], default: Entry) -> Entry:
    return {area_key(name): entry for name, entry in by_area.items()}.get(area_key(area), default)


def refuse_repeated_areas(key: str, names: Iterable[str]) -> None:
    seen: dict[str, str] = {}
    for name in names:
        if (other := seen.setdefault(area_key(name), name)) != name:
            raise PlacedError((key, name), f"this is the same area as '{other}'.")


class DataFile(Document):
    """A data file, and how to read it.

    It has a `path`, a `url`, both of those, a `source` or `snapshots`.

    Attributes:
        path: The file, in the study's folder or in a mirror. Beside a `url`, it is downloaded only
            if it is in neither.
        snapshots: A folder, or a pattern with `*`, of dated files that each hold the table as it
            stood on one day.
        source: The name of a file in the ledger of outside data, which the top-level key `sources`
            names.
        url: The address from which the file is downloaded.
        sha256: The checksum that the file of a `url` must have.
        member: The file within a zip archive. The default is its only table.
        layout: How the rows and columns are arranged. The *wide* layouts have a column for each
            date or each area. A `triangle` has a row for each date, and a column for each delay of
            reporting.
        where: Keeps the rows that have one of the given values in each named column.
        date: The column of dates, or several such as `[YEAR, WEEK]`. The default is the column
            `date`, or else the only one with dates.
        weeks: Whether numbered weeks run from Monday (`iso`) or from Sunday (`mmwr`). Without it,
            `2021-W09` is an ISO week and `2021-09` a month.
        as_of: The column with the day on which each value was published. The file then holds
            vintages.
        cumulative: For a triangle, whether a cell holds all that was reported so far, and not what
            its delay added. By default it does not, and cells that look cumulative are refused.
        delays_in: For a triangle, the unit of the delays. The default is the unit in the headings,
            or days for daily counts.
        absent: What a date without a row means. By default the value is missing.
        area: The column of areas.
        area_name: The name of the file's only area. The default is the only area of `populations`.
        rename_areas: The names that the other files use, as in `{Lombardy: Lombardia}`. They apply
            after `where`.
        series: In a long or a wide layout, the column that names each row's series.
        series_name: The name of the series, if the file holds only one.
        headings: The form of headings that name both an area and a series, such as
            `{area}_{series}`.
        values: The column of values in a long layout or a line list. In a triangle, it is the text
            with which the delays' headings begin.
        day_zero: Says that the dates are whole days, counted from this date.
        first_row_date: For a file without usable dates, the date of its first row. Each further row
            is of the next day.
        date_format: The form of the dates, such as `%d/%m/%Y`. By default it is detected.
        encoding: The text's encoding, such as `cp1250`. By default it is detected, and a byte-order
            mark overrides it.
        delimiter: The character between cells. A comma, a semicolon, a tab and a bar are detected.
        decimal: The decimal mark. By default it is detected.
        sheet: The sheet of a workbook. The default is the only one with the wanted columns.
        header_line: The line of the header. By default it is sought in the first 50 filled lines.
        skip_lines: The numbers of lines to leave out, such as totals or units.
        skip_columns: In a wide layout, the columns that are neither an area nor a date.
        missing: Further spellings of a missing value. An empty cell, `NA`, `N/A`, `#N/A`, `n.a.`,
            `NaN`, `null`, `none`, a dash and a full stop are known.
        suppressed: Marks that hide a small count, each with its lowest and highest value, as in
            `{"*": [1, 9]}`.
        duplicates: What to do with rows that share an area and a date but differ. Sum only rows
            that count different people.
        stray_dates: With `keep`, every date is taken as it stands. By default a plainly mistyped
            date is left out, with a warning.
        optional: Whether the study may run without the file at `path`. Its series must then be
            optional too. A file with a `url` cannot be optional.
    """

    model_config = ConfigDict(coerce_numbers_to_str=True)

    path: str | None = None
    snapshots: str | None = None
    source: str | None = None
    url: str | None = Field(None, pattern=r"^https?://[^\s/]+(/\S*)?$")
    sha256: str | None = None
    member: str | None = None
    layout: Layout = "column_per_series"
    where: Where = {}
    date: Annotated[list[str], Field(min_length=1, max_length=3)] | str | None = None
    weeks: Literal["iso", "mmwr"] | None = None
    as_of: str | None = None
    cumulative: bool | None = None
    delays_in: Literal["days", "weeks"] | None = None
    absent: Absent | None = None
    area: str | None = None
    area_name: str | None = None
    rename_areas: dict[str, Annotated[str, Field(min_length=1)]] = {}
    series: str | None = None
    series_name: str | None = None
    headings: str | None = None
    values: str | None = None
    day_zero: datetime.date | None = None
    first_row_date: datetime.date | None = None
    date_format: str | None = None
    encoding: str | None = None
    delimiter: str | None = None
    decimal: Literal[".", ","] | None = None
    sheet: str | None = None
    header_line: PositiveInt | None = None
    skip_lines: list[PositiveInt] = []
    skip_columns: list[str] = []
    missing: list[str] = []
    suppressed: dict[str, tuple[NonNegativeInt, NonNegativeInt]] = {}
    duplicates: Literal["refuse", "first", "last", "sum"] = "refuse"
    stray_dates: Literal["keep"] | None = None
    optional: bool | None = None

    @property
    def name(self) -> str:
        return self.path or self.snapshots or self.source_name or ""

    @property
    def own_source(self) -> OwnSource | None:
        return (
            OwnSource(url=self.url, sha256=self.sha256.lower())
            if self.url and self.sha256
            else None
        )

    @property
    def source_name(self) -> str | None:
        """Return the name under which the file is downloaded, or None if it is a local file."""
        return self.own_source.file if self.own_source else self.source

    @property
    def has_vintages(self) -> bool:
        return bool(self.as_of or self.snapshots) or self.layout == "triangle"

    @property
    def lists_reports(self) -> bool:
        """Return whether each row adds events, so that the file shows the state of every day."""
        return self.layout == "line_list" and not self.snapshots

    @property
    def names_areas(self) -> bool:
        return bool(self.area)

    @property
    def date_columns(self) -> list[str]:
        return [self.date] if isinstance(self.date, str) else self.date or []

    @model_validator(mode="after")
    def _check(self) -> Self:
        self._check_layout()
        self._check_place()
        if self.first_row_date and self.layout not in ("column_per_series", "column_per_area"):
            raise PlacedError(("first_row_date",), "this needs a file with one row for each day.")
        if self.rename_areas and not self.names_areas:
            raise PlacedError(("rename_areas",), "this needs 'area', the column that names them.")
        refuse_repeated_areas("rename_areas", self.rename_areas)
        for mark, (lower, upper) in self.suppressed.items():
            if not lower <= upper < LARGEST_SUPPRESSED:
                message = f"expected [lower, upper], both under {LARGEST_SUPPRESSED}."
                raise PlacedError(("suppressed", mark), message)
        if len(self.date_columns) == 2 and not (self.weeks or self.date_format):
            raise PlacedError(
                ("date",),
                "for a year and a week, set 'weeks' to iso (Monday to Sunday) or mmwr (Sunday to "
                "Saturday, as in the US). For a year and a month, set 'date_format' to '%Y %m'.",
            )
        for one, other in (
            ("area", "area_name"),
            ("day_zero", "date_format"),
            ("day_zero", "weeks"),
            *((key, "first_row_date") for key in ("date", "day_zero", "weeks", "area", "as_of")),
        ):
            if getattr(self, one) and getattr(self, other):
                raise PlacedError((other,), f"give '{one}' or '{other}', not both.")
        if self.delimiter is not None and (len(self.delimiter) != 1 or self.delimiter in '"\r\n'):
            raise PlacedError(("delimiter",), 'expected one character, such as ";" or "\\t".')
        if self.date_format and not any(year in self.date_format for year in ("%Y", "%y", "%G")):
            raise PlacedError(("date_format",), "expected a format with a year, such as %d/%m/%Y.")
        return self

    def _check_place(self) -> None:
        if sum(map(bool, (self.path or self.url, self.source, self.snapshots))) != 1:
            raise PlacedError(
                (), "give exactly one of 'path', 'source' and 'snapshots', or a 'url'."
            )
        if self.snapshots and (self.as_of or self.layout == "triangle"):
            message = "the snapshots are the vintages, so they take no 'as_of' and no triangle."
            raise PlacedError(("snapshots",), message)
        if re.match("https?://", self.path or ""):
            raise PlacedError(("path",), "give an address as 'url', with the file's 'sha256'.")
        if not self.path:
            self._refuse(("optional",), "without 'path'")
        elif self.url:
            self._refuse(("optional",), "beside a 'url'")
        if not self.url:
            self._refuse(("sha256",), "without 'url'")
        elif not re.match(CHECKSUM, (self.sha256 or "").lower()):
            raise PlacedError(
                ("sha256",),
                "a 'url' needs the file's SHA-256, so that every run reads the same bytes: the 64 "
                "characters that 'sha256sum FILE' prints.",
            )

    def _check_layout(self) -> None:
        self._refuse(_IDLE_KEYS[self.layout], f"with 'layout: {self.layout}'")
        if self.layout != "triangle":
            self._refuse(("cumulative", "delays_in"), "without 'layout: triangle'")
        elif self.suppressed:
            raise PlacedError(("suppressed",), "the cells of a triangle must be numbers.")
        if self.headings:
            self._check_headings()
        elif self.layout == "long":
            if not (self.values and (self.series or self.series_name)):
                raise PlacedError(
                    ("layout",),
                    "name the columns 'series' and 'values'. If all rows are of one series, give "
                    "a 'series_name' in place of 'series'.",
                )
            self._need_one("series", "series_name")
        elif self.layout == "line_list":
            if not self.series_name:
                raise PlacedError(("series_name",), "name what a row counts, such as 'cases'.")
            if self.duplicates != "refuse":
                raise PlacedError(("duplicates",), "in a line list, every row is counted.")
        elif self.layout != "column_per_series":
            self._need_one("series", "series_name")

    def _check_headings(self) -> None:
        if self.layout != "column_per_area":
            raise PlacedError(("headings",), "this needs 'layout: column_per_area'.")
        if not re.fullmatch(_JOINT_HEADING, str(self.headings)):
            message = "expected a form such as '{area}_{series}' or '{series} in {area}'."
            raise PlacedError(("headings",), message)
        self._refuse(("series", "series_name"), "with 'headings'")

    def _need_one(self, one: str, other: str) -> None:
        if bool(getattr(self, one)) == bool(getattr(self, other)):
            raise PlacedError((), f"give exactly one of '{one}' and '{other}'.")

    def _refuse(self, keys: tuple[str, ...], where: str) -> None:
        for key in keys:
            if getattr(self, key) is not None:
                raise PlacedError((key,), f"this key has no meaning {where}.")


class PopulationFile(DataFile):
    """A file of populations.

    Besides these keys, it takes those of a data file that say where it is and how its text is read,
    and `area`, `area_name` and `rename_areas`.

    Attributes:
        layout: With `column_per_age`, each band of age has a column that is headed by its ages.
        column: The column of people, which is summed over an area's rows. With `column_per_age` it
            may be left out, or list the bands as a sum.
        unit: How many people a number stands for, such as 1000.
        age_column: The column with each row's ages.
        key: A column of codes that a data file has too, on which the two are joined. It stands in
            place of `area`.
        total: The name of an area that gets the sum of all rows.
    """

    layout: Literal["column_per_series", "column_per_age"] = "column_per_series"  # type: ignore[assignment]
    column: str | None = None
    unit: float = Field(1, gt=0, le=1e9)
    age_column: str | None = None
    key: str | None = None
    total: str | None = None

    @property
    def has_ages(self) -> bool:
        return bool(self.age_column) or self.layout == "column_per_age"

    def _check_layout(self) -> None:
        if self.area_name:
            self._refuse(("key", "total"), "with 'area_name'")
        elif bool(self.area) == bool(self.key):
            raise PlacedError((), "give exactly one of 'area' and 'key', or an 'area_name'.")
        idle = (
            "date",
            "day_zero",
            "first_row_date",
            "date_format",
            "series",
            "series_name",
            "values",
        )
        idle_too = ("weeks", "as_of", "absent", "stray_dates", "cumulative", "delays_in")
        self._refuse(
            ("headings", "snapshots", "optional", *idle, *idle_too), "for a file of populations"
        )
        if self.layout == "column_per_age":
            self._refuse(("age_column",), "with 'layout: column_per_age'")
        elif not self.column:
            raise PlacedError(("column",), f"name the column of people. {COLUMN_PER_AGE}")


def _check_setting(name: str) -> str:
    if name == REST:
        raise ValueError(f"'{REST}' is what '{ALL_SETTINGS}' has besides the others. Rename this.")
    if not re.fullmatch(r"[a-z][a-z0-9]{0,19}", name):
        raise ValueError("a setting's name is one word of small letters, such as 'school'.")
    return name


Setting = Annotated[str, AfterValidator(_check_setting)]


class ContactFile(DataFile):
    """A matrix of the contacts that one person of a row's age has with people of a column's age.

    It also takes a data file's `path`, `url`, `sha256`, `source`, `member`, `sheet`, `encoding`,
    `delimiter`, `decimal` and `skip_lines`. With `area_name` it serves one area alone. In a file
    with a row for each pair of ages, `where` selects the rows and `values` names the column of
    contacts.

    Attributes:
        setting: Where the contacts take place, as one word such as `school`. The settings' matrices
            are added up, except that `all` already includes the others. Its remaining contacts
            become the setting `rest`.
        bands: The width of the bands of age, or their first ages, unless the file's labels give
            them. The last band stands for all who are older too.
        transposed: Whether a column, and not a row, is the person who has the contacts.
        per_capita: Whether a cell is the rate at which one pair of people meet. Each column is then
            multiplied by the area's people of that age.
    """

    setting: Setting = ALL_SETTINGS
    bands: list[NonNegativeInt] | PositiveInt | None = None
    transposed: bool = False
    per_capita: bool = False

    def _check_layout(self) -> None:
        used = {"path", "source", "url", "sha256", "member", "area_name", "encoding", "delimiter"}
        used |= {"decimal", "sheet", "skip_lines", "where", "values"}
        for key, field in DataFile.model_fields.items():
            if key not in used and getattr(self, key) != field.default:
                raise PlacedError((key,), "this key has no meaning for a contact matrix.")


class TravelFile(DataFile):
    """A file with a row for each route, and for each `date` if the routes change.

    It also takes a data file's `path`, `url`, `sha256`, `source`, `member`, `sheet`, `encoding`,
    `delimiter`, `decimal`, `header_line`, `skip_lines`, `where`, `date`, `day_zero`, `date_format`,
    `rename_areas` and `duplicates`.

    Attributes:
        origin: The column of the place from which people go.
        destination: The column of the place to which they go.
        values: The column of the people who take the route in a day.
    """

    origin: str = "origin"
    destination: str = "destination"
    values: str = "people"

    @property
    def names_areas(self) -> bool:
        return True

    def _check_layout(self) -> None:
        used = {"path", "source", "url", "sha256", "member", "encoding", "delimiter", "decimal"}
        used |= {"sheet", "header_line", "skip_lines", "where", "values", "duplicates"}
        used |= {"date", "day_zero", "date_format", "rename_areas"}
        for key, field in DataFile.model_fields.items():
            if key not in used and getattr(self, key) != field.default:
                raise PlacedError((key,), "this key has no meaning for a file of routes.")
        if not self.date:
            self._refuse(("day_zero", "date_format"), "without 'date', the column of the days")


def settings_of(given: Iterable[str]) -> list[str]:
    """Return the model's settings of contact, which do not overlap, from the matrices' settings."""
    names = list(dict.fromkeys(given))
    parts = [name for name in names if name != ALL_SETTINGS]
    if not parts:
        return [ALL_SETTINGS]
    return [*parts, REST] if ALL_SETTINGS in names else parts


class Data(Document):
    """The files and the populations of a study.

    Attributes:
        files: The files of counts and inputs, which are joined on area and date.
        populations: The number of people in each area. An entry overrides `population_file`.
        population_file: A file of populations, perhaps by age.
        contact_files: Contact matrices, for a study by age.
        travel_file: The routes between coupled places.
    """

    model_config = ConfigDict(coerce_numbers_to_str=True)

    files: list[DataFile] = Field(min_length=1)
    populations: dict[str, PositiveFloat] = {}
    population_file: PopulationFile | None = None
    contact_files: list[ContactFile] = []
    travel_file: TravelFile | None = None

    @property
    def named_areas(self) -> list[str]:
        """Return the areas whose population is given under their name."""
        only = self.population_file and self.population_file.area_name
        return list(self.populations) or ([only] if only else [])

    @property
    def all_files(self) -> list[DataFile]:
        single = filter(None, [self.population_file, self.travel_file])
        return [*self.files, *single, *self.contact_files]

    def with_each_file(self, changed: Callable[[DataFile], DataFile]) -> Self:
        """Return the same data, with every file put through a function that keeps its class."""
        return self.model_copy(
            update={
                "files": list(map(changed, self.files)),
                "contact_files": list(map(changed, self.contact_files)),
                "population_file": self.population_file and changed(self.population_file),
                "travel_file": self.travel_file and changed(self.travel_file),
            }
        )

    @model_validator(mode="after")
    def _check(self) -> Self:
        refuse_repeated_areas("populations", self.populations)
        if all(file.optional for file in self.files):
            raise PlacedError(("files",), "at least one file must not be optional.")
        keys = [(file.setting, area_key(file.area_name or "")) for file in self.contact_files]
        for index, key in enumerate(keys):
            if key in keys[:index]:
                message = f"an earlier matrix is for '{key[0]}' too. Name each one's 'setting'."
                raise PlacedError(("contact_files", index), message)
        return self
