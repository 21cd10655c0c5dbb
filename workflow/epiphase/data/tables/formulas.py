"""Resolve a series' column: one name, or names joined by spaced plus and minus signs."""

import re
from collections.abc import Collection, Sequence

from epiphase.base.errors import suggest
from epiphase.base.names import area_key, tidy
from epiphase.base.origins import ConfigError, Location

_SIGN = re.compile(r"( [-+−] )")


def possible_names(expression: str) -> list[str]:
    return [expression, *_SIGN.split(tidy(expression))[::2]]


def resolve(
    place: Location,
    expression: str,
    names: Sequence[str],
    where: str,
    advice: str = "",
    key: str = "column",
) -> list[tuple[int, str]]:
    """Return the sign and the column name of each term of an expression.

    The longest name wins, since a name may itself hold a spaced sign. In the message about a
    missing name, `where` says which files the `names` come from, and `advice` is added if the name
    is not ASCII. The expression stands under `key`.
    """
    known = set(map(area_key, names))
    parts = [" + ", *_SIGN.split(tidy(expression))]
    terms = []
    while parts:
        for end in range(len(parts), 1, -2):
            if area_key(name := "".join(parts[1:end])) in known:
                break
        else:
            hint = suggest(parts[1], names)
            if re.search(r"[-+*/()]", parts[1]):
                hint += " Columns can only be added and subtracted, with spaces around the sign."
            if key == "column" and not hint.startswith("Did"):
                hint += " If each row is one event, set 'layout: line_list' and 'series_name'."
            if advice and not parts[1].isascii():
                hint += f" {advice}"
            raise ConfigError((*place, key), f"there is no column '{parts[1]}' ({where}). {hint}")
        terms.append((1 if parts[0] == " + " else -1, name))
        parts = parts[end:]
    return terms


def place_of(series: str, inputs: Collection[str]) -> Location:
    """Return the location of a series' settings in the config."""
    return "inputs" if series in inputs else "observed", series
