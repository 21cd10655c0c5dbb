"""Read docstrings in Google's style, and write their parts as Markdown."""

import inspect
from collections.abc import Iterable, Sequence

import griffe


def sections_of(documented: object) -> list[griffe.DocstringSection]:
    text = inspect.cleandoc(vars(documented).get("__doc__") or documented.__doc__ or "")
    return griffe.Docstring(text).parse("google", warnings=False, returns_multiple_items=False)


def prose_of(documented: object) -> str:
    """The paragraphs that belong to no list of arguments or attributes."""
    sections = sections_of(documented)
    return "\n\n".join(each.value for each in sections if each.kind.value == "text")


def attributes_of(documented: object) -> dict[str, str]:
    lists = [each.value for each in sections_of(documented) if each.kind.value == "attributes"]
    return {entry.name: entry.description for entries in lists for entry in entries}


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = ["| " + " | ".join(map(one_line, row)) + " |" for row in (header, *rows)]
    return "\n".join([lines[0], "|" + "---|" * len(header), *lines[1:]])


def one_line(text: str) -> str:
    return " ".join(text.split()).replace("|", "\\|")
