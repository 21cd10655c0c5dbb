"""Write the reference of the config from the classes that check it.

A key's type, limits and default come from its field, and its meaning from the class's docstring.
"""

import datetime
import inspect
import re
from collections.abc import Iterator
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

import yaml
from pydantic.fields import FieldInfo

from config_sections import SECTIONS, Section
from docstrings import attributes_of, prose_of, table
from epiphase.base.documents import Document
from epiphase.settings.config import Config
from epiphase.settings.defaults import GENERAL_KEYS, STUDY_FILE
from epiphase.settings.project import ROOT
from epiphase.settings.sources import Download

INTRODUCTION = """\
# Config keys

This page lists every key of a study's `config.yaml`. It is generated from the code that checks the
config. [How configs are combined](../../config/README.md) says where the values come from.
An unknown key is refused, with the nearest known one as a hint."""
PLAIN_TYPES = {
    str: "a text",
    int: "a whole number",
    float: "a number",
    bool: "`true` or `false`",
    datetime.date: "a date",
}
PLURALS = {"a text": "texts", "a whole number": "whole numbers", "a number": "numbers"}
LIMITS = {"ge": "from {:,g}", "gt": "above {:,g}", "le": "up to {:,g}", "lt": "below {:,g}"}
# The package sets such a key itself.
INTERNAL = "Internal."
REQUIRED = "required"
BY_CLASS = {section.keys: section for section in SECTIONS}


def config_reference() -> str:
    return "\n\n".join([INTRODUCTION, *(part for each in SECTIONS for part in _parts(each))]) + "\n"


def _parts(section: Section) -> Iterator[str]:
    yield f"## {section.title}"
    yield " ".join(prose_of(section.keys).split("\n\n"))
    remarks = [f"These keys stand {section.place}."]
    if section.also:
        remarks.append(f"The keys of {_link(section.also)} apply too.")
    if section.page:
        remarks.append(f"See [the full rules]({section.page}).")
    yield " ".join(remarks)
    yield table(("Key", "Takes", "Default", "Meaning"), _rows(section))


def _rows(section: Section) -> Iterator[tuple[str, ...]]:
    kind, meanings = section.keys, dict[str, str]()
    owners = [each for each in kind.__mro__ if issubclass(each, Document)]
    for owner in reversed(owners):
        meanings |= attributes_of(owner)
    if strays := meanings.keys() ^ kind.model_fields.keys():
        raise ValueError(f"{kind.__name__}'s docstring and fields differ in {sorted(strays)}")
    if section.also or section.is_partial:
        meanings = attributes_of(kind)
    names = dict.fromkeys(n for owner in owners for n in attributes_of(owner) if n in meanings)
    defaults = {name: _default(kind, name, kind.model_fields[name]) for name in names}
    # The required keys come first, and then those that a subclass adds.
    for name in sorted(names, key=lambda name: defaults[name] != REQUIRED):
        field = kind.model_fields[name]
        if not meanings[name].startswith(INTERNAL):
            takes = _in_words(field.annotation) + _limits(field.metadata)
            yield f"`{field.alias or name}`", takes, defaults[name], meanings[name]


def _in_words(annotation: Any) -> str:
    origin, parts = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        return _in_words(parts[0])
    if origin is Literal:
        return _either([f"`{_as_yaml(each)}`" for each in parts])
    if origin in (Union, UnionType):
        # Any text is accepted beside the known names only so that it can be checked later.
        has_names = any(get_origin(each) is Literal and len(get_args(each)) > 2 for each in parts)
        skipped = (NoneType, str) if has_names else (NoneType,)
        choices = [_in_words(each) for each in parts if each not in skipped]
        # A list or a mapping comes last, where it cannot seem to hold the other choices.
        return _either(sorted(choices, key=lambda words: words.startswith(("a list", "a mapping"))))
    if origin is list:
        words = _in_words(parts[0])
        return (
            f"a list of {PLURALS[words]}"
            if words in PLURALS
            else f"a list, in which each is {words}"
        )
    if origin is tuple:
        return "two dates" if parts[0] is datetime.date else "two numbers"
    if origin is dict:
        return f"a mapping, in which each value is {_in_words(parts[1])}"
    if inspect.isclass(annotation) and issubclass(annotation, Document):
        return _link(annotation)
    return PLAIN_TYPES.get(annotation, "any value")


def _either(choices: list[str]) -> str:
    *others, last = dict.fromkeys(choices)
    return f"{', '.join(others)} or {last}" if others else last


def _limits(constraints: list[Any]) -> str:
    words = [
        form.format(getattr(each, key))
        for key, form in LIMITS.items()
        for each in constraints
        if hasattr(each, key)
    ]
    words += [
        f"(at most {each.max_length:,})" for each in constraints if hasattr(each, "max_length")
    ]
    return "".join(f" {word}" for word in words)


def _link(kind: type[Document]) -> str:
    """Link to a class's section, or else to that of the nearest class that it derives from."""
    title = next(BY_CLASS[each].title for each in kind.__mro__ if each in BY_CLASS)
    anchor = re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-")
    return f"[{title[0].lower()}{title[1:]}](#{anchor})"


def _default(kind: type[Document], name: str, field: FieldInfo) -> str:
    general = yaml.safe_load((ROOT / STUDY_FILE).read_text("utf-8"))
    if kind is Download:
        value = general["download"][name]
    elif kind is Config and name in GENERAL_KEYS:
        value = None if name == "download" else general[name]
    elif field.is_required():
        return "" if BY_CLASS[kind].is_filled_in else REQUIRED
    else:
        value = field.default
    is_empty = value is None or value in ("", [], {}) or isinstance(value, Document)
    return "" if is_empty else f"`{_as_yaml(value)}`"


def _as_yaml(value: object) -> str:
    shown = float(f"{value:.4g}") if isinstance(value, float) else value
    return yaml.safe_dump(shown, default_flow_style=True).removesuffix("...\n").strip()
