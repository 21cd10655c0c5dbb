"""Write the logarithm and the digamma function as vector instructions.

LLVM would call the C library's logarithm once for each SIMD lane, and has no digamma function.
"""

import math
import struct
from collections.abc import Sequence

import sympy
from llvmlite import ir

from epiphase.solvers.machine_code import INTEGER, Writer
from epiphase.solvers.routines import Value

(ROOT_OF_HALF_BITS,) = struct.unpack("q", struct.pack("d", math.sqrt(1 / 2)))
FRACTION_BITS = 52
# Of the series 2 artanh(s) / s = Σ 2 s²ᵏ / (2k + 1). For |s| < 0.172 the rest is below rounding.
ARTANH_SERIES = [2 / (2 * k + 1) for k in range(11)]
# The recurrence of the digamma function raises its argument by so much, before the series is used.
DIGAMMA_SHIFT = 8
# The Bernoulli numbers B(2k), each divided by 2k.
DIGAMMA_SERIES = [1 / 12, -1 / 120, 1 / 252, -1 / 240, 1 / 132, -691 / 32760, 1 / 12]


def logarithm(value: Value) -> Value:
    """The natural logarithm. It is NaN unless the value is positive and finite."""
    writer, reals = value.writer, value.raw.type
    words = ir.VectorType(INTEGER, reals.count)
    # The value is m · 2ᵉ with m between √½ and √2, and log m = 2 artanh((m − 1) / (m + 1)).
    bits = writer.bitcast(value.raw, words)
    exponent = writer.ashr(writer.sub(bits, words(ROOT_OF_HALF_BITS)), words(FRACTION_BITS))
    scaled = writer.sub(bits, writer.shl(exponent, words(FRACTION_BITS)))
    mantissa = Value(writer, writer.bitcast(scaled, reals))
    ratio = (mantissa - 1) / (mantissa + 1)
    short_exponent = writer.trunc(exponent, ir.VectorType(ir.IntType(32), reals.count))
    doublings = Value(writer, writer.sitofp(short_exponent, reals))
    result = doublings * math.log(2) + ratio * polynomial(ARTANH_SERIES, ratio * ratio)
    is_defined = writer.and_(
        writer.fcmp_ordered(">", value.raw, reals(0.0)),
        writer.fcmp_ordered("<", value.raw, reals(math.inf)),
    )
    return Value(writer, writer.select(is_defined, result.raw, reals(math.nan)))


def log1p_ratio(value: Value) -> Value:
    """log(1 + x) / x for x ≥ 0. Dividing by what was really added to 1 cancels its rounding."""
    added = (whole := value + 1) - 1
    ratio = value.writer.select(
        added.is_zero(), value.raw.type(1.0), (logarithm(whole) / added).raw
    )
    return Value(value.writer, ratio)


def digamma(value: Value) -> Value:
    """The digamma function for x > 0, by ψ(x) = ψ(x + 1) − 1 / x and Stirling's series."""
    # Two terms of the recurrence share each division.
    pairs = [(value + k, value + (k + 1)) for k in range(0, DIGAMMA_SHIFT, 2)]
    first, *others = ((low + high) / (low * high) for low, high in pairs)
    inverse = 1 / (shifted := value + DIGAMMA_SHIFT)
    square = inverse * inverse
    tail = 0.5 * inverse + square * polynomial(DIGAMMA_SERIES, square)
    return logarithm(shifted) - tail - sum(others, first)


def polynomial(coefficients: Sequence[float], variable: Value) -> Value:
    """Horner's rule. The coefficients begin with the constant."""
    *lower, second, highest = coefficients
    total = variable * highest + second
    for coefficient in reversed(lower):
        total = total * variable + coefficient
    return total


def can_evaluate(expression: sympy.Expr) -> bool:
    """Whether `evaluate` knows all the functions in an expression."""
    plain = sympy.exp, sympy.log, sympy.sin, sympy.cos, sympy.Heaviside
    return all(
        isinstance(part, plain) or _is_digamma(part) for part in expression.atoms(sympy.Function)
    )


def evaluate(writer: Writer, expression: sympy.Expr, known: dict[sympy.Expr, ir.Value]) -> Value:
    """Like `Writer.evaluate`, with the functions of this module."""
    for part in sympy.postorder_traversal(expression):
        if part not in known and (isinstance(part, sympy.log) or _is_digamma(part)):
            argument = Value(writer, writer.evaluate(part.args[-1], known))
            known[part] = (digamma if _is_digamma(part) else logarithm)(argument).raw
    return Value(writer, writer.evaluate(expression, known))


def _is_digamma(expression: sympy.Expr) -> bool:
    return isinstance(expression, sympy.polygamma) and expression.args[0] == 0
