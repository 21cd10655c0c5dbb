"""Decode a file's bytes, and find the letters that depend on a guess at its code page."""

import codecs
from collections.abc import Iterable
from dataclasses import dataclass

from epiphase.base.errors import InputError
from epiphase.base.names import area_key
from epiphase.settings.data import DataFile

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CODE_PAGES = ("cp1252", "cp1250", "cp1251", *(f"cp{page}" for page in range(1253, 1258)))


@dataclass(frozen=True)
class Decoded:
    """A file's text, with the `uncertain_letters` that another code page would read differently."""

    text: str
    encoding: str
    uncertain_letters: frozenset[str] = frozenset()


def decode(raw: bytes, file: DataFile, names: Iterable[str]) -> Decoded:
    """Decode a file as its byte order mark or `encoding` says, or else guess the encoding.

    If the file is not Unicode, the code page is chosen under which it contains most of the `names`,
    which come from the config.
    """
    marked = next((name for mark, name in _MARKS.items() if raw.startswith(mark)), None)
    encoding = marked or file.encoding or _unmarked_utf16(raw)
    try:
        decoded = Decoded(raw.decode(encoding or "utf-8").lstrip("\ufeff"), encoding or "utf-8")
    except UnicodeError as error:
        if encoding:
            line = raw.count(b"\n", 0, getattr(error, "start", 0)) + 1
            raise InputError(
                f"{file.name}, line {line}: this is not {encoding} text. "
                "Correct 'encoding', or save the file as UTF-8."
            ) from None
        decoded = _decode_code_page(raw, names)
    if "\0" in decoded.text:
        raise InputError(
            f"{file.name}: this is neither text, nor xlsx, Parquet, gz or zip. "
            "Save it as CSV, or set 'encoding'."
        )
    return decoded


def _unmarked_utf16(raw: bytes) -> str | None:
    even, odd = raw[0:2000:2].count(0), raw[1:2000:2].count(0)
    if max(even, odd) <= len(raw[:2000]) / 8:
        return None
    return "utf-16-le" if odd > even else "utf-16-be"


def _decode_code_page(raw: bytes, names: Iterable[str]) -> Decoded:
    wanted = {area_key(name) for name in names if not area_key(name).isascii()}
    scores = dict.fromkeys(_CODE_PAGES, 0)
    for page in _CODE_PAGES if wanted else ():
        text = area_key.__wrapped__(raw.decode(page, "replace"))
        scores[page] = sum(name in text for name in wanted)
    mostly_utf8 = raw.decode("utf-8", "replace")
    if sum(name in area_key.__wrapped__(mostly_utf8) for name in wanted) > max(scores.values()):
        return Decoded(mostly_utf8, "utf-8 with damaged bytes", frozenset("\ufffd"))
    pages = [page for page, score in scores.items() if score == max(scores.values())]
    readings = [bytes(range(128, 256)).decode(page, "replace") for page in pages]
    uncertain_letters = {
        letters[0] for letters in zip(*readings, strict=True) if len(set(letters)) > 1
    }
    label = pages[0] if scores[pages[0]] else "a legacy code page"
    return Decoded(
        raw.decode(pages[0], "replace"), label, frozenset({*uncertain_letters, "\ufffd"})
    )
