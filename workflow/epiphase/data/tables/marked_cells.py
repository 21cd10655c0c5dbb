"""Recognise the cells that hold more than a number: a per cent sign, or a limit."""

import re
from typing import NamedTuple

_MARKED = re.compile(r"(<=|≤|<)? ?([-+−]?[\d.,][\d.,'’ ]*?(?:e[-+]?\d+)?) ?(%)?", re.IGNORECASE)
# Laboratories write these for a sample below their limit of detection or of quantification.
_UNDETECTED = re.compile(
    r"(<=?|≤|below)? ?(l?lo[dq]|m?dl|ld|lq|bg|nwg)|n\.? ?d\.?|b[dq]l|bl[dq]|blo[dq]"
    r"|(non|not|un)[- ]?detect(ed)?|below detection( limit)?"
)


class Marked(NamedTuple):
    """A `number` as it is spelt, without the sign before it and the per cent sign after it."""

    number: str
    is_limit: bool
    is_percent: bool


def read_marked(text: str) -> Marked | None:
    """Return the parts of a text such as `12.5 %` or `<0.1`, or None if it has neither mark."""
    match = _MARKED.fullmatch(text) if len(text) < 60 else None
    if not (match and (match[1] or match[3])):
        return None
    return Marked(match[2].strip(), bool(match[1]), bool(match[3]))


def is_undetected(text: str) -> bool:
    return bool(_UNDETECTED.fullmatch(text.casefold()))
