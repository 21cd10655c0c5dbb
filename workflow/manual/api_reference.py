"""Write the reference of the Python interface from its signatures and docstrings."""

import inspect
import re
from collections.abc import Iterator
from typing import Any

import epiphase
from docstrings import one_line, sections_of, table

INTRODUCTION = """\
# Python interface

This page describes everything that `import epiphase` provides. It is generated from the
docstrings, so `help(epiphase.fit)` shows the same text.
[Use epiphase from Python](../how-to/python.md) has examples that you can run.

These names stay valid in later releases, as do the `epiphase` command, the Snakemake targets, the
config's keys, the model files and the [stable tables](../../results/README.md). Of the package's
submodules, only [`epiphase.model.events`](models.md#events) is stable."""
HEADINGS = {"parameters": "Argument", "attributes": "Attribute"}
WIDEST_SIGNATURE = 88


def api_reference() -> str:
    # The functions come first, since they make the objects of the classes.
    names = sorted(epiphase.__all__, key=lambda name: name[0].isupper())
    parts = [part for name in names for part in _describe(name, getattr(epiphase, name), "##")]
    # A docstring names a page by its path in the repository.
    text = re.sub(r"\bdocs/([\w/-]+\.md)", r"[\g<0>](../\1)", "\n\n".join(parts))
    return f"{INTRODUCTION}\n\n{text}\n"


def _describe(name: str, member: Any, level: str) -> Iterator[str]:
    yield f"{level} {name}"
    if not (sections := sections_of(member.fget if isinstance(member, property) else member)):
        raise ValueError(f"{name} has no docstring")
    takes_arguments = any(each.kind.value == "parameters" for each in sections)
    if inspect.isfunction(member) or takes_arguments:
        yield f"```text\n{_signature(name, member)}\n```"
    for section in sections:
        kind = section.kind.value
        if kind in HEADINGS:
            rows = [(f"`{entry.name}`", entry.description) for entry in section.value]
            yield table((HEADINGS[kind], "Meaning"), rows)
        elif kind == "returns":
            yield from (f"**Returns.** {one_line(each.description)}" for each in section.value)
        elif kind in ("raises", "warns"):
            for each in section.value:
                yield f"**{kind.capitalize()}** `{each.annotation}`. {one_line(each.description)}"
        elif kind == "text":
            yield section.value
        else:
            raise ValueError(f"the docstring of {name} has a section of the unknown kind {kind}")
    for own, attribute in vars(member).items() if inspect.isclass(member) else ():
        if not own.startswith("_") and (
            inspect.isfunction(attribute) or type(attribute) is property
        ):
            yield from _describe(f"{name}.{own}", attribute, f"{level}#")


def _signature(name: str, function: Any) -> str:
    """The signature without its types, which the table of arguments gives in words."""
    signature = inspect.signature(function)
    arguments = [
        argument.replace(annotation=argument.empty)
        for argument in signature.parameters.values()
        if argument.name != "self"
    ]
    text = f"{name}{inspect.Signature(arguments)}"
    if len(text) <= WIDEST_SIGNATURE:
        return text
    parts = re.split(r", (?=[\w*/]+(?:=|,|$))", text.removeprefix(f"{name}(")[:-1])
    return "\n".join([f"{name}(", *(f"    {part}," for part in parts), ")"])
