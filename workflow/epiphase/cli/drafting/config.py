"""Write a draft config, with a guess at what each series is."""

import math
import os
import re
import sys
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import pandas as pd
import yaml

from epiphase.analysis.data_checks.shapes import never_falls
from epiphase.analysis.data_checks.smoothness import is_smooth
from epiphase.analysis.data_checks.spacing import KIND_BY_GAP
from epiphase.analysis.data_checks.units import (
    NAMES_A_CONCENTRATION,
    NAMES_A_RATE,
    evident_unit,
    names_a_share,
)
from epiphase.base.documents import validate
from epiphase.base.errors import InputError
from epiphase.base.names import tidy
from epiphase.cli.drafting.layout import Layout, guess_layout
from epiphase.data.formats.loading import load_grid
from epiphase.data.reader import read_data
from epiphase.settings.data import Data, DataFile
from epiphase.settings.priors import WEEK
from epiphase.settings.series import Series

# Each series' name maps to what it measures in the model `covid`, and to the pattern of headings
# that suggest it. The first match wins.
_MEANINGS = {
    "deaths": ("D", r"death|dead|died|dece[da]|deces|décès|tod|umrti|muert"),
    "admissions": ("admissions", r"admis|hospitalisierung|new.?(hosp|in$)|hosp.*(new|incr|cumul)"),
    "icu": ("K", r"icu|intensiv|critical|reanim"),
    "hospital": ("H + K", r"hosp|ricover|(?<!total )patients|total_in$"),
    "cases": ("cases", r"case|casi|fall|fälle|confirm|conf$|positiv|infect|^cas|ilitotal"),
}
_STOCKS = ("icu", "hospital")
_ONLY_AREA = "The area"
MOST_LISTED = 12
# At its peak, a share or a concentration is guessed to stand for such a share of all people.
PEAK_SHARES_OF_PEOPLE = (0.1, 1e-5)


def draft_config(file: Path, folder: Path) -> str:
    """Return the text of a config for `folder` that reads `file`.

    The file is not copied, since it may hold personal details.
    """
    if not file.is_file():
        raise InputError(f"there is no file '{file}'.")
    layout = guess_layout(load_grid(file, DataFile(path=str(file)), (), [], []))
    layout.keys.setdefault(
        "area_name" if "area" not in layout.keys else "area", (_ONLY_AREA, "name it")
    )
    chosen, table = _choose_series(layout.columns), pd.DataFrame(columns=["area", "date"])
    keys = {key: value for key, (value, _) in layout.keys.items()} | {"path": str(file)}
    units = {name: layout.units.get(column, "count") for name, column in chosen.items()}
    # `check` will say what is wrong with a file that cannot be read as guessed.
    for kind in ("daily", "weekly", "monthly") if keys.get("layout") == "line_list" else ("stock",):
        with suppress(InputError):
            series = {name: _as_read(column, kind, units[name]) for name, column in chosen.items()}
            table = read_data(
                validate(Data, {"files": [keys]}), series, lambda _: file
            ).observations
            break
    sizes = (
        table.drop(columns="date").groupby("area").sum().sum(axis=1).sort_values(ascending=False)
    )
    areas = list(sizes.index) or [_ONLY_AREA]
    rows = table[table["area"] == areas[0]].set_index("date").reindex(columns=list(chosen))
    chosen = {name: column for name, column in chosen.items() if rows[name].count()} or chosen
    for name, column in chosen.items():
        if units[name] == "count" and rows[name].count():
            units[name] = _unit(column, rows[name].dropna(), table[name], layout)
    lines = [
        "# A draft. Check every line marked GUESS, and fill in the one marked REQUIRED, if any.",
        f"title: {_yaml(tidy(file.name))}",
        "data:",
        "  files:",
        f"    - path: {_yaml(os.path.relpath(file.resolve(), folder.resolve()))}",
        *(_guess(f"      {key}", value, reason) for key, (value, reason) in layout.keys.items()),
        "  populations:",
        *_populations(layout, areas),
        "",
        "observed:",
        *(
            line
            for name in chosen
            for line in _series(name, chosen[name], rows[name].dropna(), units[name], layout)
        ),
        *_remark("  # Other columns", [c for c in layout.columns if c not in chosen.values()]),
        *_factors({name: rows[name].max() for name in chosen}, units),
        "",
        "# With no phases, R moves by the week over all days of the counts. To fit fewer:",
        "# period: {start: 2020-03-01, end: 2020-05-31}",
        _guess("model", "covid", "one wave of COVID-19, with priors for Italy in 2020"),
    ]
    return "\n".join(lines) + "\n"


def _choose_series(columns: list[str]) -> dict[str, str]:
    chosen: dict[str, str] = {}
    # A rate is the last resort.
    for column in sorted(columns, key=lambda column: bool(NAMES_A_RATE.search(column))):
        names = (n for n, (_, pattern) in _MEANINGS.items() if re.search(pattern, column, re.I))
        if name := next(names, None):
            chosen.setdefault(name, column)
    return chosen or {"cases": next(filter(NAMES_A_CONCENTRATION.search, columns), columns[0])}


def _populations(layout: Layout, areas: list[str]) -> Iterator[str]:
    people = layout.populations.get(areas[0]) or layout.populations.get("", "")
    if people.isdigit():
        yield _guess(f"    {_yaml(areas[0])}", int(people), "from the file")
    else:
        yield f"    {_yaml(areas[0])}: # REQUIRED: how many people live there"
    yield from _remark("    # Other areas", areas[1:])


def _as_read(column: str, kind: str, unit: str) -> Series:
    """Return settings under which the draft can read the cells, whatever their limit may be."""
    limit = sys.float_info.min if unit == "concentration" else None
    return Series(column=column, kind=kind, unit=unit, detection_limit=limit)


def _unit(column: str, values: pd.Series, everywhere: pd.Series, layout: Layout) -> str:
    names = " ".join([column, *layout.keys.get("where", ({}, ""))[0].values()])
    if NAMES_A_CONCENTRATION.search(names) and values.min() >= 0:
        return "concentration"
    unit = evident_unit(everywhere, names)
    # A small rate per 100,000 lies between 0 and 1 too.
    is_rate = NAMES_A_RATE.search(column) and not names_a_share(names)
    return unit if unit and not is_rate else "count"


def _factors(peaks: Mapping[str, float], units: Mapping[str, str]) -> Iterator[str]:
    """Yield a wide prior for the factor that turns people into each share or concentration."""
    if measured := [name for name in peaks if units[name] != "count"]:
        yield from ("", "priors:")
    for name in measured:
        peak = (peaks[name] if peaks[name] > 0 else 1) / (100 if units[name] == "percent" else 1)
        span = [float(f"{peak / share:.1g}") for share in PEAK_SHARES_OF_PEOPLE]
        reason = "its peak, divided by the share of all people that it may then stand for"
        yield _guess(f"  {name}_factor", {"range": span}, reason)


def _series(name: str, column: str, values: pd.Series, unit: str, layout: Layout) -> Iterator[str]:
    yield f"  {name}:"
    yield _guess("    column", column, "by its heading")
    if unit == "count":
        yield _guess("    model", _MEANINGS[name][0], "what it measures in the model")
        kind, reason = _kind(name, column, values, layout)
    else:
        yield _guess("    unit", unit, "or count, share, percent or concentration")
        people = _MEANINGS[name][0]
        model = f"{name}_factor * {people if people.isalpha() else f'({people})'} / N"
        yield _guess("    model", model, "in proportion to what it follows in the model")
        kind, reason = _period(values)
    yield _guess("    kind", kind, reason)
    if column in layout.undetected:
        yield "    detection_limit: # REQUIRED: the limit below which some samples lie"
    if unit == "count" and NAMES_A_RATE.search(column):
        yield _guess("    per", 100_000, "the heading names a rate")
    dates, heading = values.index, str(layout.keys.get("date", [""])[0])
    if kind in ("weekly", "fortnightly") and "weeks" not in layout.keys:
        is_first = dates[0].weekday() == 0 or re.search("start|begin|commenc", heading, re.I)
        yield _guess("    dated", "first_day" if is_first else "last_day", f"{dates[0]:%A}s")
    has_gaps = len(dates) > 1 and (dates[-1] - dates[0]).days >= len(dates)
    is_revised = "as_of" in layout.keys
    if unit == "count" and kind == "daily" and has_gaps and not is_revised and values.min() > 0:
        absent = "zero" if values.min() == 1 else "missing"
        yield _guess("    absent", absent, "what a day without a row means: zero or missing")


def _kind(name: str, column: str, values: pd.Series, layout: Layout) -> tuple[str, str]:
    if name in _STOCKS:
        return "stock", "people in that state on the day"
    if len(values) < 2:
        return "daily", "or weekly, total, stock and others"
    gaps = pd.Series(values.index).diff().dt.days.dropna()
    is_listed = layout.keys.get("layout", [None])[0] == "line_list"
    # A few counts of a growing outbreak never fall either.
    heading = layout.keys.get("values", [column])[0]
    fewest_steps = 0 if re.search("[ck]um", heading, re.IGNORECASE) else 2 * WEEK
    if not is_listed and never_falls(values.to_numpy(), fewest_steps):
        return "total", "the values hardly ever fall"
    if (gap := int(gaps.median())) in KIND_BY_GAP and gaps.min() >= 7:
        return KIND_BY_GAP[gap], f"the dates lie {gap} days apart"
    if is_smooth(values.asfreq("D").to_numpy(float)):
        kind = "rolling_mean" if (values % 1 > 0).any() else "rolling_sum"
        return kind, "too smooth for daily counts; 'window_days' is 7 unless set"
    if (gaps > 1).mean() > 0.1 and not (values.index.day_of_week > 4).any() and not is_listed:
        return "since_last", "weekends have no rows, so Monday may hold them"
    return "daily", "new events of each day"


def _period(values: pd.Series) -> tuple[str, str]:
    gaps = pd.Series(values.index).diff().dt.days.dropna()
    if len(gaps) and (gap := int(gaps.median())) in KIND_BY_GAP and gaps.min() >= WEEK:
        return KIND_BY_GAP[gap], f"the dates lie {gap} days apart"
    return "daily", "each value is of its own day"


def _guess(key: str, value: Any, reason: str) -> str:
    return f"{key}: {_yaml(value)} # GUESS: {_printable(reason)}"


def _remark(opening: str, names: list[str]) -> list[str]:
    listed = _printable(", ".join(names[:MOST_LISTED]))
    if len(names) > MOST_LISTED:
        listed += ", …"
    return [f"{opening}: {listed}"] if names else []


def _printable(text: str) -> str:
    """Replace unprintable letters by spaces, so that nothing from the file can end a comment."""
    return "".join(letter if letter.isprintable() else " " for letter in text)


def _yaml(value: Any) -> str:
    """Return a value as YAML on one line, quoted as it would have to be inside brackets."""
    style = '"' if isinstance(value, str) and not value.isprintable() else None
    options: dict[str, Any] = {"allow_unicode": True, "width": math.inf, "sort_keys": False}
    return yaml.safe_dump([value], default_flow_style=True, default_style=style, **options)[1:-2]
