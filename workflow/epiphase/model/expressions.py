"""Turn a rate such as `beta * I / N` into SymPy without ever running it as code."""

import ast
import operator
import re
import warnings
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from functools import lru_cache
from typing import Any

import sympy

from epiphase.base.arrays import Array
from epiphase.base.errors import InputError, suggest
from epiphase.model.products import in_numpy

MOST_CHARACTERS = 1000
MOST_DEPTH = 60
LARGEST_NUMBER = 1e100
LARGEST_EXPONENT = 100
# Python's compiler recurses into a sum, so one with more terms is passed to a function.
LONGEST_SUM = 1000

# Name: (function, number of arguments). Left unevaluated where SymPy would compare symbolically.
FUNCTIONS: dict[str, tuple[Callable[..., sympy.Expr], int]] = {
    "exp": (sympy.exp, 1),
    "log": (sympy.log, 1),
    "sqrt": (sympy.sqrt, 1),
    "sin": (sympy.sin, 1),
    "cos": (sympy.cos, 1),
    "min": (lambda *pair: sympy.Min(*pair, evaluate=False), 2),
    "max": (lambda *pair: sympy.Max(*pair, evaluate=False), 2),
}
_OPERATORS: dict[type, Callable[..., sympy.Expr]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: operator.pow,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
}


def symbol(name: str) -> sympy.Symbol:
    return sympy.Symbol(name)


def parse(text: str, names: Collection[str] | None) -> sympy.Expr:
    """Parse arithmetic on `names`, or on any names if that is None."""
    return _parse_any(text) if names is None else _parse(text, names)


@lru_cache(maxsize=20_000)
def _parse_any(text: str) -> sympy.Expr:
    return _parse(text, None)


def _parse(text: str, names: Collection[str] | None) -> sympy.Expr:
    if len(text) > MOST_CHARACTERS:
        raise InputError(f"an expression may have at most {MOST_CHARACTERS} characters.")
    try:
        with warnings.catch_warnings(action="ignore"):
            tree = ast.parse(" ".join(text.replace("^", "**").split()), mode="eval")
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        tree = None
    if tree is None or "#" in text:
        raise InputError(f"'{text}' is not an expression such as 'beta * I / N'.")
    return _convert(tree.body, names, MOST_DEPTH)


def substitute(text: str, meanings: Mapping[str, str]) -> str:
    """Return the text of an expression with some names replaced by expressions in brackets."""
    return re.sub(
        r"\w+", lambda word: f"({meanings[word[0]]})" if word[0] in meanings else word[0], text
    )


def numeric(
    arguments: Sequence[sympy.Symbol],
    expressions: Iterable[sympy.Expr],
    definitions: Mapping[sympy.Symbol, sympy.Expr] | None = None,
    matrices: Sequence[Array] = (),
) -> Callable[..., Any]:
    """Return a NumPy function of parsed expressions. No name from a file reaches its source."""
    definitions = definitions or {}
    safe = {name: symbol(f"name_{index}") for index, name in enumerate([*arguments, *definitions])}
    steps = [(safe[name], _shallow(value).xreplace(safe)) for name, value in definitions.items()]
    body = [sympy.sympify(expression, strict=True).xreplace(safe) for expression in expressions]
    return sympy.lambdify(
        [safe[name] for name in arguments],
        body,
        modules=[in_numpy(matrices) | {"long_sum": lambda *terms: sum(terms)}, "numpy"],
        cse=lambda results: (steps, results),
        docstring_limit=0,
    )


def _shallow(expression: sympy.Expr) -> sympy.Expr:
    if expression.is_Add and len(expression.args) > LONGEST_SUM:
        return sympy.Function("long_sum")(*expression.args)
    return expression


def _convert(node: ast.expr, names: Collection[str] | None, depth: int) -> sympy.Expr:
    if depth == 0:
        raise InputError(f"an expression may nest at most {MOST_DEPTH} operations.")
    function: Callable[..., sympy.Expr]
    match node:
        case ast.Constant(value=int() | float() as value) if not isinstance(value, bool):
            if abs(value) > LARGEST_NUMBER:
                raise InputError(f"numbers may be at most {LARGEST_NUMBER:g}.")
            return sympy.Integer(value) if isinstance(value, int) else sympy.Float(value, 15)
        case ast.Name(id="pi"):
            return sympy.pi
        case ast.Name(id=name):
            if names is not None and name not in names:
                raise InputError(f"unknown name '{name}'. {suggest(name, names)}")
            return symbol(name)
        case ast.BinOp(left, op, right) if type(op) in _OPERATORS:
            function, operands = _OPERATORS[type(op)], [left, right]
        case ast.UnaryOp(op, operand) if type(op) in _OPERATORS:
            function, operands = _OPERATORS[type(op)], [operand]
        case ast.Call(ast.Name(id=name), operands, []):
            if name not in FUNCTIONS:
                raise InputError(f"unknown function '{name}'. {suggest(name, FUNCTIONS)}")
            function, count = FUNCTIONS[name]
            if len(operands) != count:
                raise InputError(f"{name} takes {count} argument(s), not {len(operands)}.")
        case _:
            raise InputError(
                f"'{ast.unparse(node)}' is not allowed. Use numbers, names, + - * / ^ and "
                f"{', '.join(FUNCTIONS)}."
            )
    values = [_convert(operand, names, depth - 1) for operand in operands]
    if function is operator.pow and values[1].is_number and abs(values[1]) > LARGEST_EXPONENT:
        raise InputError(f"a fixed exponent may be at most {LARGEST_EXPONENT}.")
    try:
        result = function(*values)
    except (ZeroDivisionError, ValueError):
        result = sympy.nan
    if not _is_tame(result):
        raise InputError(f"'{ast.unparse(node)}' is not a finite real number of a usable size.")
    return result


def _is_tame(expression: sympy.Expr) -> bool:
    """SymPy folds constants exactly, so a tower of small powers could fill the memory."""
    if expression.has(sympy.nan, sympy.zoo, sympy.oo, -sympy.oo, sympy.I):
        return False
    if any(max(abs(n.p), n.q) > LARGEST_NUMBER for n in expression.atoms(sympy.Rational)):
        return False
    if any(abs(number) > LARGEST_NUMBER for number in expression.atoms(sympy.Float)):
        return False
    if not expression.is_number:
        return True
    value = complex(expression)
    return value.imag == 0 and abs(value) <= LARGEST_NUMBER
