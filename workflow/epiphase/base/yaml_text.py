"""Parse YAML so that an unquoted value keeps its spelling until its key says what it is.

YAML alone cannot tell the area `010` from the number ten, or Norway's `NO` from false.
"""

import re
from collections.abc import Mapping
from contextlib import suppress
from datetime import date
from pathlib import Path
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

import yaml

from epiphase.base.errors import InputError

MOST_BYTES = 1_000_000
MOST_ENTRIES = 200_000
MOST_CHARACTERS = 10_000_000
MOST_DEPTH = 30
_UNQUOTED_TAG = "!unquoted"
_WORDS = {
    **dict.fromkeys(["~", "null"]),
    **dict.fromkeys(["true", "yes", "on"], True),
    **dict.fromkeys(["false", "no", "off"], False),
}


class Unquoted(str):
    """An unquoted YAML value, as it was typed."""

    def meaning(self) -> Any:
        """Return the value as a number, date, boolean or None, if it spells one, or else as text.

        A leading zero does not make a number octal.
        """
        if self.lower() in _WORDS:
            return _WORDS[self.lower()]
        digits = self.replace("_", "")
        with suppress(ValueError):
            if re.fullmatch(r"[-+]?[0-9]+", digits):
                return int(digits)
            if re.fullmatch(r"0x[0-9a-fA-F]+", digits):
                return int(digits, 16)
            if re.fullmatch(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?", digits):
                return float(digits)
            if re.fullmatch(r"\d{4}-\d\d-\d\d", self):
                return date.fromisoformat(self)
        return str(self)


class _Loader(yaml.SafeLoader):
    yaml_implicit_resolvers = {
        "": [("tag:yaml.org,2002:null", re.compile("$"))],
        "<": [("tag:yaml.org,2002:merge", re.compile("<<$"))],
        None: [(_UNQUOTED_TAG, re.compile(""))],
    }


_Loader.add_constructor(_UNQUOTED_TAG, lambda _, node: Unquoted(node.value))


def read_yaml(path: Path) -> Any:
    """Return a file's content, with its unquoted values as `Unquoted`."""
    root = compose_file(path)
    return {} if root is None else construct(root, str(path))


def as_declared(value: Any, annotation: Any) -> Any:
    """Give unquoted values the types that an annotation asks for.

    What belongs to a nested model is left as it is, for that model to settle.
    """
    options = alternatives(annotation)
    if isinstance(value, Unquoted):
        meaning = value.meaning()
        if type(meaning) in options:
            return meaning
        is_text = any(option in (str, date) or get_origin(option) is Literal for option in options)
        return str(value) if is_text else meaning
    for option in options:
        origin, arguments = get_origin(option), get_args(option)
        if isinstance(value, Mapping) and (origin is dict or option is Any):
            key_type, value_type = arguments or (str, Any)
            return {as_declared(k, key_type): as_declared(v, value_type) for k, v in value.items()}
        if isinstance(value, list) and (origin in (list, tuple) or option is Any):
            return [as_declared(entry, arguments[0] if arguments else Any) for entry in value]
    return value


def compose_file(path: Path) -> yaml.Node | None:
    """Return the file's tree of YAML nodes, which know their lines."""
    try:
        if path.stat().st_size > MOST_BYTES:
            raise InputError(f"{path}: larger than the limit of {MOST_BYTES:,} bytes.")
        return compose(path.read_bytes(), str(path))
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}).") from None


def compose(text: bytes | str, origin: str) -> yaml.Node | None:
    try:
        return yaml.compose(text, _Loader)
    except RecursionError:
        raise InputError(f"{origin}: nested deeper than {MOST_DEPTH} levels.") from None
    except yaml.YAMLError as error:
        raise _describe(origin, error) from None


def construct(root: yaml.Node, origin: str) -> Any:
    _check_tree(origin, root)
    try:
        return _Loader("").construct_document(root)
    except (yaml.YAMLError, ValueError) as error:
        raise _describe(origin, error) from None


def children(node: yaml.Node | None) -> dict[str, tuple[int, yaml.Node]]:
    """Return a node's entries by key or index, each with its line."""
    if isinstance(node, yaml.MappingNode):
        return {
            key.value: (key.start_mark.line + 1, value)
            for key, value in node.value
            if isinstance(key, yaml.ScalarNode)
        }
    if isinstance(node, yaml.SequenceNode):
        return {
            str(index): (entry.start_mark.line + 1, entry) for index, entry in enumerate(node.value)
        }
    return {}


def alternatives(annotation: Any) -> list[Any]:
    """Return the types that an annotation allows, without their constraints."""
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        return alternatives(arguments[0])
    if origin in (Union, UnionType):
        return [option for argument in arguments for option in alternatives(argument)]
    return [NoneType if annotation is None else annotation]


def _check_tree(origin: str, root: yaml.Node) -> None:
    """Refuse faulty keys, and aliases that expand beyond the limits."""
    waiting, entries, characters = [(root, 0)], 1, 0
    while waiting:
        node, depth = waiting.pop()
        if isinstance(node, yaml.ScalarNode):
            characters += len(node.value)
        else:
            entries += len(node.value)
        if isinstance(node, yaml.MappingNode):
            _check_keys(origin, node)
            characters += sum(len(key.value) for key, _ in node.value)
        if entries > MOST_ENTRIES or depth > MOST_DEPTH:
            raise InputError(f"{origin}: over {MOST_ENTRIES:,} entries or {MOST_DEPTH} levels.")
        if characters > MOST_CHARACTERS:
            raise InputError(
                f"{origin}: its aliases expand to more than {MOST_CHARACTERS:,} characters, "
                "which is the limit."
            )
        waiting.extend((child, depth + 1) for _, child in children(node).values())


def _check_keys(origin: str, mapping: yaml.MappingNode) -> None:
    """Refuse a key that is no single name, or that repeats, since YAML drops repeats silently."""
    seen = set()
    for key, value in mapping.value:
        if not isinstance(key, yaml.ScalarNode):
            # An alias has the line of its anchor, so the value's line is nearer to the fault.
            line = max(key.start_mark.line, value.start_mark.line) + 1
            raise InputError(
                f"{origin}, line {line}: a key must be a single name, not a list or a mapping. "
                "If the brackets are part of the name, put it in quotes."
            )
        if key.value in seen:
            line = key.start_mark.line + 1
            raise InputError(f"{origin}, line {line}: the key '{key.value}' appears twice.")
        seen.add(key.value)


def _describe(origin: str, error: Exception) -> InputError:
    if isinstance(error, yaml.reader.ReaderError):
        return InputError(f"{origin}, byte {error.position}: not UTF-8 text. Save it as UTF-8.")
    mark = getattr(error, "problem_mark", None)
    place = f"{origin}, line {mark.line + 1}" if mark else origin
    problem = str(getattr(error, "problem", error))
    advice = " Put text that holds a colon in quotes." if "mapping values" in problem else ""
    return InputError(f"{place}: not valid YAML: {problem}.{advice}")
