"""Write numbers, dates and formulas for people to read."""

import math
import re
from collections.abc import Iterable
from typing import Any

import pandas as pd
from latex2mathml.converter import convert
from markupsafe import Markup, escape


def number(value: Any, decimals: int = 0) -> str:
    if pd.isna(value):
        return "–"
    return f"{round(float(value), decimals) + 0.0:,.{decimals}f}".replace("-", "−")


def significant(value: Any, digits: int = 3) -> str:
    """Rounded to significant digits, with a power of ten only for extreme sizes."""
    if pd.isna(value) or value == 0:
        return number(value)
    if math.isinf(value):
        return "∞" if value > 0 else "−∞"
    mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
    if -4 <= int(exponent) < 10:
        return number(float(f"{mantissa}e{exponent}"), max(digits - 1 - int(exponent), 0))
    raised = str(int(exponent)).translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"))
    return f"{mantissa.replace('-', '−')} × 10{raised}"


def count(value: Any) -> str:
    """An estimated number of people: whole, and with no more than two digits that count."""
    return number(value) if pd.isna(value) or abs(value) < 100 else significant(value, 2)


def trimmed(value: Any, digits: int = 6) -> str:
    """Like `significant`, without zeros after the last digit that counts."""
    return re.sub(r"\.0*(?= |$)|(\.\d*?[1-9])0+(?= |$)", r"\1", significant(value, digits))


def day(value: Any, year: bool = True) -> str:
    date = pd.Timestamp(value)
    return f"{date.day} {date.month_name()}" + (f" {date.year}" if year else "")


def cell(value: Any, style: int | str | None) -> str:
    """`style` is a number of decimals, '3s' for significant digits, 'date', or None."""
    if isinstance(value, str) and style != "date":
        return value
    if pd.api.types.is_bool(value):
        return "yes" if value else "no"
    if pd.isna(value):
        return "–"
    if style == "date":
        return day(value)
    if isinstance(style, str):
        return significant(value, int(style.removesuffix("s")))
    return trimmed(value) if style is None else number(value, style)


def listing(items: Iterable[Any]) -> Markup:
    *first, last = [escape(entry) for entry in items] or [Markup("none")]
    return Markup(", ").join(first) + " and " + last if first else last


def tex(source: str, display: bool = False) -> Markup:
    """MathML. Only templates and the model core write TeX; users' text never gets here."""
    mathml = convert(source, display="block" if display else "inline")
    return Markup(re.sub(r' xmlns="[^"]*"', "", mathml))
